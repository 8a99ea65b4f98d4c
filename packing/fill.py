"""Random fills with no overlap, from a few balls to a nearly jammed chamber."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from dem.errors import InputError
from dem.native.jit import kernel
from dem.native.lanes import Lanes, on_lanes
from dem.neighbours import clearance_of_row, close_pairs, close_walls
from dem.physics.algebra import Vec3, maximum
from dem.physics.records import flatten, to_rows
from dem.physics.walls import Wall
from dem.system import Floats, Indices

SWELLING = 0.01
"""Balls are pushed apart as if this much larger, so the true ones come free in a finite number of passes."""
SKIN = 0.25
MOST_PASSES = 6000
# Heavy-ball descent: the share of its overlaps that a ball moves per pass, and the share of its last move.
STRIDE, MOMENTUM = 0.3, 0.85
# More points than the cache holds are ordered in slabs of angle and rows of z, this many spacings thick.
POINTS_IN_CACHE, SLAB, ROW = 40_000, 8, 2


@dataclass(frozen=True)
class Sector:
    """Part of a ring about the z axis; metres and radians."""

    inner_radius: float
    outer_radius: float
    low: float
    high: float
    start_angle: float = 0.0
    angle: float = 2 * np.pi

    def scatter(self, count: int, rng: np.random.Generator) -> Floats:
        """Evenly random points, ordered so that neighbours in space are near in memory."""
        angle = self.start_angle + self.angle * np.sort(rng.random(count))
        radius = np.sqrt(rng.uniform(self.inner_radius**2, self.outer_radius**2, count))
        z = rng.uniform(self.low, self.high, count)
        points = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), z])
        if count <= POINTS_IN_CACHE:
            return points
        area = self.angle / 2 * (self.outer_radius**2 - self.inner_radius**2)
        spacing = (area * abs(self.high - self.low) / count) ** (1 / 3)
        slab, row = angle * self.outer_radius // (SLAB * spacing), z // (ROW * spacing)
        return points[np.lexsort((radius, row, slab))]


def separate(position: Floats, radius: Floats, walls: Sequence[Wall]) -> Floats:
    """Push balls apart, and inside `walls`, until nothing overlaps. Raises InputError if they jam first.

    This is geometry, not dynamics: the result is a loose random start, and no claim about a settled bed.
    """
    position = np.array(position, dtype=np.float64)
    move, push = np.zeros_like(position), np.zeros_like(position)
    chamber = np.zeros(len(position), np.int32)
    wall_rows = np.array([to_rows(wall) for wall in walls])
    allowance = SKIN * float(radius.min())
    reach = radius * (1 + SWELLING) + allowance
    passes = 0
    while passes < MOST_PASSES:
        pairs = close_pairs(position, reach, chamber)
        touches = close_walls(position, reach, chamber, wall_rows[None])
        taken, free = _descend(
            position, move, push, position.copy(), radius, pairs, touches, wall_rows, allowance
        )
        if free:
            return position
        passes += taken
    raise InputError(f"{len(position)} balls jam in the space given")


@kernel
def _descend(
    position: Floats,
    move: Floats,
    push: Floats,
    anchor: Floats,
    radius: Floats,
    pairs: Indices,
    touches: Indices,
    walls: Floats,
    allowance: float,
) -> tuple[int, bool]:
    """Passes until the balls are free or the lists are stale: how many, and whether they are free."""
    for taken in range(1, MOST_PASSES):
        if not _push_pairs(position, push, radius, pairs) | _push_walls(
            position, push, radius, touches, walls
        ):
            return taken, True
        farthest = 0.0
        for ball in range(len(position)):
            travelled = 0.0
            for axis in range(3):
                step = MOMENTUM * move[ball, axis] + STRIDE * push[ball, axis]
                move[ball, axis] = min(max(step, -radius[ball]), radius[ball])
                position[ball, axis] += move[ball, axis]
                push[ball, axis] = 0.0
                travelled += (position[ball, axis] - anchor[ball, axis]) ** 2
            farthest = max(farthest, travelled)
        if farthest > allowance**2:
            return taken, False
    return MOST_PASSES, False


@kernel
def _push_pairs(position: Floats, push: Floats, radius: Floats, pairs: Indices) -> bool:
    overlapping = False
    for index in range(len(pairs)):
        a, b = np.uint32(pairs[index, 0]), np.uint32(pairs[index, 1])
        apart = 1e-30
        for axis in range(3):
            apart += (position[a, axis] - position[b, axis]) ** 2
        distance, touching = np.sqrt(apart), radius[a] + radius[b]
        overlapping |= distance <= touching
        share = max(touching * (1 + SWELLING) / distance - 1, 0.0)
        for axis in range(3):
            shove = share * (position[a, axis] - position[b, axis])
            push[a, axis] += shove
            push[b, axis] -= shove
    return overlapping


@kernel
def _push_walls(position: Floats, push: Floats, radius: Floats, touches: Indices, walls: Floats) -> bool:
    overlapping = False
    for index in range(len(touches)):
        ball = touches[index, 0]
        overlapping |= (
            _push_from_wall(walls[touches[index, 1]], position[ball], radius[ball:], push[ball]) <= 0
        )
    return overlapping


@on_lanes(1)
def _push_from_wall(lanes: Lanes, wall: Any, centre: Any, radius: Any, push: Any) -> Any:
    """Adds to one ball's push, and returns its true gap to the wall."""
    distance, normal = clearance_of_row(lanes, wall, Vec3(*lanes.broadcast(centre, 3)))
    (size,) = lanes.broadcast(radius, 1)
    depth = maximum((1 + SWELLING) * size - distance, 0.0)
    lanes.store_columns(push, flatten(Vec3(*lanes.broadcast(push, 3)) + depth * normal))
    return lanes.first(distance - size)
