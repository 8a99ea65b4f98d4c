"""A loose fill round a case's meshes: next to the drum, out of their solids and off their sheets."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray

from dem.errors import InputError
from dem.mesh_touches import touches_now
from dem.physics.algebra import Vec3
from dem.physics.records import from_rows
from dem.physics.walls import clearance
from dem.system import Floats, State, System
from experiments.case import Case
from experiments.machine.fit import ball_counts
from experiments.machine.meshed import meshed_parts
from experiments.machine.shape import shape_of
from experiments.rigs.clutch import clutch_system
from experiments.rigs.filling import LOOSE_FILL
from packing.fill import Sector, parted

PLACES_PER_BALL = 4
FEWEST_BALLS = 1000
MOST_PLACES_PER_BALL = 200


def filled_round_meshes(case: Case) -> tuple[System, State]:
    """The clutch at rest. Each space between two vanes gets its mass, as it does without a mesh."""
    shape, rng = shape_of(case), np.random.default_rng(case.solver.seed)
    sizes = np.array(case.balls.diameters) / 2
    radii = [rng.permutation(np.repeat(sizes, ball_counts(case, mass))) for mass in case.chamber_masses]
    radius, spaces = np.concatenate(radii), np.arange(len(radii), dtype=np.int32)
    system = clutch_system(case, radius, np.repeat(spaces * shape.sealed, [len(each) for each in radii]))
    largest = float(radius.max())
    places = [
        _places(case, radii[space], largest, partial(_fits, case, space, largest), rng)
        for space in spaces.tolist()
    ]
    try:
        return system, parted(system, State.at_rest(np.concatenate(places)), rng)
    except InputError:
        raise InputError(
            f"balls.mass_kg = {case.balls.mass_kg:g} overfills the drum: the balls jam round the mesh; "
            "use less mass or smaller balls"
        ) from None


def _fits(case: Case, space: int, radius: float, points: Floats) -> NDArray[np.bool_]:
    """Where a ball lies ahead of the vane `space`, and touches nothing."""
    shape = shape_of(case)
    free = (shape.chamber_at(points) == space) & ~shape.is_walled_in(points)
    for wall in shape.walls(space * shape.sealed):
        free &= clearance(wall, from_rows(Vec3, points)).distance > radius * (1 - 1e-9)
    if count := int(free.sum()):
        probes = clutch_system(case, np.full(count, radius), np.zeros(count, np.int32))
        free[free] = ~touches_now(probes, State.at_rest(points[free])).any(axis=(1, 2))
    for part in meshed_parts(case).values():
        free[free] = ~part.is_solid(points[free])
    return free


def _places(
    case: Case,
    radius: Floats,
    largest: float,
    fits: Callable[[Floats], NDArray[np.bool_]],
    rng: np.random.Generator,
) -> Floats:
    """A centre for each ball where the largest `fits`, in the thinnest ring with room for them all."""
    if not (count := len(radius)):
        return np.zeros((0, 3))
    shape, needed = shape_of(case), 4 / 3 * math.pi * float((radius**3).sum()) / LOOSE_FILL
    outer, half = shape.radius - largest, shape.width / 2 - largest
    depth, drawn = min(largest, outer), PLACES_PER_BALL * max(count, FEWEST_BALLS) * len(case.chamber_masses)
    most = MOST_PLACES_PER_BALL * max(count, FEWEST_BALLS)
    while True:
        points = Sector(outer - depth, outer, -half, half).scatter(drawn, rng)
        free = points[fits(points)]
        room = len(free) / drawn * math.pi * (outer**2 - (outer - depth) ** 2) * shape.width
        if room < needed and depth < outer:
            depth = min(outer, depth * min(max(needed / max(room, 1e-300), 1.05), 2.0))
        elif len(free) >= PLACES_PER_BALL * count or (drawn > most and len(free) >= count):
            # Evenly through the order by angle, so that a mesh's own chambers get their shares.
            return free[((np.arange(count) + 0.5) * len(free) / count).astype(int)]
        elif drawn > most:
            raise InputError(
                f"the mesh leaves no room for balls of {2e3 * largest:g} mm: use smaller balls, "
                "or check that it is the part and not the space round it"
            )
        else:
            drawn *= 3
