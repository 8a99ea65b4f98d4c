"""Finds each ball's new partners: those within reach that are not kept from the old lists.

The search runs twice, once to count and once, only where it found any, to write. On a GPU each ball's
search is shared among several threads. No atomic stands in an inner loop: Mesa 22's software Vulkan device
loses some of those.
"""

from typing import Any

from dem.engines.taichi_engine.grid import ROUNDING, cell_strides, reach_of
from dem.engines.taichi_engine.layout import (
    CELL,
    CELL_RUN,
    CHUNK,
    CHUNKS,
    FOUND,
    KINDS,
    NOTE,
    PAIRS,
    SETTINGS,
    SPAN,
    WALLS,
)
from dem.engines.taichi_engine.meshes import least_distance
from dem.engines.taichi_engine.passes import EACH_PLACE, over
from dem.engines.taichi_engine.runtime import ti
from dem.engines.taichi_engine.tables import (
    BALL,
    Fixed,
    Index,
    Kernel,
    ball_vector,
    group_of,
    is_listed,
    mark,
    slots_of,
    stashed_partner,
)
from dem.engines.taichi_engine.target import View
from dem.engines.taichi_engine.tracing import SCALAR, held, inline
from dem.physics.motion import Ball
from dem.physics.triangles import TOUCHES
from dem.physics.walls import MESH, clearance_at, turns

ROWS_OF_CELLS = 9
EACH_SEARCH = EACH_PLACE.times(lambda a: a.search_parts)


@over(EACH_SEARCH, 512)
def count_new_partners(a: Kernel, search: Index) -> None:
    place = search // a.search_parts
    for kind in ti.static(KINDS):
        where, count = 0, 0
        if is_listed(a, place):
            where, count = _search(a, search, kind, -1, 0, False)
        a.notes[search, NOTE.where[kind]] = where
        if count:
            a.notes[search, NOTE.rank[kind]] = ti.atomic_add(a.spans[place, SPAN.run.size[kind]], count)


@over(EACH_SEARCH, 2048)
def write_new_partners(a: Kernel, search: Index) -> None:
    for kind in ti.static(KINDS):
        if a.notes[search, NOTE.where[kind]]:
            slot = a.spans[search // a.search_parts, SPAN.run.slot[kind]] + a.notes[search, NOTE.rank[kind]]
            _search(a, search, kind, a.notes[search, NOTE.where[kind]], slot, True)


@ti.func
def _search(
    a: Kernel, search: Index, kind: Fixed, wanted: Index, start: Index, writes: Fixed
) -> ti.math.ivec2:
    """Look at this thread's share of the `wanted` walls or rows of cells. Returns where it found how many."""
    parts = ti.static(a.search_parts)
    place = search // parts
    shares = ti.static(1 if parts == 1 else parts // ROWS_OF_CELLS)
    targets = ROWS_OF_CELLS * shares if ti.static(kind == PAIRS) else a.chunks[place // CHUNK, CHUNKS.walls]
    target, where, slot = search % parts, 0, start
    strides = cell_strides(a)
    while target < targets:
        bit, before = 1 << (target & 15), slot
        if wanted & bit:
            if ti.static(kind == PAIRS):
                row = target // shares
                aside = strides[0] * (row // 3 - 1) + strides[1] * (row % 3 - 1)
                slot = _find_balls(a, place, aside, target % shares, shares, slot, writes)
            elif _wall_gap(a, place, a.chunks[place // CHUNK, CHUNKS.first_wall] + target) < 0:
                slot = _take(a, place, WALLS, -1 - target, slot, writes)
        where = where | ti.select(slot > before, bit, 0)
        target += parts
    return ti.Vector([where, slot - start])


@ti.func
def _find_balls(
    a: Kernel, place: Index, aside: Index, share: Index, shares: Fixed, start: Index, writes: Fixed
) -> Index:
    """Among a share of three cells along z. Their balls lie end to end, unless a run of cells ends there."""
    middle, last_cell = a.spans[place, SPAN.cell] + aside, a.cells.rows - 1
    low, high = (middle - 1) & last_cell, (middle + 1) & last_cell
    split = ti.min(low + 2, low | (CELL_RUN - 1))
    first, second = a.cells[low, CELL.start], a.cells[high & -CELL_RUN, CELL.start]
    in_first = a.cells[split, CELL.end] - first
    in_second = ti.select(split == high, 0, a.cells[high, CELL.end] - second)

    x, y, z = ball_vector(a, place, BALL.position)
    here = ti.Vector([x, y, z, -reach_of(a, place)])
    chamber_start, slot = a.chunks[place // CHUNK, CHUNKS.chamber_start], start
    for own_turn in range((in_first + in_second + shares - 1 - share) // shares):
        turn = own_turn * shares + share
        index = turn + ti.select(turn < in_first, first, second - in_first)
        apart = a.binned[index] - here
        square = apart * apart
        other = a.spans[index, SPAN.binned]
        if square[0] + square[1] + square[2] < square[3] and chamber_start <= other and other < place:
            slot = _take(a, place, PAIRS, other, slot, writes)
    return slot


@ti.func
def _take(a: Kernel, place: Index, kind: Fixed, partner: Index, slot: Index, writes: Fixed) -> Index:
    """Returns the next free slot."""
    old, end = slots_of(a.spans, place, SPAN.old_run, kind)
    is_new = 1
    while old < end and is_new:
        is_new = ti.cast(stashed_partner(a, old) != partner, ti.i32)
        old += 1
    if ti.static(writes):  # noqa: SIM102  Only the first is known when compiling.
        if is_new:
            a.found[slot, FOUND.owner], a.found[slot, FOUND.partner] = place, partner
            a.found[slot, FOUND.old_slot] = -1
    return slot + is_new


@inline
def _wall_gap(a: View, place: Any, row: Any) -> Any:
    """The wall's distance, or for a mesh the least that it may be, less the ball's reach."""
    ball, (wall, _) = SCALAR.gather(a.balls, Ball, [place]), SCALAR.gather(a.walls, a.records.wall, [row])
    frame = SCALAR.broadcast(a.settings, held(group_of(a, place // CHUNK)), SETTINGS.frame)
    distance = clearance_at(wall, ball.position, frame, a.makeup.shapes).distance.value
    for mesh in range(a.makeup.meshes):
        is_own = ti.select(
            wall.shape.value == MESH, ti.cast(wall.size.value, ti.i32) // TOUCHES == mesh, False
        )
        distance = ti.select(is_own, least_distance(a, place, mesh), distance)
    reach = reach_of(a, place)
    if a.makeup.turning:
        turning_reach = (ball.radius.value + mark(a, place, a.records.mark.drum_allowance)) * ROUNDING
        reach = ti.select(turns(wall).value > 0.5, turning_reach, reach)
    return distance - reach
