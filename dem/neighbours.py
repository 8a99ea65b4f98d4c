"""Which balls are near one another, or near a wall, on the CPU."""

import numpy as np
from numba.core import cgutils
from numpy.typing import NDArray

from dem.mesh_grid import MeshGrids, least_distance
from dem.native.jit import compiled, kernel
from dem.native.lanes import Index, Lanes, Pointer, on_lanes
from dem.native.masks import BYTE, bits, ones
from dem.pair_search import REACH, SPHERE_ROW, overlapping_pairs
from dem.physics.algebra import Vec3, sqrt
from dem.physics.records import columns, flatten, unflatten, width
from dem.physics.shafts import Frame, in_drum_axes
from dem.physics.triangles import TOUCHES
from dem.physics.walls import MESH, SHAPES, Clearance, Wall, turns
from dem.system import Floats, Indices

_SHAPE, _SIZE = columns(Wall).shape, columns(Wall).size
_FRAME = width(Frame)


def close_pairs(position: Floats, reach: Floats, chamber: Indices, of: slice = slice(None)) -> Indices:
    """Sorted rows (i, j), i < j, of balls in one chamber whose distance is under reach[i] + reach[j].

    Only pairs with a ball in the run `of` are found, so that threads can share a search.
    """
    first, end, _ = of.indices(len(position))
    return overlapping_pairs(*_plain(position, reach, chamber), first, end, np.empty(0, np.uint32))


def close_walls(
    position: Floats,
    reach: Floats,
    chamber: Indices,
    wall_rows: Floats,
    frame: Frame | None = None,
    meshes: MeshGrids | None = None,
) -> Indices:
    """Sorted rows (ball, wall of its chamber) whose distance is under reach[ball], or for a mesh may be."""
    rows, shafts = np.require(wall_rows, float, ["C", "W"]), np.array(frame or Frame(), float)
    return reached_walls(*_plain(position, reach, chamber), rows, shafts, 0.0, meshes)


def clearance_of_row(lanes: Lanes, row: Pointer, point: Vec3) -> Clearance:
    """`clearance` from one wall's row, which computes that wall's shape alone."""
    builder, wall = lanes.builder, unflatten(Wall, lanes.broadcast(row, width(Wall)))
    found = cgutils.alloca_once(builder, lanes.type.element, size=lanes.count * width(Clearance), zfill=True)
    for index, shape in enumerate(SHAPES):
        with builder.if_then(builder.fcmp_ordered("==", lanes.first(wall.shape), lanes.first(index))):
            lanes.store_columns(found, flatten(shape(wall, point)))
    return unflatten(Clearance, lanes.load_columns(found, width(Clearance)))


def _plain(position: Floats, reach: Floats, chamber: Indices) -> tuple[Floats, Indices]:
    """One array type each, so that each search compiles once."""
    spheres = np.empty((len(position), SPHERE_ROW))
    spheres[:, :REACH], spheres[:, REACH] = position, reach
    return spheres, np.require(chamber, np.int32, ["C", "W"])


@compiled
def reached_walls(
    spheres: Floats, chamber: Indices, wall_rows: Floats, frame: Floats, turn: float, meshes: MeshGrids | None
) -> Indices:
    """`close_walls` for compiled code. The drum's walls count as far as they could `turn`, in rad."""
    near = np.zeros((len(spheres) // BYTE + 1, wall_rows.shape[1]), np.uint8)
    setting, placed = np.empty(_FRAME + 1), np.empty((SPHERE_ROW, BYTE))
    for column in range(_FRAME):
        setting[column] = frame[column]
    setting[_FRAME] = turn
    count = _mark_near(spheres, chamber, wall_rows, setting, meshes, placed, np.empty(3), near)
    found = np.empty((count + 1, 2), np.int32)
    _list_marked(near, np.empty(near.shape[1] + 1, np.uint32), found)
    return found[:count]


@kernel
def _mark_near(
    spheres: Floats,
    chamber: Indices,
    wall_rows: Floats,
    setting: Floats,
    meshes: MeshGrids | None,
    placed: Floats,
    point: Floats,
    near: NDArray[np.uint8],
) -> int:
    """A bit for each ball and wall. Returns how many are set."""
    count = first = 0
    while first < len(spheres):
        block, end = first // BYTE, first + 1
        while end < min(len(spheres), (block + 1) * BYTE) and chamber[end] == chamber[first]:
            end += 1
        for wall in range(wall_rows.shape[1]):
            row = wall_rows[chamber[first], wall]
            byte = _reaches(spheres, first, end, row, setting, placed)
            if meshes is not None:  # noqa: SIM102  Numba drops the branch only if the test stands alone.
                if row[_SHAPE] == MESH:
                    byte = _may_reach_mesh(meshes, int(row[_SIZE]) // TOUCHES, placed, point)
            byte &= (1 << (end - first)) - 1
            near[block, wall] |= byte << (first % BYTE)
            count += ones(byte)
        first = end
    return count


@on_lanes(BYTE, counts=True)
def _reaches(
    lanes: Lanes, spheres: Pointer, first: Index, end: Index, row: Pointer, setting: Pointer, placed: Pointer
) -> Index:
    """Which of the spheres reach the wall. Leaves them in `placed`, in the wall's own axes."""
    rows = [lanes.at(spheres, index, SPHERE_ROW) for index in lanes.run_of(first, end)]
    x, y, z, reach = lanes.gather(rows, SPHERE_ROW)
    *frame, turn = lanes.broadcast(setting, _FRAME + 1)
    lanes.store_columns(placed, [x, y, z, reach])
    turning = turns(unflatten(Wall, lanes.broadcast(row, width(Wall))))
    with lanes.builder.if_then(lanes.builder.fcmp_ordered(">", lanes.first(turning), lanes.first(0.5))):
        turned = in_drum_axes(Vec3(x, y, z), Frame(*frame))
        lanes.store_columns(placed, [*flatten(turned), reach + turn * sqrt(x * x + y * y)])
    *point, reach = lanes.load_columns(placed, SPHERE_ROW)
    return bits(lanes, clearance_of_row(lanes, row, Vec3(*point)).distance < reach)


@kernel
def _may_reach_mesh(meshes: MeshGrids, mesh: int, placed: Floats, point: Floats) -> int:
    byte = 0
    for lane in range(BYTE):
        for axis in range(3):
            point[axis] = placed[axis, lane]
        byte |= (least_distance(meshes, mesh, point) < placed[REACH, lane]) << lane
    return byte


@kernel
def _list_marked(near: NDArray[np.uint8], marked: NDArray[np.uint32], found: Indices) -> None:
    count = 0
    for block in range(np.uint32(len(near))):
        walls = 0
        for wall in range(np.uint32(near.shape[1])):
            marked[np.uint32(walls)] = wall
            walls += near[block, wall] != 0
        for lane in range(BYTE):
            for index in range(np.uint32(walls)):
                found[np.uint32(count), 0], found[np.uint32(count), 1] = block * BYTE + lane, marked[index]
                count += (near[block, marked[index]] >> lane) & 1
