"""Whether a case's balls fit its clutch. Arithmetic only, so thousands of cases are checked in a moment."""

import math
from collections.abc import Iterable

from dem.errors import InputError
from experiments.case.schema import MM, Case
from experiments.machine.shape import shape_of
from experiments.machine.shape_checks import check_shape

WIDEST_MIX = 10.0
MOST_MISSING = 0.25
"""The largest share of the mass that may lie in sizes too rare to get a ball."""
# Fitted to what `packing.fill` reaches, less a share lost along the walls. Narrow gaps may jam sooner.
DENSEST_FILL, WALL_LOSS = 0.62, 0.17


def ball_mass(case: Case, diameter: float) -> float:
    return case.material.density_kg_m3 * math.pi / 6 * diameter**3


def ball_counts(case: Case, mass: float) -> list[int]:
    """How many balls of each diameter come nearest to `mass` kg. Sizes that get none leave it to the rest."""
    exact, kept = _exact_counts(case, mass), 1 - missing_share(case, mass)
    return [round(count / kept) if round(count) else 0 for count in exact]


def missing_share(case: Case, mass: float) -> float:
    """The share of `mass` kg in sizes that come to less than half a ball."""
    mix = zip(case.balls.shares, _exact_counts(case, mass), strict=True)
    return sum(share for share, count in mix if not round(count))


def missing_size_warnings(case: Case, masses: Iterable[float], place: str) -> list[str]:
    lightest = min(mass for mass in masses if mass)
    missing = sorted(set(case.balls.diameters) - set(_diameters_in(case, lightest)))
    if not missing:
        return []
    sizes = ", ".join(f"{diameter / MM:g}" for diameter in missing)
    return [
        f"balls of {sizes} mm come to less than half a ball in {place}, so their "
        f"{100 * missing_share(case, lightest):.2g} % of the mass went to the other sizes"
    ]


def clutch_ball_count(case: Case) -> int:
    """Of the chambers that are simulated."""
    return sum(sum(ball_counts(case, mass)) for mass in case.simulated_masses)


def chamber_area(case: Case, inner_radius: float = 0.0) -> float:
    """The cross-section in m2 between two vanes, from `inner_radius` or the hub out to the drum."""
    shape, inner = shape_of(case), max(inner_radius, innermost_radius(case))
    if not shape.is_plain:
        solid = shape.core_area(inner) + sum(shape.solid_area(b, inner) for b in (shape.vanes, shape.ribs))
        ring = math.pi * (shape.radius**2 - inner**2)
        return max(ring - solid, 1e-9 * shape.radius**2) / len(case.chamber_masses)
    half_angle, half_vane = math.pi / case.rotor.vanes, case.rotor.vane_thickness_mm * MM / 2

    def within(radius: float) -> float:
        shaded = radius**2 * math.asin(half_vane / radius) + half_vane * math.sqrt(radius**2 - half_vane**2)
        return half_angle * radius**2 - shaded

    return within(shape.radius) - within(inner)


def surface_radius(case: Case, mass: float, solid_fraction: float) -> float:
    """Where a chamber's `mass` kg, lying evenly against the drum, reaches to, in m."""
    area = mass / (case.material.density_kg_m3 * solid_fraction * case.drum.width_mm * MM)
    low, high = innermost_radius(case), case.drum.radius_mm * MM
    for _ in range(20):
        middle = (low + high) / 2
        low, high = (middle, high) if chamber_area(case, middle) > area else (low, middle)
    return low


def innermost_radius(case: Case) -> float:
    """Where a chamber starts, in m: at the hub, or where thick or swept vanes meet."""
    shape, rotor = shape_of(case), case.rotor
    if shape.meeting_radius:
        return shape.root_radius
    meeting = rotor.vane_thickness_mm / 2 / math.sin(math.pi / rotor.vanes) if rotor.vanes > 1 else 0.0
    return max(rotor.hub_radius_mm, meeting, 1e-6) * MM


def chamber_capacity(case: Case) -> float:
    """The most kg that a chamber can be filled with."""
    radius, hub, width = case.drum.radius_mm * MM, innermost_radius(case), case.drum.width_mm * MM
    area = chamber_area(case)
    chambers, shape = len(case.chamber_masses), shape_of(case)
    vane = 2 * (radius - hub) / math.cos(shape.sweep) if case.rotor.vanes else 0.0
    ribs = 2 * case.drum.ribs * case.drum.rib_height_mm * MM
    outline = 2 * math.pi / chambers * (radius + hub) + vane + ribs / chambers
    wall_share = WALL_LOSS * case.balls.mean_diameter * (2 / width + outline / area)
    return case.material.density_kg_m3 * area * width * DENSEST_FILL * max(1 - wall_share, 0.1)


def check_mix(case: Case, mass: float) -> None:
    """Refuse sizes that differ more than the solver allows. `mass` is the most kg in one chamber."""
    sizes = _diameters_in(case, mass)
    if max(sizes) > WIDEST_MIX * min(sizes) * (1 + 1e-9):
        raise InputError(
            f"balls.diameter_mm runs from {min(sizes) / MM:g} to {max(sizes) / MM:g}: "
            f"the largest may be at most {WIDEST_MIX:g} times the smallest"
        )


def check_clutch(case: Case) -> None:
    """Refuse a clutch that cannot be built or filled."""
    check_shape(case)
    room = _room(case)
    place = min(room, key=room.__getitem__)
    lightest, heaviest = min(filter(None, case.chamber_masses)), max(case.chamber_masses)
    too_few = missing_share(case, lightest) > MOST_MISSING
    largest = max(case.balls.diameters if too_few else _diameters_in(case, heaviest)) / MM
    if largest >= room[place] * (1 - 1e-9):
        raise InputError(
            f"balls.diameter_mm = {largest:g} does not fit {place}: use balls under {room[place]:.4g} mm"
        )
    listed = case.balls.chamber_masses_kg
    key, chambers = ("chamber_masses_kg", 1) if listed else ("mass_kg", len(case.chamber_masses))
    if heaviest > (capacity := chamber_capacity(case)):
        raise InputError(
            f"balls.{key} = {chambers * heaviest:g} overfills the drum: "
            f"at most {_rounded_down(chambers * capacity):g} kg of these balls fit"
        )
    if too_few:
        raise InputError(
            f"balls.{key} = {chambers * lightest:g} is less than one ball of each size in a chamber: "
            "use more mass or smaller balls"
        )
    check_mix(case, heaviest)


def _room(case: Case) -> dict[str, float]:
    """In mm, the largest ball that fits in each place."""
    drum, rotor = case.drum, case.rotor
    room = {"between the side walls": drum.width_mm}
    room["between hub and drum" if rotor.hub_radius_mm or rotor.vanes else "in half of the drum"] = (
        drum.radius_mm - rotor.hub_radius_mm
    )
    if rotor.vanes < 2:
        return room
    shape, sine = shape_of(case), math.sin(math.pi / rotor.vanes)
    reach = 2 * drum.radius_mm * math.cos(shape.sweep) * sine
    if reach <= rotor.vane_thickness_mm:
        raise InputError(
            f"rotor.vane_thickness_mm = {rotor.vane_thickness_mm:g}: {rotor.vanes} such vanes fill the drum; "
            "use thinner or fewer vanes"
        )
    between = max((reach - rotor.vane_thickness_mm) / (1 + sine), rotor.vane_tip_gap_mm)
    return room | {"between two vanes": between}


def _exact_counts(case: Case, mass: float) -> list[float]:
    mix = zip(case.balls.shares, case.balls.diameters, strict=True)
    return [share * mass / ball_mass(case, diameter) for share, diameter in mix]


def _diameters_in(case: Case, mass: float) -> list[float]:
    return [size for size, count in zip(case.balls.diameters, ball_counts(case, mass), strict=True) if count]


def _rounded_down(value: float) -> float:
    unit = 10 ** (math.floor(math.log10(value)) - 3)
    return math.floor(value / unit) * unit
