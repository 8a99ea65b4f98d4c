"""Finds each ball's touches on the meshes, on the CPU. `dem.physics.triangles` holds the rules."""

import numpy as np

from dem.mesh_grid import OFFSET_BLOCK, ON_DRUM, SLACK, START, MeshGrids, cell_at, grids_of, write_offsets
from dem.native.jit import kernel
from dem.native.lanes import QUAD, WIDEST, Lanes, Pointer, on_lanes
from dem.physics.algebra import Real, Vec3
from dem.physics.records import flatten, unflatten, width
from dem.physics.shafts import Frame, in_drum_axes
from dem.physics.triangles import TOUCHES, Touches, in_their_places, is_hidden
from dem.system import Floats, State, System

TOUCH_ROW = QUAD
RADIUS = 3
"""Rows of balls start with x, y, z and the radius."""
_POINT, _OFFSET, _FOUND = 0, 1, 2  # rows of the notes


def touches_now(system: System, state: State) -> Floats:
    """The touches that the next step will find, as (balls, touches, 3), in each mesh's own axes."""
    touches, meshes = touch_rows(system, state), grids_of(system)
    if meshes is not None:
        balls = np.column_stack([state.position, system.radius])
        _find_all(meshes, balls, np.array(state.frame, float), touches, *scratch_for(meshes))
    return touches[:-2, :, :3]


def touch_rows(system: System, state: State) -> Floats:
    """The state's touches in rows of TOUCH_ROW, for its balls and for two more that touch nothing."""
    rows = np.zeros((len(system.radius) + 2, TOUCHES * len(system.meshes), TOUCH_ROW))
    if state.touches is not None and state.touches.shape[1] == rows.shape[1]:
        rows[:-2, :, :3] = state.touches
    return rows


def scratch_for(meshes: MeshGrids | None) -> tuple[Floats, Floats]:
    """One thread's offsets and notes."""
    blocks = 0 if meshes is None else meshes.most_members // WIDEST + 1
    return np.zeros((blocks, *OFFSET_BLOCK)), np.zeros((_FOUND + TOUCHES, TOUCH_ROW))


@kernel
def find_touches(
    meshes: MeshGrids, mesh: int, ball: Floats, frame: Floats, touches: Floats, offsets: Floats, notes: Floats
) -> None:
    """Replace one ball's touches on one mesh."""
    own, found = touches[mesh * TOUCHES : (mesh + 1) * TOUCHES], notes[_FOUND:]
    count = _write_offsets(meshes, mesh, ball, frame, offsets, notes[_POINT])
    if _pick(offsets, count, ball[RADIUS], notes[_OFFSET], found):
        _place(found, own)
    else:
        _clear(own)


@kernel
def may_touch(
    meshes: MeshGrids,
    mesh: int,
    ball: Floats,
    allowance: float,
    frame: Floats,
    touches: Floats,
    offsets: Floats,
    notes: Floats,
) -> bool:
    """Whether the ball could touch the mesh after moving by `allowance`. If not, its touches are cleared."""
    if allowance > SLACK * ball[RADIUS]:
        return True
    for index in range(_write_offsets(meshes, mesh, ball, frame, offsets, notes[_POINT])):
        if offsets[index // WIDEST, 3, index % WIDEST] < (ball[RADIUS] + allowance) ** 2:
            return True
    _clear(touches[mesh * TOUCHES :])
    return False


@kernel
def _find_all(
    meshes: MeshGrids, balls: Floats, frame: Floats, touches: Floats, offsets: Floats, notes: Floats
) -> None:
    for mesh in range(len(meshes.grids)):
        for ball in range(len(balls)):
            find_touches(meshes, mesh, balls[ball], frame, touches[ball], offsets, notes)


@kernel
def _write_offsets(
    meshes: MeshGrids, mesh: int, ball: Floats, frame: Floats, offsets: Floats, point: Floats
) -> int:
    """From each triangle of the ball's cell. Returns how many there are."""
    grid = meshes.grids[mesh]
    for axis in range(3):
        point[axis] = ball[axis]
    if grid[ON_DRUM]:
        _turn_with_drum(point, frame)
    cell = cell_at(grid, point[0], point[1], point[2])
    start, stop = meshes.cells[cell, START], meshes.cells[cell + 1, START]
    for block in range((stop - start + WIDEST - 1) // WIDEST):
        write_offsets(meshes.triangles, meshes.members, start + block * WIDEST, stop, point, offsets[block])
    return stop - start


@kernel
def _pick(offsets: Floats, count: int, radius: float, offset: Floats, found: Floats) -> int:
    """Fill `found`, nearest first, with the overlaps that no earlier one hides. Returns how many."""
    _clear(found)
    for touch in range(TOUCHES):
        nearest, overlaps = radius * radius, 0
        for index in range(np.uint32(count)):
            block, lane = index // WIDEST, index % WIDEST
            if offsets[block, 3, lane] < radius * radius:
                for axis in range(3):
                    offset[axis] = offsets[block, axis, lane]
                if touch == 0 or not _is_hidden(offset, found):
                    overlaps += 1
                    if offsets[block, 3, lane] < nearest:
                        nearest = offsets[block, 3, lane]
                        for axis in range(3):
                            found[touch, axis] = offset[axis]
        if overlaps < 2:
            return touch + overlaps
    return TOUCHES


@kernel
def _clear(rows: Floats) -> None:
    for row in range(TOUCHES):
        for axis in range(3):
            rows[row, axis] = 0.0


@on_lanes(1)
def _turn_with_drum(lanes: Lanes, point: Pointer, frame: Pointer) -> None:
    shafts = unflatten(Frame, lanes.broadcast(frame, width(Frame)))
    lanes.store_columns(point, flatten(in_drum_axes(Vec3(*lanes.broadcast(point, 3)), shafts)))


@on_lanes(1)
def _is_hidden(lanes: Lanes, offset: Pointer, found: Pointer) -> Real:
    return lanes.first(is_hidden(Vec3(*lanes.broadcast(offset, 3)), _touches(lanes, found)))


@on_lanes(1)
def _place(lanes: Lanes, found: Pointer, touches: Pointer) -> None:
    for row, touch in enumerate(in_their_places(_touches(lanes, found), _touches(lanes, touches))):
        lanes.store_columns(lanes.at(touches, row, TOUCH_ROW), flatten(touch))


def _touches(lanes: Lanes, rows: Pointer) -> Touches:
    return Touches(*(Vec3(*lanes.broadcast(lanes.at(rows, row, TOUCH_ROW), 3)) for row in range(TOUCHES)))
