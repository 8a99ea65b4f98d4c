"""A drum for a drive: the case's own, scaled until a middling fill carries the torque."""

import math
from typing import Any

from experiments.case import Case
from experiments.case.schema import MM
from experiments.machine.fit import chamber_capacity
from experiments.models.continuum import TorqueModel, model

FULLNESS = 0.6
"""Of what the chambers take. The torque can then be trimmed by a third either way, by the balls alone."""
BALLS_IN_A_RADIUS = 15
BALL_SIZES_MM = (0.5, 0.8, 1, 1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 25, 30, 40, 50, 60, 80, 100)
LENGTHS = ("drum.radius_mm", "drum.width_mm", "rotor.hub_radius_mm", "rotor.vane_thickness_mm")
SMALLEST_RADIUS = 5
"""In diameters of the case's own balls."""


def with_proposed_drum(case: Case, torque: float, name: TorqueModel) -> Case:
    """Width, hub and vanes keep their proportions. Balls that the case gives are kept, and others chosen."""
    if "diameter_mm" not in case.balls.model_fields_set:
        # With the balls scaled too, torque goes as the fifth power of size.
        similar = case.changed({"balls.diameter_mm": case.drum.radius_mm / BALLS_IN_A_RADIUS})
        wanted = similar.balls.mean_diameter / MM * (torque / _carried(similar, name)) ** 0.2
        nearest = min(BALL_SIZES_MM, key=lambda size: abs(math.log(size / wanted)))
        case = case.changed({"balls.diameter_mm": nearest})
    narrowest = min(case.drum.radius_mm, 2 * case.drum.width_mm)
    least = SMALLEST_RADIUS * max(case.balls.diameters) / MM / narrowest
    scale = max(1.0, least)
    for _ in range(12):
        scale = max(scale * (torque / _carried(case.changed(_scaled(case, scale)), name)) ** 0.2, least)
    return case.changed({key: _workshop(length) for key, length in _scaled(case, scale).items()})


def drum_summary(case: Case) -> dict[str, Any]:
    values = case.flat()
    return {key: values[key] for key in (*LENGTHS, "rotor.vanes", "balls.diameter_mm")}


def _scaled(case: Case, scale: float) -> dict[str, float]:
    values = case.flat()
    return {key: scale * values[key] for key in LENGTHS}


def _carried(case: Case, name: TorqueModel) -> float:
    mass = FULLNESS * case.rotor.vanes * chamber_capacity(case)
    return model(case, {"balls.mass_kg": mass}, fill_from="mass").torque(name).total


def _workshop(length: float) -> float:
    """To a whole millimetre, or to two figures under ten."""
    return float(round(length)) if length >= 10 else float(f"{length:.2g}")
