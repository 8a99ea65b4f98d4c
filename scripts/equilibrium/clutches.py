"""Seeded random clutches, small enough to simulate by the hundred."""

import math
from typing import Any, NamedTuple

import numpy as np

from experiments.case import Case, load_case
from experiments.case.schema import MM, RPM
from experiments.machine.fit import chamber_area, chamber_capacity, clutch_ball_count
from experiments.machine.shape import BED_FILL

FULLEST = 0.95
"""Of the most that the chambers take."""
FULL_TEST = {"solver.run_in_revolutions": 6, "output.frames_per_revolution": 0}


class Draw(NamedTuple):
    """A family of clutches."""

    seed: int
    clutches: int
    depths: tuple[float, float]  # of the fill, in ball diameters; it stops at FULLEST
    balls: tuple[int, int]
    fills: int  # random fills of each clutch
    other_contacts: float  # the share with a wall friction and a rolling friction of their own
    least_width: float = 4.0  # in ball diameters
    widths: tuple[float, float] | None = None  # in ball diameters; by default 0.25 to 1.3 of the radius
    chambers: int = 0  # a clutch with few vanes takes more fills, to reach this many


BUILDING = (
    Draw(101, 60, (2.7, 7.0), (700, 4500), 1, 0.25),
    Draw(102, 90, (0.8, 2.9), (400, 2500), 1, 0.25),
    Draw(201, 32, (2.8, 6.0), (700, 2500), 2, 0.0),
    Draw(202, 14, (1.0, 2.7), (400, 1500), 3, 0.0),
    Draw(203, 26, (2.8, 6.0), (1000, 3500), 2, 0.0, least_width=8.0),
    Draw(204, 6, (1.0, 2.7), (400, 2000), 3, 0.0, least_width=8.0),
    Draw(103, 130, (2.7, 7.0), (450, 1800), 1, 0.1, least_width=3.0, widths=(3.0, 8.5)),
    Draw(105, 14, (2.7, 6.0), (4000, 7500), 1, 0.0, widths=(7.0, 24.0)),
)
HELD_OUT = (
    Draw(301, 27, (2.8, 7.0), (700, 2300), 2, 0.0, least_width=6.0, widths=(6.0, 30.0), chambers=16),
    Draw(302, 6, (2.8, 7.0), (3000, 6000), 2, 0.0, least_width=6.0, widths=(6.0, 30.0), chambers=8),
    Draw(303, 12, (1.0, 2.5), (400, 1800), 2, 0.0, least_width=6.0, widths=(6.0, 30.0), chambers=16),
    Draw(304, 8, (2.8, 7.0), (450, 1200), 2, 0.0, least_width=3.0, widths=(3.0, 5.9), chambers=16),
    Draw(305, 30, (2.8, 7.0), (1500, 5000), 2, 0.0, least_width=10.0, widths=(10.0, 22.0), chambers=12),
)


def random_fills(draw: Draw) -> list[list[Case]]:
    """Each clutch's cases, one for each fill."""
    return [
        [
            load_case(settings={**settings, **FULL_TEST, "solver.seed": seed + 1})
            for seed in range(max(draw.fills, math.ceil(draw.chambers / settings["rotor.vanes"])))
        ]
        for settings in random_clutches(draw)
    ]


def random_clutches(draw: Draw) -> list[dict[str, Any]]:
    """Each as the settings of a case."""
    rng, clutches = np.random.default_rng(draw.seed), list[dict[str, Any]]()
    while len(clutches) < draw.clutches:
        depth = _spread(rng, *draw.depths)
        for _ in range(200):
            if settings := _clutch(rng, depth, draw):
                clutches.append(settings)
                break
    return clutches


def _clutch(rng: np.random.Generator, depth: float, draw: Draw) -> dict[str, Any] | None:
    """One filled `depth` diameters deep, or None if it has too many balls or too few."""
    radius = round(_spread(rng, 40, 250))
    diameter, vanes = round(radius / _spread(rng, 9, 32), 1), int(rng.choice((3, 4, 5, 6, 8, 10, 12)))
    rim_gravities = _spread(rng, 30, 400)
    if draw.widths:
        width = round(diameter * _spread(rng, *draw.widths), 1)
    else:
        width = round(radius * _spread(rng, 0.25, 1.3))
    settings = {
        "drum.radius_mm": radius,
        "drum.width_mm": width,
        "rotor.vanes": vanes,
        "rotor.vane_thickness_mm": round(radius * rng.uniform(0.02, 0.07), 1),
        "rotor.hub_radius_mm": round(radius * rng.uniform(0.2, 0.4)),
        "balls.diameter_mm": diameter,
        "contact.friction": round(_spread(rng, 0.05, 0.2), 3),
        "drive.speed_rpm": round(math.sqrt(rim_gravities * 9.81 / (radius * MM)) / RPM),
        "drive.slip": float(rng.choice((0.01, 0.01, 0.1, 1.0))),
    }
    if rng.random() < draw.other_contacts:
        settings["contact.wall_friction"] = round(_spread(rng, 0.05, 0.2), 3)
        settings["contact.rolling_friction"] = round(_spread(rng, 0.002, 0.05), 4)
    case, surface = load_case(settings=settings), radius - depth * diameter
    if surface < case.rotor.hub_radius_mm - diameter / 2 or case.drum.width_mm < draw.least_width * diameter:
        return None
    mass = BED_FILL * case.material.density_kg_m3 * chamber_area(case, surface * MM) * case.drum.width_mm * MM
    settings["balls.mass_kg"] = float(f"{vanes * min(mass, FULLEST * chamber_capacity(case)):.4g}")
    return (
        settings
        if draw.balls[0] <= clutch_ball_count(load_case(settings=settings)) <= draw.balls[1]
        else None
    )


def _spread(rng: np.random.Generator, low: float, high: float) -> float:
    """Evenly on a logarithmic scale."""
    return math.exp(rng.uniform(math.log(low), math.log(high)))
