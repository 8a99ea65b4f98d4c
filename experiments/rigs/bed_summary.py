"""What any run of the clutch reports of its final bed, and of how far its numbers can be trusted."""

from dataclasses import asdict
from typing import Any

from dem.budget import energy
from dem.physics.shafts import Controls
from dem.system import State
from experiments.case.schema import MM
from experiments.machine.fit import missing_size_warnings
from experiments.machine.gravity import gravity_rules, gravity_warnings
from experiments.results.friction_heat import summarise_heat
from experiments.results.lubrication import oil_warnings, summarise_oil
from experiments.rigs import clutch
from experiments.rigs.clutch_rig import ClutchRig
from packing.bed import measure_bed

_OF_A_SPINNING_BED = ("porosity", "gap_factor", "mean_layers", "deepest_layers")
"""These take the bed to lie against the drum."""


def summarise_bed(rig: ClutchRig, state: State, window: int | None = None) -> dict[str, Any]:
    """Heat and wear rates are over the last `window` samples: by default the last phase's second half."""
    case, system = rig.case, rig.system
    bed = asdict(
        measure_bed(
            state.position,
            system.radius,
            system.chamber,
            drum_radius=case.drum.radius_mm * MM,
            width=case.drum.width_mm * MM,
            vanes=case.rotor.vanes,
            vane_thickness=case.rotor.vane_thickness_mm * MM,
        )
    )
    bed["mass_centre_radius_mm"] = bed.pop("mass_centre_radius") / MM
    window, speed = window or max(1, rig.phase_samples // 2), state.frame.rotor_speed
    if tumbling := gravity_rules(case, speed):
        bed.update(dict.fromkeys(_OF_A_SPINNING_BED))
    oil = summarise_oil(case, system, state, rig.wall_names.index("inner"), rig.series["time_step"][-1])
    return {
        **bed,
        "gravity_rules": tumbling,
        **summarise_heat(case, rig.series, window),
        **oil,
        "energy_j": _energy_budget(rig, state),
        "warnings": [
            *gravity_warnings(case, "the bed has no porosity, gap factor or layers", speed),
            *missing_size_warnings(case, case.chamber_masses, "a chamber"),
            *_wedge_warnings(rig, window),
            *oil_warnings(case, oil),
        ],
    }


def _wedge_warnings(rig: ClutchRig, window: int) -> list[str]:
    series = rig.series
    if not rig.wedging(series["wall_normal_force"][-window:], series.durations[-window:]).any():
        return []
    return [
        "the bed is close to a jam: at times it wedges against the drum, and the torque then depends on "
        "solver.stiffness_scale"
    ]


def _energy_budget(rig: ClutchRig, state: State) -> dict[str, float]:
    """Work, heat and stored energy are each found on their own, so the residual is a real check."""
    series = rig.series
    controls = Controls(float(series["time_step"][-1]), clutch.gravity(rig.case))
    work = float(series["wall_work"].sum())
    heat = float(series["wall_heat"].sum() + series["pair_heat"].sum())
    stored = energy(rig.system, state, controls).total - rig.memory["first_energy"]
    return {"work": work, "heat": heat, "stored": stored, "residual": work - heat - stored}
