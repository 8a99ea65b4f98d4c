"""Drives for the design tests."""

from pathlib import Path

from experiments import load_case

EXAMPLES = Path(__file__).parents[3] / "examples"

# 168 balls, about three deep, that carry 1 N m and start their load in a few revolutions.
TINY = {
    "drum.radius_mm": 50,
    "drum.width_mm": 26,
    "rotor.vanes": 4,
    "rotor.hub_radius_mm": 12,
    "balls.diameter_mm": 8,
    "balls.mass_kg": 0.353,
    "motor.power_kw": 0.05,
    "motor.inertia_kg_m2": 1e-4,
    "load.inertia_kg_m2": 0.002,
    "housing.wall_thickness_mm": 3,
    "solver.run_in_revolutions": 3,
    "solver.revolutions": 4,
    "output.frames_per_revolution": 0,
}


def tiny(settings=None):
    return load_case(None, TINY | (settings or {}))
