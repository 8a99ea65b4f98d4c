"""The step loop of one thread."""

import numpy as np

from dem.engines.numba_engine.barrier import meet, vote
from dem.engines.numba_engine.choosing import choose_pairs, choose_walls
from dem.engines.numba_engine.layout import (
    BALL_ROW,
    LOAD_ROW,
    SHAFT_TORQUES,
    STRIP,
    TOUCH_PAIRS,
    TOUCH_WALLS,
    WALL_SHAPE,
    WALL_TORQUE,
    Bed,
    ContactList,
    Counters,
    Tile,
)
from dem.engines.numba_engine.margins import drop_anchors, margins_are_spent
from dem.engines.numba_engine.moving import move_balls, step_frame
from dem.engines.numba_engine.relisting import relist
from dem.mesh_grid import MeshGrids
from dem.mesh_touches import find_touches
from dem.native.jit import compiled, inlined, kernel
from dem.native.routines import call_routine
from dem.pair_search import Slots
from dem.physics.triangles import TOUCHES
from dem.physics.walls import MESH
from dem.system import Floats

BALLS_IN_CACHE = 8000
BROKEN, CRAMPED, STALE = np.arange(3)  # the ballots; plain numbers would each compile a vote of their own


@compiled
def step_tile(
    bed: Bed,
    tile: Tile,
    pairs: ContactList,
    walls: ContactList,
    meshes: MeshGrids | None,
    steps: int,
    stale: bool,
    free_shafts: bool,
    scratch: Slots,
    wanted: Counters,
) -> tuple[int, bool]:
    """Step until done, or until the bed breaks or a list is too short. Every tile must run this at once.

    Returns the steps taken and whether the lists are now stale. `wanted` takes the lengths that they need.
    """
    left = steps
    while left:
        if stale:
            if vote(bed.signals, tile.team, tile.number, BROKEN, not drop_anchors(bed, tile)):
                break
            fits = relist(bed, tile, pairs, walls, meshes, scratch, wanted)
            if vote(bed.signals, tile.team, tile.number, CRAMPED, not fits):
                break
        taken, stale = _step_until_stale(bed, tile, pairs, walls, meshes, left, free_shafts)
        left -= taken
    return steps - left, stale


@kernel
def _step_until_stale(
    bed: Bed,
    tile: Tile,
    pairs: ContactList,
    walls: ContactList,
    meshes: MeshGrids | None,
    steps: int,
    free_shafts: bool,
) -> tuple[int, bool]:
    """Contacts are sorted by their lower ball, so a strip has all its loads once its own are summed.

    It can then move, unless another tile reads it or the shafts' motion waits for the whole bed's torque.
    """
    low, high = (tile.end, tile.end) if free_shafts else (tile.interior[0], tile.interior[1])
    for step in range(steps):
        step_frame(tile.frame, bed.controls, tile.ahead)
        strayed = False
        for strip in range(len(pairs.strips) - 1):
            blocks = choose_pairs(bed, tile, pairs, strip)
            if tile.end - tile.first > BALLS_IN_CACHE:
                _name_upcoming(bed, tile, pairs, strip, blocks)
            touch_pairs(bed, tile, pairs, blocks)
            if meshes is not None:
                _find_touches(bed, tile, walls, strip, meshes)
            touch_walls(bed, tile, walls, choose_walls(bed, tile, walls, strip))
            first = tile.first + strip * STRIP
            strayed |= move(bed, tile, max(first, low), min(first + STRIP, high))
        meet(bed.signals, tile.team)
        if free_shafts:
            _sum_shaft_torques(bed, tile)
            step_frame(tile.frame, bed.controls, tile.ahead)
        strayed |= move(bed, tile, tile.first, low) | move(bed, tile, high, tile.end)
        for column in range(SHAFT_TORQUES):
            tile.frame[column] = tile.ahead[column]
        stale = vote(bed.signals, tile.team, tile.number, STALE, strayed | margins_are_spent(bed, tile))
        _tally_walls(bed, tile)
        if stale:
            return step + 1, True
    return steps, False


@inlined
def _name_upcoming(bed: Bed, tile: Tile, pairs: ContactList, strip: int, blocks: int) -> None:
    """The memory that the next strip will need, for this one's blocks to fetch a share of each."""
    first, strips = tile.first + strip * STRIP, pairs.strips
    start, end = strips[strip + 1], strips[min(strip + 2, len(strips) - 1)]
    _name_rows(tile.upcoming[0], pairs.links, start, end - start, blocks)
    _name_rows(tile.upcoming[1], bed.balls, first + 3 * STRIP // 2, STRIP, blocks)
    _name_rows(tile.upcoming[2], bed.loads, first + 3 * STRIP // 2, STRIP, blocks)
    _name_rows(tile.upcoming[3], bed.anchors, first, STRIP, blocks)


@inlined
def _name_rows(stream: Counters, table: Floats, first: int, rows: int, blocks: int) -> None:
    stream[0] = np.int64(table.ctypes.data) + first * table.strides[0]
    stream[1] = rows * table.strides[0] // max(blocks, 1)


@inlined
def touch_pairs(bed: Bed, tile: Tile, pairs: ContactList, blocks: int) -> None:
    contacts, totals = (
        (pairs.links, pairs.rows, pairs.chosen, blocks),
        (bed.loads, bed.part_heat, tile.peaks, tile.upcoming),
    )
    call_routine(bed.routines[TOUCH_PAIRS], *contacts, bed.balls, bed.ball_law, bed.controls, *totals)


@inlined
def touch_walls(bed: Bed, tile: Tile, walls: ContactList, blocks: int) -> None:
    contacts = walls.links, walls.rows, walls.chosen, blocks
    others = bed.loads, bed.part_heat, tile.peaks, bed.walls, tile.frame, bed.touches, bed.touch_numbers
    call_routine(bed.routines[TOUCH_WALLS], *contacts, bed.balls, bed.wall_law, bed.controls, *others)


@inlined
def move(bed: Bed, tile: Tile, first: int, end: int) -> bool:
    """Returns whether a ball has outrun the lists."""
    return first < end and _move(first, end, bed.balls, bed.loads, bed.anchors, tile.ahead, tile.peaks)


@kernel
def _move(
    first: int, end: int, balls: Floats, loads: Floats, anchors: Floats, frame: Floats, peaks: Floats
) -> bool:
    return move_balls(first, end, balls, loads, anchors, frame, peaks) != 0


@inlined
def _find_touches(bed: Bed, tile: Tile, walls: ContactList, strip: int, meshes: MeshGrids) -> None:
    for index in range(walls.strips[strip], walls.strips[strip + 1]):
        ball, wall = walls.links[index, 0] // BALL_ROW, walls.links[index, 1] // bed.walls.shape[1]
        mesh, touch = divmod(bed.touch_numbers[wall], TOUCHES)
        if bed.walls[wall, WALL_SHAPE] == MESH and touch == 0:
            find_touches(
                meshes, mesh, bed.balls[ball], tile.frame, bed.touches[ball], tile.offsets, tile.notes
            )


@inlined
def _sum_shaft_torques(bed: Bed, tile: Tile) -> None:
    rotor = drum = 0.0
    for row in range(len(bed.on_drum)):
        torque = bed.loads[len(bed.anchors) + row, WALL_TORQUE]
        rotor += (1 - bed.on_drum[row]) * torque
        drum += bed.on_drum[row] * torque
    tile.frame[SHAFT_TORQUES], tile.frame[SHAFT_TORQUES + 1] = rotor, drum


@inlined
def _tally_walls(bed: Bed, tile: Tile) -> None:
    for row in range(tile.first_sum, tile.end_sum):
        total, load = bed.wall_sums[row], bed.loads[len(bed.anchors) + row]
        for column in range(LOAD_ROW):
            total[column] += load[column]
            load[column] = 0.0
