"""The clutch's three bodies, from its dimensions: a closed drum, a solid hub with plate vanes, the fill."""

import math
from typing import NamedTuple

from experiments.case import Case
from experiments.case.schema import MM
from experiments.machine.bars import Bar
from experiments.machine.contacts import material_value
from experiments.machine.meshed import meshed_parts
from experiments.machine.shape import BED_FILL, shape_of


class Body(NamedTuple):
    mass: float  # kg
    inertia: float  # kg m2, about the axis


def drum_body(case: Case) -> Body:
    radius, width = case.drum.radius_mm * MM, case.drum.width_mm * MM
    wall, density = case.housing.wall_thickness_mm * MM, material_value(case, "drum", "density_kg_m3")
    outside, inside = _cylinder(radius + wall, width + 2 * wall, density), _cylinder(radius, width, density)
    shell = Body(outside.mass - inside.mass, outside.inertia - inside.inertia)
    return _joined(shell, _bars(shape_of(case).ribs, 0.0, radius, density), _mesh(case, "drum", 0.0, density))


def drum_outer_area(case: Case) -> float:
    wall = case.housing.wall_thickness_mm
    radius, width = (case.drum.radius_mm + wall) * MM, (case.drum.width_mm + 2 * wall) * MM
    return 2 * math.pi * radius * (radius + width)


def rotor_body(case: Case) -> Body:
    inner, outer = case.rotor.hub_radius_mm * MM, case.drum.radius_mm * MM
    width, density = case.drum.width_mm * MM, material_value(case, "rotor", "density_kg_m3")
    hub, shape = _cylinder(inner, width, density), shape_of(case)
    if not shape.is_plain:
        return _joined(hub, _bars(shape.vanes, inner, outer, density), _mesh(case, "rotor", inner, density))
    per_length = case.rotor.vanes * density * width * case.rotor.vane_thickness_mm * MM
    return Body(hub.mass + per_length * (outer - inner), hub.inertia + per_length * (outer**3 - inner**3) / 3)


def fill_inertia(case: Case) -> float:
    """Of the spinning bed, taken as an even ring."""
    return 0.5 * case.balls.mass_kg * (case.drum.radius_mm * MM) ** 2 * (1 + gap_factor(case) ** 2)


def gap_factor(case: Case) -> float:
    """Roughly where the bed's surface lies, in drum radii: good enough for its inertia and wetted area."""
    drum = _cylinder(case.drum.radius_mm * MM, case.drum.width_mm * MM, case.material.density_kg_m3)
    return math.sqrt(max(1 - case.balls.mass_kg / (BED_FILL * drum.mass), 0.0))


def _bars(bars: tuple[Bar, ...], inner: float, outer: float, density: float) -> Body:
    """What lies between two radii of bars that are all alike."""
    if not bars:
        return Body(0.0, 0.0)
    return Body(*(len(bars) * density * bars[0].width * part for part in bars[0].section(inner, outer)))


def _mesh(case: Case, member: str, inner: float, density: float) -> Body:
    """The solid parts of a member's mesh, from the radius `inner` out to the drum. A sheet weighs nothing."""
    part = meshed_parts(case).get(member)
    return Body(*(density * each for each in (part.section(inner) if part else (0.0, 0.0))))


def _joined(*bodies: Body) -> Body:
    return Body(*map(sum, zip(*bodies, strict=True)))


def _cylinder(radius: float, length: float, density: float) -> Body:
    mass = density * math.pi * radius**2 * length
    return Body(mass, 0.5 * mass * radius**2)
