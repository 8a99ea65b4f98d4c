"""A grid over each mesh that says, for any point, which triangles a ball there could touch.

It is made once, in the mesh's own axes, so stepping needs no search and no list that could go stale.
"""

import math
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from dem.errors import InputError
from dem.native.jit import compiled, kernel
from dem.native.lanes import WIDEST, Index, Lanes, Pointer, on_lanes, padded
from dem.physics.algebra import Real, Vec3, dot
from dem.physics.records import columns, flatten, from_rows, to_rows, unflatten, width
from dem.physics.triangles import TOUCHES, Triangle, offset_from, triangle
from dem.physics.walls import MESH
from dem.system import Floats, Indices, System

CELLS_PER_RADIUS = 3
MOST_CELLS = 4_000_000
MOST_MEMBERS = 200_000_000
MARGIN = 4.0
"""Round the mesh, in largest radii: further than any ball's reach in a neighbour list."""
SLACK = 0.1
"""A cell also lists the triangles that a ball would touch if it were this much larger."""
FLOOR_STEPS = 16
TRIANGLE_ROW = padded(width(Triangle))
OFFSET_BLOCK = (4, WIDEST)
"""Offsets are written in blocks: x, y, z and the squared length, of one triangle in each lane."""


class Grid(NamedTuple):
    origin: Vec3  # m
    cell_size: Real  # m
    cells: Vec3  # along each axis
    first_cell: Real  # its row in `MeshGrids.cells`
    on_drum: Real


GRID = columns(Grid)
ORIGIN, CELL_SIZE, CELLS, FIRST_CELL, ON_DRUM = GRID.origin.x, GRID.cell_size, GRID.cells.x, *GRID[-2:]
START, FLOOR = range(2)


class MeshGrids(NamedTuple):
    """All of one system's meshes."""

    grids: Floats  # a Grid for each
    cells: (
        Indices  # where each cell's members START, and a FLOOR under its distance, in FLOOR_STEPS of a cell
    )
    members: Indices  # rows of `triangles`, ascending within a cell
    triangles: Floats
    most_members: int  # of one cell


_made: WeakKeyDictionary[object, dict[float, MeshGrids]] = WeakKeyDictionary()


def grids_of(system: System) -> MeshGrids | None:
    """None if the system has no mesh."""
    if not system.meshes:
        return None
    radius, parts, rows = float(system.radius.max()), [], []
    for number, mesh in enumerate(system.meshes):
        if radius not in _made.setdefault(mesh, {}):
            _made[mesh] = {radius: _grid(mesh.corners, radius)}
        parts.append(_made[mesh][radius])
        wall = next(wall for wall in system.walls[0] if (wall.shape, wall.size) == (MESH, number * TOUCHES))
        rows.append([*parts[-1].grids, sum(len(part.cells) for part in parts[:-1]), wall.on_drum])
    if len(parts) == 1:
        return parts[0]._replace(grids=np.array(rows))
    first_member = np.cumsum([0, *(len(part.members) for part in parts)], dtype=np.int32)
    first_triangle = np.cumsum([0, *(len(part.triangles) for part in parts)], dtype=np.int32)
    return MeshGrids(
        np.array(rows),
        np.concatenate(
            [part.cells + np.array([first_member[n], 0], np.int32) for n, part in enumerate(parts)]
        ),
        np.concatenate([part.members + first_triangle[n] for n, part in enumerate(parts)]),
        np.concatenate([part.triangles for part in parts]),
        max(part.most_members for part in parts),
    )


@kernel
def cell_at(grid: Floats, x: float, y: float, z: float) -> int:
    """A point outside the grid gets the nearest cell, which holds no triangle."""
    cell = 0
    for axis, coordinate in enumerate((x, y, z)):
        place = (coordinate - grid[ORIGIN + axis]) / grid[CELL_SIZE]
        count = int(grid[CELLS + axis])
        cell = cell * count + (int(min(place, count - 1)) if place > 0 else 0)
    return cell + int(grid[FIRST_CELL])


@kernel
def least_distance(meshes: MeshGrids, mesh: int, point: Floats) -> float:
    """The mesh is no nearer than this to a point in its own axes."""
    grid = meshes.grids[mesh]
    return meshes.cells[cell_at(grid, point[0], point[1], point[2]), FLOOR] * grid[CELL_SIZE] / FLOOR_STEPS


@on_lanes(WIDEST)
def write_offsets(
    lanes: Lanes,
    triangles: Pointer,
    members: Pointer,
    first: Index,
    end: Index,
    point: Pointer,
    block: Pointer,
) -> None:
    """One OFFSET_BLOCK, from the members `first` onward to the point."""
    numbers = (lanes.index(members, place) for place in lanes.run_of(first, end))
    rows = [lanes.at(triangles, number, TRIANGLE_ROW) for number in numbers]
    offset = offset_from(
        unflatten(Triangle, lanes.gather(rows, width(Triangle))), Vec3(*lanes.broadcast(point, 3))
    )
    lanes.store_columns(block, [*flatten(offset), dot(offset, offset)])


def _grid(corners: Floats, radius: float) -> MeshGrids:
    """For one mesh; `grids` holds only the geometry of its Grid."""
    from scipy.ndimage import distance_transform_edt

    rows = np.zeros((len(corners), TRIANGLE_ROW))
    rows[:, : width(Triangle)] = to_rows(triangle(*(from_rows(Vec3, corners[:, k]) for k in range(3))))
    span = np.ptp(corners, axis=(0, 1)) + 2 * MARGIN * radius
    size = max(radius / CELLS_PER_RADIUS, (span.prod() / MOST_CELLS) ** (1 / 3))
    while (counts := np.ceil(span / size).astype(np.int64) + 4).prod() > 1.5 * MOST_CELLS:
        size *= 1.2
    origin = corners.min(axis=(0, 1)) - MARGIN * radius - 2 * size
    half_diagonal = size * math.sqrt(3) / 2 * (1 + 1e-9)
    reach = (1 + SLACK) * radius + half_diagonal
    low, high = (
        np.clip(np.floor((corner - origin) / size), 0, counts - 1).astype(np.int64)
        for corner in (corners.min(axis=1) - reach, corners.max(axis=1) + reach)
    )
    place = np.concatenate([origin, [size]])
    distance, ends = np.full(counts, np.inf), np.zeros(counts.prod() + 1, np.int64)
    _visit(rows, low, high, place, reach, distance, ends[1:], np.zeros(0, np.int32))
    if (starts := np.cumsum(ends))[-1] > MOST_MEMBERS:
        raise InputError(
            f"the mesh's {len(corners):,} triangles are too fine for balls of {2e3 * radius:g} mm: "
            "export it with a coarser tolerance"
        )
    members = np.zeros(starts[-1], np.int32)
    _visit(rows, low, high, place, reach, distance, starts.copy(), members)
    # Further out, count cells to the nearest one through which the surface may pass.
    estimate = size * distance_transform_edt(distance > half_diagonal) - half_diagonal
    floor = np.where(np.isfinite(distance), distance, np.maximum(estimate, reach)) - half_diagonal
    steps = np.floor(np.maximum(floor, 0.0) * FLOOR_STEPS / size).ravel()
    cells = np.column_stack([starts, np.append(steps, 0)]).astype(np.int32)
    return MeshGrids(np.concatenate([place, counts]), cells, members, rows, int(np.diff(starts).max()))


@compiled
def _visit(
    triangles: Floats,
    low: NDArray[np.int64],
    high: NDArray[np.int64],
    place: Floats,
    reach: float,
    distance: Floats,
    ends: NDArray[np.int64],
    members: Indices,
) -> None:
    """Count each triangle in the cells whose centres are within `reach`, and enter it if there is room."""
    centre, size = np.empty(3), place[3]
    for number in range(len(triangles)):
        for i in range(low[number, 0], high[number, 0] + 1):
            for j in range(low[number, 1], high[number, 1] + 1):
                k = low[number, 2]
                while k <= high[number, 2]:
                    for axis, index in enumerate((i, j, k)):
                        centre[axis] = place[axis] + (index + 0.5) * size
                    apart = np.sqrt(_square_distance(triangles[number], centre))
                    if apart < reach:
                        cell = (i * distance.shape[1] + j) * distance.shape[2] + k
                        distance[i, j, k] = min(distance[i, j, k], apart)
                        if len(members):
                            members[ends[cell]] = number
                        ends[cell] += 1
                    k += 1 + int(max(apart - reach, 0.0) / size)


@on_lanes(1)
def _square_distance(lanes: Lanes, row: Pointer, point: Pointer) -> Real:
    offset = offset_from(
        unflatten(Triangle, lanes.broadcast(row, width(Triangle))), Vec3(*lanes.broadcast(point, 3))
    )
    return lanes.first(dot(offset, offset))
