"""The step loop of one thread."""

from dem.engines.numba_engine.barrier import meet, vote
from dem.engines.numba_engine.blocks import SHAFT_TORQUES, move_balls, step_frame, touch_pairs, touch_walls
from dem.engines.numba_engine.layout import LANES, LOAD_ROW, MOVE_LANES, WALL_TORQUE, Bed, ContactList, Tile
from dem.engines.numba_engine.pruning import drop_anchors, prune
from dem.native.jit import kernel


@kernel
def step_tile(
    bed: Bed, tile: Tile, pairs: ContactList, walls: ContactList, steps: int, stale: bool, free_shafts: bool
) -> tuple[int, int, bool]:
    """Step until done, or until the candidates are outrun. Every tile of the bed must run this at once.

    Returns the steps taken, the prunings made, and whether the lists are now stale.
    """
    prunings = 0
    for step in range(steps):
        if stale:
            if vote(bed.signals, tile.team, tile.number, 0, drop_anchors(bed, tile)):
                return step, prunings, True
            for side in range(2):
                prune(bed, tile, walls if side else pairs, side == 1)
            prunings += 1
        _touch(bed, tile, pairs, walls)
        meet(bed.signals, tile.team)
        if free_shafts:
            _sum_shaft_torques(bed, tile)
        step_frame(tile.frame, bed.controls)
        stale = vote(bed.signals, tile.team, tile.number, 1, _move(bed, tile))
        _tally_walls(bed, tile)
    return steps, prunings, stale


@kernel
def _touch(bed: Bed, tile: Tile, pairs: ContactList, walls: ContactList) -> None:
    balls, loads, controls, peaks = bed.balls, bed.loads, bed.controls, tile.peaks
    count = (pairs.count[0] + LANES - 1) // LANES
    touch_pairs(pairs.links, pairs.blocks, count, balls, bed.laws[0], controls, loads, peaks)
    count = (walls.count[0] + LANES - 1) // LANES
    touch_walls(
        walls.links, walls.blocks, count, balls, bed.walls, bed.laws[1], controls, tile.frame, loads, peaks
    )


@kernel
def _sum_shaft_torques(bed: Bed, tile: Tile) -> None:
    rotor = drum = 0.0
    for row in range(len(bed.on_drum)):
        torque = bed.loads[len(bed.anchors) + row, WALL_TORQUE]
        rotor += (1 - bed.on_drum[row]) * torque
        drum += bed.on_drum[row] * torque
    tile.frame[SHAFT_TORQUES], tile.frame[SHAFT_TORQUES + 1] = rotor, drum


@kernel
def _move(bed: Bed, tile: Tile) -> bool:
    strayed = 0.0
    for first in range(tile.first, tile.end, MOVE_LANES):
        strayed += move_balls(first, tile.end, bed.balls, bed.loads, bed.anchors, tile.frame, tile.peaks)
    return strayed > 0


@kernel
def _tally_walls(bed: Bed, tile: Tile) -> None:
    for row in range(tile.first_sum, tile.end_sum):
        total, load = bed.wall_sums[row], bed.loads[len(bed.anchors) + row]
        for column in range(LOAD_ROW):
            total[column] += load[column]
            load[column] = 0.0
