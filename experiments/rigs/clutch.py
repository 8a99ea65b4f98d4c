"""The clutch as the solver sees it: its fill, its softened contacts and their rates."""

import math
from functools import lru_cache

import numpy as np

from dem.errors import InputError
from dem.physics.algebra import Vec3
from dem.physics.walls import Wall
from dem.system import Floats, Indices, State, System
from dem.time_step import rate_in_impact, rate_under_load
from experiments.case import Case
from experiments.case.schema import MM
from experiments.machine.contacts import contact_laws, wall_softness
from experiments.machine.fit import ball_counts, ball_mass, chamber_area, innermost_radius
from experiments.machine.meshed import meshed_parts
from experiments.machine.shape import BED_FILL, shape_of

MEAN_OVERLAP = 0.002
"""What `stiffness_scale = "auto"` aims at, in diameters."""
LOOSE_FILL = 0.48
PEAK_OVER_MEAN_FORCE = 4.0
CALM_FRICTION = 0.2
"""Rougher balls wedge against the vane and are thrown about by the drum."""
TORQUE_FLOOR = 0.05
"""Of the sliding torque. It is the scale for a bearing-like bed, which has none of its own."""
LEAST_FRICTION, NEGLIGIBLE_FRICTION = 0.002, 1e-9
"""A frictionless clutch is judged as if it had the first. The torque of the second is rounding."""


def filled_clutch(case: Case) -> tuple[System, State]:
    """The clutch at rest, each chamber with a loose random fill of its own next to the drum."""
    shape = shape_of(case)
    walls = tuple(shape.walls(chamber) for chamber in range(shape.chambers))
    seeds = np.random.SeedSequence(case.solver.seed).spawn(len(walls))
    fills = [
        _fill(case, chamber, walls[chamber], np.random.default_rng(seed))
        for chamber, seed in enumerate(seeds)
    ]
    radius, position = (np.concatenate(part) for part in zip(*fills, strict=True))
    chamber = np.repeat(np.arange(len(walls), dtype=np.int32), [len(fill[0]) for fill in fills])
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
    return case.contact.friction_on_walls * case.balls.mass_kg * rim_speed**2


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
    depth = radius - _surface_radius(case, max(case.chamber_masses), BED_FILL)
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
    scale = 2 * (1 - material.poisson_ratio**2) * reduced_modulus / (material.youngs_modulus_gpa * 1e9)
    return min(1.0, float(f"{scale * wall_softness(case) * _agitation(case) ** 2:.2g}"))


def impact_rate(case: Case, system: System) -> float:
    """The contact rate, in 1/s, to allow for at any time: a loose ball thrown at half the rim's speed."""
    radius = case.drum.radius_mm * MM
    fall = math.sqrt(4 * case.drive.gravity_m_s2 * radius)
    return rate_in_impact(system, max(_agitation(case) * case.drive.speed * radius / 2, fall))


def expected_rate(case: Case, system: System) -> float:
    """The contact rate, in 1/s, to allow for before the bed has shown its own."""
    return max(
        impact_rate(case, system), rate_under_load(system, PEAK_OVER_MEAN_FORCE * mean_contact_force(case))
    )


def _agitation(case: Case) -> float:
    """How many times faster than in a calm bed loose balls may fly (assumed)."""
    return max(1.0, case.contact.highest_friction / CALM_FRICTION)


def _surface_radius(case: Case, mass: float, solid_fraction: float) -> float:
    """Where `mass` kg lying evenly against the drum reaches to, in m."""
    area = mass / (case.material.density_kg_m3 * solid_fraction * case.drum.width_mm * MM)
    low, high = innermost_radius(case), case.drum.radius_mm * MM
    for _ in range(20):
        middle = (low + high) / 2
        low, high = (middle, high) if chamber_area(case, middle) > area else (low, middle)
    return low


def _fill(
    case: Case, chamber: int, walls: tuple[Wall, ...], rng: np.random.Generator
) -> tuple[Floats, Floats]:
    from packing.fill import Sector, separate

    mass = case.chamber_masses[chamber]
    radius = rng.permutation(np.repeat(np.array(case.balls.diameters) / 2, ball_counts(case, mass)))
    if not len(radius):
        return radius, np.zeros((0, 3))
    margin = case.balls.mean_diameter / 4
    outer, half_width = case.drum.radius_mm * MM - margin, case.drum.width_mm * MM / 2 - margin
    inner = min(_surface_radius(case, mass, LOOSE_FILL), outer)
    angle = 2 * math.pi / case.rotor.vanes
    clear = min(case.rotor.vane_thickness_mm * MM / 2 + margin, outer * angle / 2) / outer
    region = Sector(inner, outer, -half_width, half_width, chamber * angle + clear, angle - 2 * clear)
    try:
        return radius, separate(region.scatter(len(radius), rng), radius, walls)
    except InputError:
        raise InputError(
            f"balls.mass_kg = {case.balls.mass_kg:g} overfills the drum: "
            f"{len(radius)} balls jam in a chamber; use less mass or smaller balls"
        ) from None
