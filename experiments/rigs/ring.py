"""The ring of the porosity experiment as the solver sees it: the drum on its side wall, with a core in it.

The axis z points up. Each pour is a chamber of its own, so all pours occupy the same ring and never meet.
"""

import math

import numpy as np

from dem.errors import InputError
from dem.physics.walls import Wall, bore, core, plane
from dem.system import Floats, State, System
from dem.time_step import rate_in_impact, rate_under_load
from experiments.case import Case
from experiments.case.schema import MM
from experiments.machine.contacts import contact_laws, material_value, wall_softness
from experiments.machine.fit import MOST_MISSING, ball_counts, ball_mass, check_mix, missing_share
from experiments.machine.shape import under_lid
from experiments.rigs.clutch import MEAN_OVERLAP, PEAK_OVER_MEAN_FORCE

WALL_NAMES = ("inner", "floor", "core")
GRAVITY = 9.81

OVERFILL = 2.0
"""The least heap above the lid, in largest diameters."""
# Upper bounds on the settled solid fraction: of equal balls, and what tapping and a wide mix may add.
DENSEST_POUR, TAPPING_GAIN, MIXING_GAIN = 0.65, 0.05, 0.15
IMPACT_OVERLAP = 0.04
"""The most that `stiffness_scale = "auto"` allows the hardest landing, in smallest diameters."""
HIGHEST_RESTITUTION = 0.99
LEAST_GAP = 1.05
"""In largest diameters; a random cloud cannot be threaded into less."""


def check_ring(case: Case) -> None:
    """Refuse a ring that cannot be poured."""
    drum, gap_factor, largest = case.drum, case.packing.gap_factor, max(case.balls.diameters) / MM
    if largest >= drum.width_mm:
        raise InputError(
            f"balls.diameter_mm = {largest:g} does not fit under the lid: use balls under "
            f"drum.width_mm = {drum.width_mm:g}"
        )
    gap = drum.radius_mm * (1 - gap_factor)
    if gap < LEAST_GAP * largest * (1 - 1e-9):
        raise InputError(
            f"packing.gap_factor = {gap_factor:g} leaves a gap of {gap:.4g} mm, and balls.diameter_mm = "
            f"{largest:g} needs {LEAST_GAP * largest:.4g} mm: use a smaller gap factor or smaller balls"
        )
    if case.contact.restitution > HIGHEST_RESTITUTION:
        raise InputError(
            f"contact.restitution = {case.contact.restitution:g}: such balls do not come to rest; "
            f"pour with {HIGHEST_RESTITUTION} or less"
        )
    if (restitution := material_value(case, "drum", "restitution")) > HIGHEST_RESTITUTION:
        raise InputError(
            f"balls do not come to rest on a drum whose restitution is {restitution:g}: "
            f"give contact.wall_restitution or [wall_material] {HIGHEST_RESTITUTION} or less"
        )
    if missing_share(case, pour_mass(case)) > MOST_MISSING:
        raise InputError(
            f"balls.mass_shares = {list(case.balls.shares)} leaves a size with no ball in the ring: "
            "raise its share"
        )
    check_mix(case, pour_mass(case))


def pour_counts(case: Case) -> list[int]:
    """Balls of each diameter in one pour."""
    return ball_counts(case, pour_mass(case))


def pour_mass(case: Case) -> float:
    """In kg."""
    ring = under_lid(case)
    volume = ring.volume * _solid_height(case) / (ring.top - ring.bottom)
    return case.material.density_kg_m3 * volume


def cloud_height(case: Case) -> float:
    """In m above the floor."""
    return _solid_height(case) / case.packing.cloud_solid_fraction


def filled_ring(case: Case) -> tuple[System, State]:
    """A loose random cloud at rest for each pour, each from its own seed."""
    from packing.fill import Sector, separate

    ring, sizes = under_lid(case), np.array(case.balls.diameters) / 2
    walls: tuple[Wall, ...] = (bore(ring.outer), plane((0.0, 0.0, 1.0), ring.bottom), core(ring.inner))
    walls = walls if ring.inner else walls[:-1]
    margin = float(sizes.min())
    inner = ring.inner + margin if ring.inner else 0.0
    cloud = Sector(inner, ring.outer - margin, ring.bottom + margin, ring.bottom + cloud_height(case))

    def pour(seed: np.random.SeedSequence) -> tuple[Floats, Floats]:
        rng = np.random.default_rng(seed)
        radius = rng.permutation(np.repeat(sizes, pour_counts(case)))
        return radius, separate(cloud.scatter(len(radius), rng), radius, walls)

    pours = [pour(seed) for seed in np.random.SeedSequence(case.solver.seed).spawn(case.packing.pours)]
    radius, position = (np.concatenate(part) for part in zip(*pours, strict=True))
    chamber = np.repeat(np.arange(len(pours), dtype=np.int32), len(pours[0][0]))
    mass = ball_mass(case, 1.0) * (2 * radius) ** 3
    laws = contact_laws(case, stiffness_scale(case), WALL_NAMES[: len(walls)])
    return System(radius, mass, chamber, (walls,) * len(pours), *laws), State.at_rest(position)


def landing_speed(case: Case) -> float:
    """In m/s: the top of the cloud on the top of the bed, or the bed after a tap."""
    fall = cloud_height(case) - _solid_height(case) / DENSEST_POUR
    return math.sqrt(2 * GRAVITY * max(fall, case.packing.tap_lift_mm * MM if case.packing.taps else 0.0))


def stiffness_scale(case: Case) -> float:
    """The factor on the modulus. `auto` is the softest that keeps both overlaps, by Hertz's theory.

    At rest F = 4/3 E* sqrt(R*) d^(3/2); at the peak of an impact m* v^2/2 = 8/15 E* sqrt(R*) d^(5/2).
    """
    if case.solver.stiffness_scale != "auto":
        return case.solver.stiffness_scale
    mean, smallest, largest = case.balls.mean_diameter, min(case.balls.diameters), max(case.balls.diameters)
    resting = 0.75 * _mean_contact_force(case) / math.sqrt(mean / 4 * (MEAN_OVERLAP * mean) ** 3)
    energy = ball_mass(case, largest) * landing_speed(case) ** 2 / 4
    landing = (15 / 8) * energy / math.sqrt(smallest / 4 * (IMPACT_OVERLAP * smallest) ** 5)
    material = case.material
    scale = 2 * (1 - material.poisson_ratio**2) * max(resting, landing) / (material.youngs_modulus_gpa * 1e9)
    return min(1.0, float(f"{scale * wall_softness(case):.2g}"))


def expected_rate(case: Case, system: System) -> float:
    """The contact rate, in 1/s, to allow for before the bed has shown its own."""
    load = PEAK_OVER_MEAN_FORCE * _mean_contact_force(case)
    return max(rate_in_impact(system, landing_speed(case)), rate_under_load(system, load))


def _mean_contact_force(case: Case) -> float:
    """An estimate in N: one ball's weight times a share of the layers above the floor."""
    diameter = case.balls.mean_diameter
    return ball_mass(case, diameter) * GRAVITY * 0.4 * _solid_height(case) / (DENSEST_POUR * diameter)


def _solid_height(case: Case) -> float:
    """How high one pour would stand if it had no pores, in m."""
    smallest, largest = min(case.balls.diameters), max(case.balls.diameters)
    densest = DENSEST_POUR + TAPPING_GAIN * (case.packing.taps > 0) + MIXING_GAIN * (1 - smallest / largest)
    return densest * (case.drum.width_mm * MM + OVERFILL * largest)
