"""The validation study on a narrow drum with large balls and short runs: every step, and no accuracy."""

from dataclasses import replace

from experiments.studies.validation.plan import QUICK
from validation.findings import evidence as keys

TINY = replace(
    QUICK,
    name="tiny",
    masses_kg=(0.3, 0.6),
    pours={6.0: 2, 8.0: 2},
    gap_factors=(0.86, 0.89),
    series={
        **QUICK.series,
        keys.SPEED: (1664,),
        keys.WIDTH: (18,),
        keys.STIFFNESS: (0.001,),
        keys.DIAMETER: (12,),
    },
    peer_torques=QUICK.peer_torques[:1],
    peer_pours=QUICK.peer_pours[:1],
    deep_masses_kg={8.0: (1.2,)},
    seeds={12.0: 2},
    start_loads_nm=(0.0, 1.0),
    settings={
        keys.WIDTH: 26,
        keys.MASS: 0.6,
        "housing.wall_thickness_mm": 3,
        "solver.run_in_revolutions": 1,
        "solver.revolutions": 1,
        "transient.loading_revolutions": 3,
    },
)
