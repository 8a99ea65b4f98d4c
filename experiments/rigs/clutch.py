"""The clutch as the solver sees it: its fill, its softened contacts and their rates."""

import math
from functools import lru_cache

from dem.physics.algebra import Vec3
from dem.system import Floats, Indices, State, System
from dem.time_step import rate_in_impact, rate_under_load
from experiments.case import Case
from experiments.case.schema import MM
from experiments.machine.contacts import contact_laws, wall_softness
from experiments.machine.fit import ball_mass, surface_radius
from experiments.machine.meshed import meshed_parts
from experiments.machine.shape import BED_FILL, shape_of

MEAN_OVERLAP = 0.002
"""What `stiffness_scale = "auto"` aims at, in diameters."""
IMPACT_OVERLAP = 0.04
"""And the most that it allows where vanes or ribs strike the balls of an open bed."""
RIB_GRIP = 0.3
"""A ribbed drum grips at least as a smooth one with this friction would (assumed). It only sets scales."""
PEAK_OVER_MEAN_FORCE = 4.0
CALM_FRICTION = 0.2
"""Rougher balls wedge against the vane and are thrown about by the drum."""
TORQUE_FLOOR = 0.05
"""Of the sliding torque. It is the scale for a bearing-like bed, which has none of its own."""
LEAST_FRICTION, NEGLIGIBLE_FRICTION = 0.002, 1e-9
"""A frictionless clutch is judged as if it had the first. The torque of the second is rounding."""


def filled_clutch(case: Case) -> tuple[System, State]:
    """The clutch at rest, with a loose random fill."""
    from experiments.rigs.filling import loose_fill

    radius, position, chamber = loose_fill(case)
    return clutch_system(case, radius, chamber), State.at_rest(position)


def clutch_system(case: Case, radius: Floats, chamber: Indices) -> System:
    """The case's walls and laws, round these balls."""
    shape, mass = shape_of(case), ball_mass(case, 1.0) * (2 * radius) ** 3
    walls = tuple(shape.walls(number) for number in range(shape.chambers))
    laws = contact_laws(case, stiffness_scale(case), shape.wall_names)
    meshes = tuple(part.mesh for part in meshed_parts(case).values())
    return System(radius, mass, chamber, walls, *laws, meshes=meshes)


def gravity(case: Case) -> Vec3:
    """In the lab, where -y is down."""
    return Vec3(0.0, -case.drive.gravity_m_s2, 0.0)


def sliding_torque(case: Case) -> float:
    """In N m, if the whole fill slid on the drum's inner wall."""
    rim_speed = case.drive.speed * case.drum.radius_mm * MM
    friction = max(case.contact.friction_on_walls, RIB_GRIP if case.drum.ribs else 0.0)
    return friction * case.balls.mass_kg * rim_speed**2


def rim_torque(case: Case) -> float:
    """The same for a friction of 1."""
    return case.balls.mass_kg * (case.drive.speed * case.drum.radius_mm * MM) ** 2


def torque_floor(case: Case) -> float:
    """In N m: the scale against which a smaller torque's drift is judged."""
    return TORQUE_FLOOR * max(sliding_torque(case), LEAST_FRICTION * rim_torque(case))


@lru_cache(maxsize=16)
def mean_contact_force(case: Case) -> float:
    """An estimate in N: one ball's weight at the rim, times half the layers of the spinning bed."""
    diameter, radius = case.balls.mean_diameter, case.drum.radius_mm * MM
    depth = radius - surface_radius(case, max(case.chamber_masses), BED_FILL)
    weight = ball_mass(case, diameter) * (
        case.drive.speed**2 * (radius - depth / 2) + case.drive.gravity_m_s2
    )
    return weight * max(0.5, 0.4 * depth / diameter)


def stiffness_scale(case: Case) -> float:
    """The factor on the modulus. For `auto`, Hertz's F = 4/3 E* sqrt(R*) d^(3/2) at the mean force."""
    if case.solver.stiffness_scale != "auto":
        return case.solver.stiffness_scale
    diameter, material = case.balls.mean_diameter, case.material
    reduced_modulus = (
        0.75 * mean_contact_force(case) / math.sqrt(diameter / 4 * (MEAN_OVERLAP * diameter) ** 3)
    )
    # A ball that strikes a wall at v stops where 1/2 m v^2 = 8/15 E* sqrt(r) d^(5/2).
    energy, dent = 0.5 * ball_mass(case, diameter) * _blow_speed(case) ** 2, IMPACT_OVERLAP * diameter
    for_blows = 15 / 8 * energy / math.sqrt(diameter / 2 * dent**5)
    reduced_modulus = max(reduced_modulus, for_blows / _agitation(case) ** 2)
    scale = 2 * (1 - material.poisson_ratio**2) * reduced_modulus / (material.youngs_modulus_gpa * 1e9)
    return min(1.0, float(f"{scale * wall_softness(case) * _agitation(case) ** 2:.2g}"))


def impact_rate(case: Case, system: System) -> float:
    """The contact rate, in 1/s, to allow for at any time: a loose ball thrown at half the rim's speed."""
    radius = case.drum.radius_mm * MM
    thrown = _agitation(case) * case.drive.speed * radius / 2
    return rate_in_impact(system, max(thrown, fall_speed(case), _blow_speed(case)))


def fall_speed(case: Case) -> float:
    """In m/s, after a fall across the drum."""
    return math.sqrt(4 * case.drive.gravity_m_s2 * (case.drum.radius_mm * MM))


def expected_rate(case: Case, system: System) -> float:
    """The contact rate, in 1/s, to allow for before the bed has shown its own."""
    return max(
        impact_rate(case, system), rate_under_load(system, PEAK_OVER_MEAN_FORCE * mean_contact_force(case))
    )


def _blow_speed(case: Case) -> float:
    """In m/s, of the blows that an open bed takes all the time. Sealed chambers carry their balls along."""
    shape = shape_of(case)
    if shape.sealed and not shape.ribs:
        return 0.0
    return max(case.drive.speed * shape.radius, fall_speed(case))


def _agitation(case: Case) -> float:
    """How many times faster than in a calm bed loose balls may fly (assumed)."""
    return max(1.0, case.contact.highest_friction / CALM_FRICTION)
