"""What any run of the clutch reports of its final bed, and of how far its numbers can be trusted."""

from dataclasses import asdict
from typing import Any

import numpy as np

from dem.budget import energy
from dem.physics.shafts import Controls
from dem.system import State
from experiments.case.schema import MM
from experiments.machine.fit import missing_size_warnings, surface_radius
from experiments.machine.gravity import gravity_rules, gravity_warnings
from experiments.machine.shape import BED_FILL
from experiments.machine.shape_checks import pinch_warnings
from experiments.results.friction_heat import summarise_heat
from experiments.results.lubrication import oil_warnings, summarise_oil
from experiments.rigs import clutch
from experiments.rigs.clutch_rig import ClutchRig
from packing.bed import measure_bed

_OF_A_SPINNING_BED = ("porosity", "gap_factor", "mean_layers", "deepest_layers")
"""These take the bed to lie against the drum, and need the volume of all that stands in it."""


def summarise_bed(rig: ClutchRig, state: State, window: int | None = None) -> dict[str, Any]:
    """Heat and wear rates are over the last `window` samples: by default the last phase's second half."""
    case, system = rig.case, rig.system
    window, speed = window or max(1, rig.phase_samples // 2), _bed_speed(rig, state)
    if case.scale_up > 1 and window > (turn := case.solver.samples_per_revolution):
        window -= window % turn  # No opposite chamber cancels gravity, so whole turns must.
    bed, tumbling = _measures(rig, state), gravity_rules(case, speed)
    if tumbling or rig.shape.meshed:
        bed.update(dict.fromkeys(_OF_A_SPINNING_BED))
    # A drum with no rotor is meant to tumble.
    slow = gravity_warnings(case, "the bed has no porosity, gap factor or layers", speed)
    oil = summarise_oil(case, system, state, rig.wall_names.index("inner"), rig.series["time_step"][-1])
    return {
        **bed,
        "gravity_rules": tumbling,
        **summarise_heat(case, rig.series, window),
        **oil,
        "energy_j": _energy_budget(rig, state),
        "warnings": [
            *(slow if rig.shape.has_rotor else ()),
            *pinch_warnings(case),
            *missing_size_warnings(case, case.chamber_masses, "a chamber"),
            *_wedge_warnings(rig, window),
            *oil_warnings(case, oil),
        ],
    }


def _bed_speed(rig: ClutchRig, state: State) -> float:
    """In rad/s. Sealed chambers turn with the rotor; an open bed has the speed of its angular momentum."""
    if rig.shape.sealed:
        return state.frame.rotor_speed
    (x, y, _), (u, v, _), mass = state.position.T, state.velocity.T, rig.system.mass
    return state.frame.rotor_speed + float(mass @ (x * v - y * u) / (mass @ (x * x + y * y)))


def _measures(rig: ClutchRig, state: State) -> dict[str, Any]:
    """Any vanes are measured as radial ones of the same volume in the bed."""
    case, shape, system = rig.case, rig.shape, rig.system
    thickness, lean, ribs = case.rotor.vane_thickness_mm * MM, np.zeros(()), 0.0
    if not shape.is_plain:
        surface = surface_radius(case, max(case.chamber_masses), BED_FILL)
        thickness = (
            shape.solid_area(shape.vanes, surface) / (shape.radius - surface) / (len(shape.vanes) or 1)
        )
        lean, ribs = shape.vane_angle(np.hypot(*state.position.T[:2])), shape.solid_area(shape.ribs, surface)
    bed = asdict(
        measure_bed(
            state.position,
            system.radius,
            system.chamber,
            drum_radius=shape.radius,
            width=shape.width,
            vanes=case.rotor.vanes,
            vane_thickness=thickness,
            vane_angle=lean,
            rib_area=ribs,
            copies=case.scale_up,
        )
    )
    bed["mass_centre_radius_mm"] = bed.pop("mass_centre_radius") / MM
    return bed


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
    budget = {"work": work, "heat": heat, "stored": stored, "residual": work - heat - stored}
    return {name: series.scale_up * joules for name, joules in budget.items()}
