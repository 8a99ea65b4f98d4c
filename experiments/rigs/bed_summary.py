"""What any run of the clutch reports of its final bed, and of how far its numbers can be trusted."""

from dataclasses import asdict
from typing import Any

from dem.budget import energy
from dem.physics.shafts import Controls
from dem.system import State
from experiments.case.schema import MM
from experiments.results.friction_heat import summarise_heat
from experiments.rigs import clutch
from experiments.rigs.rig import Rig
from packing.bed import measure_bed


def summarise_bed(rig: Rig, state: State, window: int | None = None) -> dict[str, Any]:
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
    return {
        **bed,
        **summarise_heat(case, rig.series, window or max(1, rig.phase_samples // 2)),
        "stiffness_scale": clutch.stiffness_scale(case),
        "energy_j": _energy_budget(rig, state),
    }


def _energy_budget(rig: Rig, state: State) -> dict[str, float]:
    """Work, heat and stored energy are each found on their own, so the residual is a real check."""
    series = rig.series
    controls = Controls(float(series["time_step"][-1]), clutch.gravity(rig.case))
    work = float(series["wall_work"].sum())
    heat = float(series["wall_heat"].sum() + series["pair_heat"].sum())
    stored = energy(rig.system, state, controls).total - rig.memory["first_energy"]
    return {"work": work, "heat": heat, "stored": stored, "residual": work - heat - stored}
