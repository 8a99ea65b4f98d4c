"""Whether a case's balls fit its clutch. Arithmetic only, so thousands of cases are checked in a moment."""

import math
from collections.abc import Iterable

from dem.errors import InputError
from experiments.case.schema import MM, Case

MOST_BALLS = 5_000_000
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
    return sum(sum(ball_counts(case, mass)) for mass in case.chamber_masses)


def chamber_area(case: Case, inner_radius: float = 0.0) -> float:
    """The cross-section in m2 between two vanes, from `inner_radius` or the hub out to the drum."""
    half_angle, half_vane = math.pi / case.rotor.vanes, case.rotor.vane_thickness_mm * MM / 2

    def within(radius: float) -> float:
        shaded = radius**2 * math.asin(half_vane / radius) + half_vane * math.sqrt(radius**2 - half_vane**2)
        return half_angle * radius**2 - shaded

    return within(case.drum.radius_mm * MM) - within(max(inner_radius, innermost_radius(case)))


def innermost_radius(case: Case) -> float:
    """Where a chamber starts, in m: at the hub, or where thick vanes meet."""
    meeting = case.rotor.vane_thickness_mm / 2 / math.sin(math.pi / case.rotor.vanes)
    return max(case.rotor.hub_radius_mm, meeting, 1e-6) * MM


def chamber_capacity(case: Case) -> float:
    """The most kg that a chamber can be filled with."""
    radius, hub, width = case.drum.radius_mm * MM, innermost_radius(case), case.drum.width_mm * MM
    area = chamber_area(case)
    outline = 2 * math.pi / case.rotor.vanes * (radius + hub) + 2 * (radius - hub)
    wall_share = WALL_LOSS * case.balls.mean_diameter * (2 / width + outline / area)
    return case.material.density_kg_m3 * area * width * DENSEST_FILL * max(1 - wall_share, 0.1)


def check_ball_count(case: Case, count: int, mass: float) -> None:
    """Refuse a fill past the solver's stated limits. `mass` is the most kg in one chamber."""
    if count > MOST_BALLS:
        raise InputError(
            f"balls.diameter_mm = {case.balls.diameter_mm} makes {count:,} balls, past the limit of "
            f"{MOST_BALLS:,}: use larger balls or fewer"
        )
    sizes = _diameters_in(case, mass)
    if max(sizes) > WIDEST_MIX * min(sizes) * (1 + 1e-9):
        raise InputError(
            f"balls.diameter_mm runs from {min(sizes) / MM:g} to {max(sizes) / MM:g}: "
            f"the largest may be at most {WIDEST_MIX:g} times the smallest"
        )


def check_clutch(case: Case) -> None:
    """Refuse a clutch that cannot be built or filled."""
    drum, rotor = case.drum, case.rotor
    if rotor.hub_radius_mm >= drum.radius_mm:
        raise InputError(
            f"rotor.hub_radius_mm = {rotor.hub_radius_mm:g} leaves no room in drum.radius_mm = "
            f"{drum.radius_mm:g}: use a smaller hub"
        )
    sine = math.sin(math.pi / rotor.vanes)
    room = {
        "between the side walls": drum.width_mm,
        "between hub and drum": drum.radius_mm - rotor.hub_radius_mm,
        "between two vanes": (2 * drum.radius_mm * sine - rotor.vane_thickness_mm) / (1 + sine),
    }
    if room["between two vanes"] <= 0:
        raise InputError(
            f"rotor.vane_thickness_mm = {rotor.vane_thickness_mm:g}: {rotor.vanes} such vanes fill the drum; "
            "use thinner or fewer vanes"
        )
    place = min(room, key=room.__getitem__)
    lightest, heaviest = min(filter(None, case.chamber_masses)), max(case.chamber_masses)
    too_few = missing_share(case, lightest) > MOST_MISSING
    largest = max(case.balls.diameters if too_few else _diameters_in(case, heaviest)) / MM
    if largest >= room[place] * (1 - 1e-9):
        raise InputError(
            f"balls.diameter_mm = {largest:g} does not fit {place}: use balls under {room[place]:.4g} mm"
        )
    key, chambers = ("chamber_masses_kg", 1) if case.balls.chamber_masses_kg else ("mass_kg", rotor.vanes)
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
    check_ball_count(case, clutch_ball_count(case), heaviest)


def _exact_counts(case: Case, mass: float) -> list[float]:
    mix = zip(case.balls.shares, case.balls.diameters, strict=True)
    return [share * mass / ball_mass(case, diameter) for share, diameter in mix]


def _diameters_in(case: Case, mass: float) -> list[float]:
    return [size for size, count in zip(case.balls.diameters, ball_counts(case, mass), strict=True) if count]


def _rounded_down(value: float) -> float:
    unit = 10 ** (math.floor(math.log10(value)) - 3)
    return math.floor(value / unit) * unit
