"""The runs of the validation study."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from experiments.case import Case, load_case
from experiments.case.schema import MM
from experiments.rigs.clutch import stiffness_scale
from validation.findings import evidence as keys
from validation.published import (
    EXPERIMENT,
    MEASURED_TORQUE,
    POURED_RINGS,
    SOLVER_TORQUES,
    PouredRing,
    SolverTorque,
)

PEER_REVOLUTIONS = 16
"""The other solver averaged the second half of 12 to 20."""
PEER_POUR_STIFFNESS = 1e-4
START_SEEDS = (1, 2, 3)
# Large balls and a small inertia keep a start to a few revolutions.
START = {
    keys.DIAMETER: 8,
    "motor.kind": "constant_speed",
    "load.kind": "constant",
    "load.inertia_kg_m2": 0.03,
}


@dataclass(frozen=True)
class Scope:
    """How much is run. Each series varies one key of the heaviest fill, and includes the default."""

    name: str
    masses_kg: tuple[float, ...]
    pours: Mapping[float, int]  # by diameter in mm; these are the matrix's diameters too
    gap_factors: tuple[float, ...]
    series_diameter_mm: float
    series: Mapping[str, tuple[Any, ...]]
    peer_torques: tuple[SolverTorque, ...]
    peer_pours: tuple[PouredRing, ...]
    deep_masses_kg: Mapping[float, tuple[float, ...]] = field(default_factory=dict)  # by diameter
    seeds: Mapping[float, int] = field(default_factory=dict)  # of a torque test, by diameter; else one
    start_loads_nm: tuple[float, ...] = (0.0, 8.0)
    settings: Mapping[str, Any] = field(default_factory=dict)  # for every run


FULL = Scope(
    name="full",
    masses_kg=EXPERIMENT.masses,
    pours={4.0: 2, 6.0: 3, 8.0: 4},
    # The porosity law was fitted to none of these rings, so they test it.
    gap_factors=(0.65, 0.75, 0.82, 0.86, 0.89),
    series_diameter_mm=6.0,
    series={
        keys.SPEED: (416, 624, 1248, 1664),
        keys.SLIP: (0.1, 1.0),
        keys.WIDTH: (40,),
        keys.TIME_STEP: (0.25, 0.5),
        keys.STIFFNESS: (0.0003, 0.03, 1.0),
        keys.DIAMETER: (4, 8, 12),
        keys.FRICTION: (0.05, 0.071, 0.14, 0.2),
        keys.ROLLING: (0.0, 0.003, 0.03, 0.1),
        keys.RESTITUTION: (0.3, 0.8),
        keys.VANES: (4, 8, 12),
        keys.THICKNESS: (1, 8),
    },
    peer_torques=SOLVER_TORQUES,
    peer_pours=POURED_RINGS,
    # On from the paper's heaviest fill to a nearly full drum.
    deep_masses_kg={6.0: (4.2, 5.5, 6.7), 8.0: (4.2, 5.5, 6.7)},
    # Chambers of large balls scatter so widely that one run is good to only 10 %.
    seeds={8.0: 4, 12.0: 4},
)

QUICK = Scope(
    name="quick",
    masses_kg=(1.137, 1.895, 3.032),
    pours={6.0: 2, 8.0: 3},
    gap_factors=(0.82, 0.89),
    series_diameter_mm=8.0,
    series={
        keys.SPEED: (416, 1664),
        keys.SLIP: (1.0,),
        keys.WIDTH: (40,),
        keys.TIME_STEP: (0.5,),
        keys.STIFFNESS: (0.03,),
        keys.DIAMETER: (6, 12),
        keys.FRICTION: (0.071, 0.14),
        keys.ROLLING: (0.0, 0.03),
        keys.RESTITUTION: (0.8,),
        keys.VANES: (4,),
        keys.THICKNESS: (8,),
    },
    peer_torques=tuple(row for row in SOLVER_TORQUES if row.diameter == 0.008),
    peer_pours=tuple(row for row in POURED_RINGS if row.diameter == 0.008),
    deep_masses_kg={8.0: (6.7,)},
)


class ValidationPlan:
    """The scope's cases. Many are the same case, and are run once."""

    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.measured_case = load_case(
            settings={
                "output.frames_per_revolution": 0,
                keys.DIAMETER: _mm(MEASURED_TORQUE.diameter),
                keys.MASS: MEASURED_TORQUE.mass,
                keys.SPEED: MEASURED_TORQUE.speed_rpm,
                **scope.settings,
            }
        )
        case = self.measured_case.changed
        self.matrix = [case({keys.DIAMETER: d, keys.MASS: m}) for d in scope.pours for m in scope.masses_kg]
        self.deep = [
            case({keys.DIAMETER: d, keys.MASS: m})
            for d, masses in scope.deep_masses_kg.items()
            for m in masses
        ]
        self.stresses = [
            each
            for each in self.matrix + self.deep
            if _mm(each.balls.mean_diameter) == scope.series_diameter_mm
        ]
        base = case({keys.DIAMETER: scope.series_diameter_mm, keys.MASS: max(scope.masses_kg)})
        self.series = {key: _series(base, key, values) for key, values in scope.series.items()}
        thin = base.changed({keys.MASS: min(scope.masses_kg)})
        self.thin_rolling = _series(thin, keys.ROLLING, scope.series[keys.ROLLING])
        self.starts = [
            [case({**START, "load.torque_nm": load, "solver.seed": seed}) for seed in START_SEEDS]
            for load in scope.start_loads_nm
        ]
        self.pours = [
            case({keys.DIAMETER: diameter, "packing.gap_factor": gap_factor, "packing.pours": pours})
            for diameter, pours in scope.pours.items()
            for gap_factor in scope.gap_factors
        ]
        self.peer_torques = [
            case({**peer_torque_settings(row), **scope.settings}) for row in scope.peer_torques
        ]
        self.peer_pours = [case(_peer_pour(row)) for row in scope.peer_pours]

    def with_each_seed(self, case: Case) -> list[Case]:
        count = self.scope.seeds.get(_mm(case.balls.mean_diameter), 1)
        return [case.changed({"solver.seed": seed}) for seed in range(1, count + 1)]

    @property
    def runs(self) -> list[tuple[str, Case]]:
        varied = [case for cases in self.series.values() for case in cases]
        torques = [
            self.measured_case,
            *self.peer_torques,
            *self.matrix,
            *self.deep,
            *varied,
            *self.thin_rolling,
        ]
        return [
            *(("run", seeded) for case in torques for seeded in self.with_each_seed(case)),
            ("breakaway", self.measured_case),
            *(("start", case) for seeds in self.starts for case in seeds),
            *(("pack", case) for case in self.peer_pours + self.pours),
        ]


def _mm(length: float) -> float:
    return round(length / MM, 9)


def _series(base: Case, key: str, values: tuple[Any, ...]) -> list[Case]:
    def settings(value: Any) -> dict[str, Any]:
        if key == keys.SPEED:
            # An automatic modulus follows speed squared, which would make that law true by similarity.
            return {key: value, keys.STIFFNESS: stiffness_scale(base)}
        if key == keys.WIDTH:
            return {key: value, keys.MASS: base.balls.mass_kg * value / base.drum.width_mm}
        return {key: value}

    return [base, *(base.changed(settings(value)) for value in values)]


def peer_torque_settings(row: SolverTorque) -> dict[str, Any]:
    return {
        keys.DIAMETER: _mm(row.diameter),
        keys.MASS: row.mass,
        keys.SPEED: row.speed_rpm,
        keys.SLIP: row.slip,
        keys.FRICTION: row.friction,
        keys.ROLLING: row.rolling_friction,
        keys.STIFFNESS: row.stiffness_scale,
        "drive.gravity_m_s2": 0.0,
        "solver.revolutions": PEER_REVOLUTIONS,
        "solver.run_in_revolutions": 0 if row.slip == 1 else "auto",
    }


def _peer_pour(row: PouredRing) -> dict[str, Any]:
    return {
        keys.DIAMETER: _mm(row.diameter),
        keys.ROLLING: 0.0,
        keys.STIFFNESS: PEER_POUR_STIFFNESS,
        "packing.gap_factor": row.gap_factor,
        "packing.pours": 2,
    }
