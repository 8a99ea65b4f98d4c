"""Local porosity from the radical Voronoi cells of the balls (Gellatly and Finney 1982).

A ball's cell is the space in which |x - centre|^2 - radius^2 is less than for any other ball. It holds the
whole ball whatever the sizes, and the cells of a filled region add up to the region. Walls cut the cells
exactly, curved ones too.

At a free surface a cell has no natural end. One that stretches more than `reach` largest diameters past its
ball is called open, and has neither volume nor porosity.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree

from dem.errors import InputError
from dem.native.jit import compiled
from dem.system import Floats
from packing import measures
from packing.polyhedra import cut_cube, farthest_corner, volume, volume_in_cylinder
from packing.regions import Box, Ring

FIRST_NEIGHBOURS = 40
"""Enough for most cells. The others are cut again, with three times as many each time."""
NEIGHBOURS_AT_ONCE = 200_000
PIERCING = 0.2
"""A ball that lies more than this share of its radius beyond a wall is not in the region."""


class Cells(NamedTuple):
    """One value for each ball."""

    volume: Floats  # NaN if open
    porosity: Floats  # 1 - ball volume/cell volume; NaN if open, or if the ball is not in the region
    open: NDArray[np.bool_]  # at a free surface, or in flight

    @property
    def mean_porosity(self) -> float:
        """Of all the cells that have a porosity, taken together; NaN if there are none."""
        known = np.isfinite(self.porosity)
        return (
            float(np.average(self.porosity[known], weights=self.volume[known])) if known.any() else math.nan
        )


def voronoi_cells(
    position: ArrayLike,
    radius: ArrayLike,
    region: Ring | Box,
    *,
    planes: ArrayLike | None = None,
    chamber: ArrayLike | None = None,
    reach: float = 1.0,
) -> Cells:
    """Each ball's cell within `region`, whose faces are walls.

    `planes` are further walls, such as vanes: rows (nx, ny, nz, offset) that leave normal . x > offset open.
    Their shape is (walls, 4), or (balls, walls, 4) to give each ball its own. Balls whose `chamber` numbers
    differ do not bound each other.
    """
    position, radius = measures.as_balls(position, radius)
    if not 0 < reach < math.inf:
        raise InputError(f"reach is {reach}: give a positive number of diameters")
    largest = float(radius.max(initial=0.0))
    limit = radius + 2 * reach * largest
    walls = _walls(position, region, planes)
    inner, outer = (float(region.inner), float(region.outer)) if isinstance(region, Ring) else (0.0, math.inf)
    distance = measures.axis_distance(position)
    clearance = np.minimum(walls[:, :, 3].min(axis=1), distance - inner if inner else math.inf)
    if inner:
        # What lies outside the core and within a ball's limit lies outside this chord of the core.
        chord = (distance**2 + limit**2 - inner**2) / (2 * np.maximum(distance, 1e-9 * inner))
        walls = np.concatenate([walls, np.column_stack([-_outward(position), chord])[:, None]], axis=1)

    # A fourth coordinate keeps the chambers out of one another's sight.
    sight = 2 * (1 + 2 * reach) * largest
    points = np.column_stack([position, 2 * sight * measures.as_chambers(chamber, len(radius))])
    tree, volumes = KDTree(points), np.full(len(radius), np.nan)
    todo, count = tree.indices, FIRST_NEIGHBOURS
    while len(todo):
        unsure = []
        for balls in np.array_split(todo, min(1 + len(todo) * count // NEIGHBOURS_AT_ONCE, len(todo))):
            near = tree.query(points[balls], count, distance_upper_bound=sight)[1]
            sure = _measure(position, radius, limit, walls, inner, outer, largest, balls, near, volumes)
            unsure.append(balls[~sure])
        todo, count = np.concatenate(unsure), 3 * count

    held = (clearance > (1 - PIERCING) * radius) & (volumes > 0)
    return Cells(
        volumes, 1 - measures.ball_volume(radius) / np.where(held, volumes, np.nan), np.isnan(volumes)
    )


def _outward(position: Floats) -> Floats:
    angle = np.arctan2(position[:, 1], position[:, 0])
    return np.column_stack([np.cos(angle), np.sin(angle), np.zeros(len(angle))])


def _walls(position: Floats, region: Ring | Box, planes: ArrayLike | None) -> Floats:
    """(balls, walls, 4): the direction and distance from each ball to each flat wall and the drum."""
    own = np.zeros((0, 4)) if planes is None else np.asarray(planes, dtype=np.float64)
    fits = own.ndim >= 2 and own.shape[-1] == 4 and own.shape[:-2] in ((), (len(position),))
    if not (fits and np.isfinite(own).all() and own[..., :3].any(axis=-1).all()):
        raise InputError(
            f"planes, of shape {own.shape}, must be finite rows (nx, ny, nz, offset) with a normal that is "
            f"not zero: (walls, 4), or ({len(position)}, walls, 4) to give each ball its own"
        )
    if isinstance(region, Ring):
        faces = np.array([[0.0, 0.0, 1.0, region.bottom], [0.0, 0.0, -1.0, -region.top]])
        drum = np.column_stack([-_outward(position), np.full(len(position), -region.outer)])[:, None]
    else:
        faces = np.column_stack(
            [np.vstack([np.eye(3), -np.eye(3)]), [*region.low, *np.negative(region.high)]]
        )
        drum = np.zeros((0, 4))
    parts = [np.broadcast_to(part, (len(position), *part.shape[-2:])) for part in (faces, drum, own)]
    walls = np.concatenate(parts, axis=1)
    walls /= -np.linalg.norm(walls[:, :, :3], axis=2, keepdims=True)
    walls[:, :, 3] -= np.einsum("bwx,bx->bw", walls[:, :, :3], position)
    return walls


@compiled
def _measure(
    position: Floats,
    radius: Floats,
    limit: Floats,
    walls: Floats,
    inner: float,
    outer: float,
    largest: float,
    balls: NDArray[np.int64],
    near: NDArray[np.int64],
    volumes: Floats,
) -> NDArray[np.bool_]:
    """Fill in the volumes of the closed cells. Returns for which balls those `near` were enough."""
    sure, first = np.zeros(len(balls), np.bool_), walls.shape[1]
    planes, room = np.empty((first + near.shape[1], 4)), min(first + near.shape[1] + 16, 2000)
    face_planes, corners, counts = np.empty((room, 4)), np.empty((room, room, 3)), np.empty(room, np.int32)
    for row, ball in enumerate(balls):
        for wall in range(first):
            for column in range(4):
                planes[wall, column] = walls[ball, wall, column]
        count, seen = _radical_planes(position, radius, ball, near[row], planes[first:])
        faces = cut_cube(limit[ball], planes[: first + count], face_planes, corners, counts)
        cell = face_planes, corners, counts[: max(faces, 0)]
        extent = farthest_corner(corners, cell[2]) if faces >= 0 else math.inf
        # No ball beyond this distance has its radical plane within the cell's extent.
        span = min(extent, limit[ball])
        sure[row] = seen >= span + math.sqrt(span**2 + largest**2 - radius[ball] ** 2)
        if sure[row] and extent < limit[ball]:
            x, y = position[ball, 0], position[ball, 1]
            cut_by_drum = math.hypot(x, y) + extent > outer
            inside = volume_in_cylinder(*cell, x, y, outer) if cut_by_drum else volume(*cell)
            if inner > 0 and math.hypot(x, y) - extent < inner:
                inside -= volume_in_cylinder(*cell, x, y, inner)
            volumes[ball] = max(inside, 0.0)
    return sure


@compiled
def _radical_planes(
    position: Floats, radius: Floats, ball: int, near: NDArray[np.int64], planes: Floats
) -> tuple[int, float]:
    """Write the planes between a ball and those `near`. Returns their count, and how far the search saw."""
    count, apart = 0, 0.0
    for other in near:
        if other == len(radius):
            return count, math.inf
        for axis in range(3):
            planes[count, axis] = position[other, axis] - position[ball, axis]
        apart = math.sqrt(planes[count, 0] ** 2 + planes[count, 1] ** 2 + planes[count, 2] ** 2)
        if apart > 0:
            for axis in range(3):
                planes[count, axis] /= apart
            planes[count, 3] = (apart**2 + radius[ball] ** 2 - radius[other] ** 2) / (2 * apart)
            count += 1
    return count, apart
