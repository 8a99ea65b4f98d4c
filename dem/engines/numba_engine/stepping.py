"""The step loop of one thread."""

from dem.engines.numba_engine.barrier import meet, vote
from dem.engines.numba_engine.layout import (
    LANES,
    LOAD_ROW,
    MOVE_LANES,
    SHAFT_TORQUES,
    WALL_SHAPE,
    WALL_TORQUE,
    Bed,
    ContactList,
    Tile,
)
from dem.engines.numba_engine.moving import move_balls, passed_walls, step_frame
from dem.engines.numba_engine.pruning import drop_anchors, prune
from dem.mesh_grid import MeshGrids
from dem.mesh_touches import find_touches
from dem.native.jit import kernel
from dem.native.routines import call_routine
from dem.physics.triangles import TOUCHES
from dem.physics.walls import MESH


@kernel
def step_tile(
    bed: Bed,
    tile: Tile,
    pairs: ContactList,
    walls: ContactList,
    meshes: MeshGrids | None,
    steps: int,
    stale: bool,
    free_shafts: bool,
) -> tuple[int, int, bool]:
    """Step until done, or until the candidates are outrun. Every tile of the bed must run this at once.

    Returns the steps taken, the prunings made, and whether the lists are now stale.
    """
    prunings = 0
    for step in range(steps):
        if stale:
            if vote(
                bed.signals, tile.team, tile.number, 0, drop_anchors(bed, tile) | _passed_walls(bed, tile)
            ):
                return step, prunings, True
            for side in range(2):
                prune(bed, tile, walls if side else pairs, side == 1, meshes)
            prunings += 1
        if meshes is not None:
            _find_touches(bed, tile, walls, meshes)
        touch_pairs(bed, tile, pairs)
        touch_walls(bed, tile, walls)
        meet(bed.signals, tile.team)
        if free_shafts:
            _sum_shaft_torques(bed, tile)
        step_frame(tile.frame, bed.controls)
        stale = vote(bed.signals, tile.team, tile.number, 1, _move(bed, tile) | _passed_walls(bed, tile))
        _tally_walls(bed, tile)
    return steps, prunings, stale


@kernel
def touch_pairs(bed: Bed, tile: Tile, pairs: ContactList) -> None:
    links, blocks, count = pairs.links, pairs.blocks, (pairs.count[0] + LANES - 1) // LANES
    totals = bed.loads, bed.part_heat, tile.peaks
    call_routine(bed.routines[0], links, blocks, count, bed.balls, bed.ball_law, bed.controls, *totals)


@kernel
def touch_walls(bed: Bed, tile: Tile, walls: ContactList) -> None:
    links, blocks, count = walls.links, walls.blocks, (walls.count[0] + LANES - 1) // LANES
    others = bed.loads, bed.part_heat, tile.peaks, bed.walls, tile.frame, bed.touches, bed.touch_numbers
    call_routine(bed.routines[1], links, blocks, count, bed.balls, bed.wall_law, bed.controls, *others)


@kernel
def _find_touches(bed: Bed, tile: Tile, walls: ContactList, meshes: MeshGrids) -> None:
    for index in range(walls.count[0]):
        ball, wall = walls.links[index, 0], walls.links[index, 1]
        mesh, touch = divmod(bed.touch_numbers[wall], TOUCHES)
        if bed.walls[wall, WALL_SHAPE] == MESH and touch == 0:
            find_touches(
                meshes, mesh, bed.balls[ball], tile.frame, bed.touches[ball], tile.offsets, tile.notes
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
def _passed_walls(bed: Bed, tile: Tile) -> bool:
    """Whether a ball has outrun the candidates among the turning walls."""
    strayed = 0.0
    for ball in range(tile.first, min(tile.end, len(bed.drum_anchors))):
        strayed += passed_walls(bed.balls[ball], bed.drum_anchors[ball], tile.frame)
    return strayed > 0


@kernel
def _tally_walls(bed: Bed, tile: Tile) -> None:
    for row in range(tile.first_sum, tile.end_sum):
        total, load = bed.wall_sums[row], bed.loads[len(bed.anchors) + row]
        for column in range(LOAD_ROW):
            total[column] += load[column]
            load[column] = 0.0
