"""The clutch's shape. The axis is z; vane k lies along the angle 2 pi k / vanes."""

import math

from dem.physics.walls import Wall, bore, core, plane
from experiments.case import Case
from experiments.case.schema import MM
from packing.regions import Ring

# The pushing vane is the one behind the balls as the rotor turns.
WALL_NAMES = ("inner", "side_low", "side_high", "hub", "vane_pushing", "vane_ahead")

WALL_GROUPS = {"inner": slice(0, 1), "sides": slice(1, 3), "total": slice(0, 3), "vanes": slice(3, None)}

BED_FILL = 0.58


def chamber_walls(case: Case, chamber: int) -> tuple[Wall, ...]:
    """In the order of WALL_NAMES. Two vanes lie in one plane, which is then a single wall."""
    half_width, half_vane = case.drum.width_mm * MM / 2, case.rotor.vane_thickness_mm * MM / 2
    behind, ahead = (2 * math.pi * vane / case.rotor.vanes for vane in (chamber, chamber + 1))
    walls = (
        bore(case.drum.radius_mm * MM, on_drum=True),
        plane((0.0, 0.0, 1.0), -half_width, on_drum=True),
        plane((0.0, 0.0, -1.0), -half_width, on_drum=True),
        core(case.rotor.hub_radius_mm * MM),
        plane((-math.sin(behind), math.cos(behind), 0.0), half_vane),
        plane((math.sin(ahead), -math.cos(ahead), 0.0), half_vane),
    )
    return walls[:-1] if case.rotor.vanes == 2 else walls


def under_lid(case: Case) -> Ring:
    """The space that is weighed. The lid is no wall: the ring is overfilled and struck off at its height."""
    radius, half_width = case.drum.radius_mm * MM, case.drum.width_mm * MM / 2
    return Ring(case.packing.gap_factor * radius, radius, -half_width, half_width)
