"""Which balls are near one another, or near a wall, on the CPU."""

import numpy as np
from numba.core import cgutils
from numpy.typing import NDArray

from dem.mesh_grid import MeshGrids, least_distance
from dem.native.jit import compiled, kernel
from dem.native.lanes import Lanes, Pointer, Value, on_lanes
from dem.physics.algebra import Vec3
from dem.physics.records import columns, flatten, from_rows, unflatten, width
from dem.physics.triangles import TOUCHES
from dem.physics.walls import MESH, SHAPES, Clearance, Wall, turns
from dem.system import Floats, Indices

_SHAPE, _SIZE = columns(Wall).shape, columns(Wall).size
# Cells widen when there would be more than this many for each ball.
MOST_CELLS_PER_BALL = 16


def close_pairs(position: Floats, reach: Floats, chamber: Indices, of: slice = slice(None)) -> Indices:
    """Sorted rows (i, j), i < j, of balls in one chamber whose distance is under reach[i] + reach[j].

    Only pairs with a ball in the run `of` are found, so that threads can share a search.
    """
    first, end, _ = of.indices(len(position))
    pairs = _close_pairs(*_plain(position, reach, chamber), first, end)
    if not first:
        return pairs
    earlier = pairs[:, 1] < first
    crossing = pairs[earlier, ::-1]
    return np.concatenate([crossing[np.argsort(crossing[:, 0], kind="stable")], pairs[~earlier]])


def close_walls(
    position: Floats,
    reach: Floats,
    chamber: Indices,
    wall_rows: Floats,
    on_drum: tuple[Floats, Floats] | None = None,
    meshes: MeshGrids | None = None,
) -> Indices:
    """Sorted rows (ball, wall of its chamber) whose distance is under reach[ball], or for a mesh may be.

    `on_drum` holds the positions in the drum's axes and the reaches that count for the walls that turn.
    """
    near, rows = (
        np.zeros((len(position), wall_rows.shape[1]), np.bool_),
        np.require(wall_rows, float, ["C", "W"]),
    )
    turning = np.ascontiguousarray(turns(from_rows(Wall, rows)) > 0.5)
    _mark_near(*_plain(position, reach, chamber), rows, ~turning, meshes, near)
    if turning.any():
        _mark_near(*_plain(*(on_drum or (position, reach)), chamber), rows, turning, meshes, near)
    return np.ascontiguousarray(np.argwhere(near), dtype=np.int32)


def clearance_of_row(lanes: Lanes, row: Pointer, point: Vec3) -> Clearance:
    """For one lane: `clearance` from a wall's row, which computes that wall's shape alone."""
    builder, wall = lanes.builder, unflatten(Wall, lanes.broadcast(row, width(Wall)))
    found = cgutils.alloca_once(builder, lanes.type.element, size=width(Clearance), zfill=True)
    for index, shape in enumerate(SHAPES):
        with builder.if_then(builder.fcmp_ordered("==", lanes.first(wall.shape), lanes.first(index))):
            lanes.store_columns(found, flatten(shape(wall, point)))
    return unflatten(Clearance, lanes.load_columns(found, width(Clearance)))


def _plain(position: Floats, reach: Floats, chamber: Indices) -> tuple[Floats, Floats, Indices]:
    """One array type each, so that each search compiles once."""
    return (
        np.require(position, float, ["C", "W"]),
        np.require(reach, float, ["C", "W"]),
        np.require(chamber, np.int32, ["C", "W"]),
    )


@on_lanes(1)
def wall_distance(lanes: Lanes, wall: Pointer, point: Pointer) -> Value:
    """From compiled code: the distance from a wall's row to a row that starts with x, y, z."""
    return lanes.first(clearance_of_row(lanes, wall, Vec3(*lanes.broadcast(point, 3))).distance)


@kernel
def _mark_near(
    position: Floats,
    reach: Floats,
    chamber: Indices,
    wall_rows: Floats,
    chosen: NDArray[np.bool_],
    meshes: MeshGrids | None,
    near: NDArray[np.bool_],
) -> None:
    """For the `chosen` of (chambers, walls)."""
    for ball in range(len(position)):
        for wall in range(wall_rows.shape[1]):
            if chosen[chamber[ball], wall]:
                row = wall_rows[chamber[ball], wall]
                distance = wall_distance(row, position[ball])
                if meshes is not None:  # noqa: SIM102  Numba drops the branch only if the test stands alone.
                    if row[_SHAPE] == MESH:
                        distance = least_distance(meshes, int(row[_SIZE]) // TOUCHES, position[ball])
                near[ball, wall] = distance < reach[ball]


@compiled
def _close_pairs(position: Floats, reach: Floats, chamber: Indices, first: int, end: int) -> Indices:
    """Each ball of the run, beside its partners that come later or lie before the run."""
    count = len(position)
    cell, row, sheet, cells = _cells(position, reach)

    # A counting sort by cell, with the positions copied so that three cells in a row read as one run.
    starts = np.zeros(cells + 2, np.int32)
    for ball in range(count):
        starts[cell[ball] + 2] += 1
    for index in range(2, cells + 2):
        starts[index] += starts[index - 1]
    members, spheres = np.empty(count, np.int32), np.empty((count, 4))
    for ball in range(count):
        slot = starts[cell[ball] + 1]
        starts[cell[ball] + 1] += 1
        members[slot] = ball
        for axis in range(3):
            spheres[slot, axis] = position[ball, axis]
        spheres[slot, 3] = reach[ball]

    pairs, partners, total = np.empty((4 * (end - first) + 16, 2), np.int32), np.empty(count + 1, np.int32), 0
    for ball in range(first, end):
        x, y, z, own = position[ball, 0], position[ball, 1], position[ball, 2], reach[ball]
        found = 0
        for run in range(9):
            middle = cell[ball] + (run // 3 - 1) * sheet + (run % 3 - 1) * row
            for slot in range(np.uint32(starts[middle - 1]), np.uint32(starts[middle + 2])):
                apart = (
                    (spheres[slot, 0] - x) ** 2 + (spheres[slot, 1] - y) ** 2 + (spheres[slot, 2] - z) ** 2
                )
                other = partners[np.uint32(found)] = members[slot]
                found += (apart < (own + spheres[slot, 3]) ** 2) & ((other > ball) | (other < first))
        if total + found > len(pairs):
            pairs = _grown(pairs, total, 3 * (total + found) // 2)
        total = _append_sorted(pairs, total, ball, partners, found, chamber)
    return pairs[:total]


@compiled
def _cells(position: Floats, reach: Floats) -> tuple[NDArray[np.int64], int, int, int]:
    """Each ball's cell, the strides of a row and a sheet, and the cell count; the grid has an empty rim."""
    low, span = np.zeros(3), np.zeros(3)
    widest = 1e-12
    for ball in range(len(position)):
        widest = max(widest, 2 * reach[ball])
    for axis in range(3 if len(position) else 0):
        lowest = highest = position[0, axis]
        for ball in range(len(position)):
            lowest, highest = min(lowest, position[ball, axis]), max(highest, position[ball, axis])
        low[axis], span[axis] = lowest, highest - lowest
    allowed = MOST_CELLS_PER_BALL * len(position) + 64
    while (span[0] / widest + 3) * (span[1] / widest + 3) * (span[2] / widest + 3) > allowed:
        widest *= 1.25
    sizes = np.empty(3, np.int64)
    for axis in range(3):
        if not np.isfinite(span[axis]):
            raise ValueError("positions must be finite")
        sizes[axis] = int(span[axis] / widest) + 3
    cell = np.zeros(len(position), np.int64)
    for ball in range(len(position)):
        for axis in range(3):
            place = int((position[ball, axis] - low[axis]) / widest) + 1
            cell[ball] = cell[ball] * sizes[axis] + min(max(place, 1), sizes[axis] - 2)
    return cell, sizes[2], sizes[1] * sizes[2], sizes[0] * sizes[1] * sizes[2]


@compiled
def _grown(pairs: Indices, used: int, capacity: int) -> Indices:
    larger = np.empty((capacity, 2), np.int32)
    for index in range(used):
        larger[index, 0], larger[index, 1] = pairs[index, 0], pairs[index, 1]
    return larger


@kernel
def _append_sorted(
    pairs: Indices, total: int, ball: int, partners: Indices, found: int, chamber: Indices
) -> int:
    first = total
    for index in range(found):
        other = partners[index]
        if chamber[other] == chamber[ball]:
            slot = total
            while slot > first and pairs[slot - 1, 1] > other:
                pairs[slot, 1] = pairs[slot - 1, 1]
                slot -= 1
            pairs[slot, 1], pairs[total, 0] = other, ball
            total += 1
    return total
