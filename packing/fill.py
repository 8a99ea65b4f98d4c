"""Random fills with no overlap, from a few balls to a nearly jammed chamber."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from dem.errors import InputError
from dem.mesh_grid import ON_DRUM, MeshGrids, grids_of
from dem.mesh_touches import TOUCH_ROW, find_touches, scratch_for
from dem.native.jit import kernel
from dem.native.lanes import Lanes, on_lanes
from dem.neighbours import clearance_of_row, close_pairs, close_walls
from dem.physics.algebra import Vec3, maximum
from dem.physics.records import columns, flatten, to_rows
from dem.physics.shafts import Frame, from_drum_axes
from dem.physics.triangles import TOUCHES
from dem.physics.walls import Wall, turns
from dem.system import Floats, Indices, State, System, by_chamber

SWELLING = 0.01
"""Balls are pushed apart as if this much larger, so the true ones come free in a finite number of passes."""
SKIN = 0.25
MOST_PASSES = 6000
WEDGED_PASSES = 1000
# Heavy-ball descent: the share of its overlaps that a ball moves per pass, and the share of its last move.
STRIDE, MOMENTUM = 0.3, 0.85
# More points than the cache holds are ordered in slabs of angle and rows of z, this many spacings thick.
POINTS_IN_CACHE, SLAB, ROW = 40_000, 8, 2
_COS, _SIN = columns(Frame).lead_cos, columns(Frame).lead_sin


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


class _Meshes(NamedTuple):
    """A system's meshes, and room for the search for touches on them."""

    grids: MeshGrids
    frame: Floats
    balls: Floats
    touches: Floats
    offsets: Floats
    notes: Floats


def parted(system: System, state: State, rng: np.random.Generator | None = None) -> State:
    """`separate` in each chamber, with the drum where the state has it. No centre passes through a mesh.

    With `rng`, a ball that stays wedged against a mesh, as in a slot narrower than itself, is put elsewhere.
    """
    grids, frame, parts = grids_of(system), state.frame, []
    for (position, radius), walls in zip(by_chamber(system, state), system.walls, strict=True):
        meshes = grids and _Meshes(
            grids,
            np.array(frame, float),
            np.column_stack([position, (1 + SWELLING) * radius]),
            np.zeros((len(radius), TOUCHES * len(system.meshes), TOUCH_ROW)),
            *scratch_for(grids),
        )
        placed = [_placed(wall, frame) if turns(wall) else wall for wall in walls]
        parts.append(_separate(position, radius, placed, meshes, rng) if len(radius) else position)
    return replace(state, position=np.concatenate(parts))


def _placed(wall: Wall, frame: Frame) -> Wall:
    """A wall that turns with the drum, in the rotor's axes."""
    return wall._replace(
        direction=from_drum_axes(wall.direction, frame), centre=from_drum_axes(wall.centre, frame)
    )


def separate(position: Floats, radius: Floats, walls: Sequence[Wall]) -> Floats:
    """Push balls apart, and inside `walls`, until nothing overlaps. Raises InputError if they jam first.

    This is geometry, not dynamics: the result is a loose random start, and no claim about a settled bed.
    """
    return _separate(position, radius, walls, None)


def _separate(
    position: Floats,
    radius: Floats,
    walls: Sequence[Wall],
    meshes: _Meshes | None,
    rng: np.random.Generator | None = None,
) -> Floats:
    position, longest = np.array(position, dtype=np.float64), np.array(radius, dtype=np.float64)
    move, push = np.zeros_like(position), np.zeros_like(position)
    chamber = np.zeros(len(position), np.int32)
    wall_rows = np.array([to_rows(wall) for wall in walls])
    allowance = SKIN * float(radius.min())
    reach = radius * (1 + SWELLING) + allowance
    passes, patience = 0, MOST_PASSES if rng is None else WEDGED_PASSES
    while passes < MOST_PASSES:
        pairs = close_pairs(position, reach, chamber)
        touches = close_walls(position, reach, chamber, wall_rows[None])
        taken, free = _descend(
            position,
            move,
            push,
            position.copy(),
            radius,
            pairs,
            touches,
            wall_rows,
            allowance,
            meshes,
            longest,
            patience,
        )
        if free:
            return position
        if rng is not None and (passes + taken) // patience > passes // patience:
            _move_wedged(position, radius, longest < 0.5 * radius, rng)
        passes += taken
    raise InputError(f"{len(position)} balls jam in the space given")


def _move_wedged(position: Floats, radius: Floats, wedged: np.ndarray, rng: np.random.Generator) -> None:
    """Each goes into the place of a free ball that is as large, and the two then push each other apart."""
    for ball in np.flatnonzero(wedged):
        if len(hosts := np.flatnonzero(~wedged & (radius >= radius[ball]))):
            position[ball] = position[rng.choice(hosts)] + rng.uniform(-0.3, 0.3, 3) * radius[ball]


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
    meshes: _Meshes | None,
    longest: Floats,
    patience: int,
) -> tuple[int, bool]:
    """Passes until the balls are free or the lists are stale: how many, and whether they are free."""
    for taken in range(1, patience):
        overlapping = _push_pairs(position, push, radius, pairs)
        overlapping |= _push_walls(position, push, radius, touches, walls)
        if meshes is not None:
            overlapping |= _push_meshes(position, push, radius, meshes, longest)
        if not overlapping:
            return taken, True
        farthest = 0.0
        for ball in range(len(position)):
            travelled = 0.0
            for axis in range(3):
                step = MOMENTUM * move[ball, axis] + STRIDE * push[ball, axis]
                move[ball, axis] = min(max(step, -longest[ball]), longest[ball])
                position[ball, axis] += move[ball, axis]
                push[ball, axis] = 0.0
                travelled += (position[ball, axis] - anchor[ball, axis]) ** 2
            farthest = max(farthest, travelled)
        if farthest > allowance**2:
            return taken, False
    return patience, False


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


@kernel
def _push_meshes(position: Floats, push: Floats, radius: Floats, meshes: _Meshes, longest: Floats) -> bool:
    """Also sets the `longest` move along each axis that cannot carry a centre through a mesh."""
    grids, frame, balls, touches, offsets, notes = meshes
    for ball in range(len(position)):
        for axis in range(3):
            balls[ball, axis] = position[ball, axis]
        for mesh in range(len(grids.grids)):
            find_touches(grids, mesh, balls[ball], frame, touches[ball], offsets, notes)
    overlapping = False
    for ball in range(len(position)):
        longest[ball] = 0.5 * radius[ball]
        for touch in range(touches.shape[1]):
            x, y, z = touches[ball, touch, 0], touches[ball, touch, 1], touches[ball, touch, 2]
            distance = np.sqrt(x * x + y * y + z * z)
            if distance > 0:
                if grids.grids[touch // TOUCHES, ON_DRUM]:
                    x, y = frame[_COS] * x - frame[_SIN] * y, frame[_SIN] * x + frame[_COS] * y
                share = (1 + SWELLING) * radius[ball] / distance - 1
                push[ball, 0] += share * x
                push[ball, 1] += share * y
                push[ball, 2] += share * z
                overlapping |= distance <= radius[ball]
                longest[ball] = min(longest[ball], 0.5 * distance)
    return overlapping


@on_lanes(1)
def _push_from_wall(lanes: Lanes, wall: Any, centre: Any, radius: Any, push: Any) -> Any:
    """Adds to one ball's push, and returns its true gap to the wall."""
    distance, normal = clearance_of_row(lanes, wall, Vec3(*lanes.broadcast(centre, 3)))
    (size,) = lanes.broadcast(radius, 1)
    depth = maximum((1 + SWELLING) * size - distance, 0.0)
    lanes.store_columns(push, flatten(Vec3(*lanes.broadcast(push, 3)) + depth * normal))
    return lanes.first(distance - size)
