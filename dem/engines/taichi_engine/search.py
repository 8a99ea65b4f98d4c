"""Kernels that find each ball's neighbours, in a grid hashed into a table of fixed size.

Integer atomics hand out the space. Where a list lies varies from run to run; its order never does.
No atomic stands in an inner loop: Mesa 22's software Vulkan device loses some of those.
"""

from typing import Any

from dem.engines.taichi_engine.device import View
from dem.engines.taichi_engine.layout import (
    CELL,
    CELL_RUN,
    CHUNK,
    CHUNKS,
    LINK_ROOM,
    MARK,
    SETTINGS,
    SPAN,
    STATUS,
    TOTALS,
)
from dem.engines.taichi_engine.lists import stashed_partner, stashed_row
from dem.engines.taichi_engine.meshes import least_distance
from dem.engines.taichi_engine.passes import (
    EACH_CELL_RUN,
    EACH_CHUNK,
    EACH_PLACE,
    over,
)
from dem.engines.taichi_engine.runtime import ti
from dem.engines.taichi_engine.tables import (
    BALL,
    Index,
    Kernel,
    assign,
    ball_vector,
    blocks_in,
    field,
    group_of,
    is_listed,
    mark,
)
from dem.engines.taichi_engine.tallies import inspect
from dem.engines.taichi_engine.tracing import SCALAR, at, held, inline, put
from dem.physics.algebra import dot, maximum, minimum, sqrt
from dem.physics.motion import Ball
from dem.physics.records import flatten
from dem.physics.shafts import in_drum_axes, past_drum
from dem.physics.triangles import TOUCHES
from dem.physics.walls import MESH, clearance_at, turns

# A ball's allowance is how far it would get in this many steps.
HORIZON = 400
# Past turning walls it may be this many times longer: their lists are cheap to widen.
DRUM_ALLOWANCE = 5.0
# Keeps rounding from hiding a contact at the very edge of the reach.
ROUNDING = 1 + 1e-9
FARTHEST_CELL = 1e9
CHAMBER_STRIDE = 1_000_003
ANCHOR = tuple(flatten(MARK.anchor))


def sort_into_cells(a: View) -> None:
    """Anchor every ball where it is, with a new allowance, and sort the balls by cell."""
    inspect(a)
    _empty_cells(a)
    _count_balls(a)
    _sum_runs(a)
    _start_runs(a)
    _start_cells(a)
    _bin_balls(a)


def find_neighbours(a: View) -> None:
    """List each ball's new partners, and count the slots needed. Links past the end are only counted."""
    put(at(a.totals, 0, TOTALS.links), a.spans.shape[0] * LINK_ROOM)
    put(at(a.totals, 0, TOTALS.pair_slots), 0)
    put(at(a.totals, 0, TOTALS.wall_slots), 0)
    _search_all(a)
    _search_crowded(a)
    _reserve_slots(a)


@over(EACH_CELL_RUN, 256)
def _empty_cells(a: Kernel, run: Index) -> None:
    for cell in range(run * CELL_RUN, (run + 1) * CELL_RUN):
        a.cells[cell, CELL.balls] = 0


@over(EACH_PLACE, 4096)
def _count_balls(a: Kernel, place: Index) -> None:
    if is_listed(a, place):
        _anchor(a, place)
        cell = _cell_of(a, place)
        a.spans[place, SPAN.cell] = cell
        a.spans[place, SPAN.rank] = ti.atomic_add(a.cells[cell, CELL.balls], 1)


@over(EACH_CELL_RUN, 256)
def _sum_runs(a: Kernel, run: Index) -> None:
    balls = 0
    for cell in range(run * CELL_RUN, (run + 1) * CELL_RUN):
        balls += a.cells[cell, CELL.balls]
    a.cells[(run + 1) * CELL_RUN, CELL.start] = balls


@ti.func
def _start_runs(a: Kernel) -> None:
    ti.loop_config(serialize=True)
    for run in range(ti.raw_div(a.cells.shape[0], CELL_RUN)):
        after = (run + 1) * CELL_RUN
        a.cells[after, CELL.start] = a.cells[after, CELL.start] + a.cells[run * CELL_RUN, CELL.start]


@over(EACH_CELL_RUN, 256)
def _start_cells(a: Kernel, run: Index) -> None:
    for cell in range(run * CELL_RUN, (run + 1) * CELL_RUN - 1):
        a.cells[cell + 1, CELL.start] = a.cells[cell, CELL.start] + a.cells[cell, CELL.balls]


@over(EACH_PLACE, 4096)
def _bin_balls(a: Kernel, place: Index) -> None:
    if is_listed(a, place):
        index = a.cells[a.spans[place, SPAN.cell], CELL.start] + a.spans[place, SPAN.rank]
        a.spans[index, SPAN.binned] = place
        x, y, z = ball_vector(a, place, BALL.position)
        a.binned[index] = ti.Vector([x, y, z, _reach(a, place)])


@over(EACH_PLACE, 512)
def _search_all(a: Kernel, place: Index) -> None:
    a.spans[place, SPAN.new_count] = 0
    if is_listed(a, place):
        _search(a, place, place * LINK_ROOM, LINK_ROOM)


@over(EACH_PLACE, 4096)
def _search_crowded(a: Kernel, place: Index) -> None:
    count = a.spans[place, SPAN.new_count]
    if count > LINK_ROOM:
        start = ti.atomic_add(a.totals[0, TOTALS.links], count)
        a.spans[place, SPAN.new_count] = 0
        if start + count <= a.links.shape[0]:
            _search(a, place, start, count)


@ti.func
def _anchor(a: Kernel, place: Index) -> None:
    group = group_of(a, place // CHUNK)
    position = ball_vector(a, place, BALL.position)
    strayed = (position - ti.Vector([mark(a, place, column) for column in ti.static(ANCHOR)])).norm()
    drift = strayed / ti.max(a.status[group, STATUS.age], 1)
    stride = ball_vector(a, place, BALL.velocity).norm() * a.settings[group, SETTINGS.controls.dt]
    allowance = ti.max(HORIZON * ti.max(drift, stride), a.settings[group, SETTINGS.least_allowance])
    assign(mark(a, place, MARK.allowance), ti.min(allowance, a.settings[group, SETTINGS.most_allowance]))
    for axis in ti.static(range(3)):
        assign(mark(a, place, ANCHOR[axis]), position[axis])
    if ti.static(a.makeup.turning):
        _anchor_on_drum(a, place, group)


@inline
def _anchor_on_drum(a: View, place: Any, group: Any) -> None:
    ball, settings = SCALAR.gather(a.balls, Ball, [place]), SCALAR.broadcast(a.settings, group, SETTINGS)
    passing = past_drum(ball.position, ball.velocity, settings.frame)
    allowance = maximum(
        HORIZON * settings.controls.dt * sqrt(dot(passing, passing)), settings.least_allowance
    )
    values = (
        in_drum_axes(ball.position, settings.frame),
        minimum(allowance, DRUM_ALLOWANCE * settings.most_allowance),
    )
    columns = a.records.mark.drum_anchor, a.records.mark.drum_allowance
    for column, value in zip(flatten(columns), flatten(values), strict=True):
        put(mark(a, place, column), value.value)


@ti.func
def _strides(a: Kernel) -> ti.math.ivec2:
    """From one cell to the next along x and y. Any 27 cells around one another get distinct numbers."""
    side = 4
    while side * side * side * 8 < a.cells.shape[0]:
        side *= 2
    return ti.Vector([side * side + side // 2 + 1, side - 1])


@ti.func
def _cell_of(a: Kernel, place: Index) -> Index:
    chunk = place // CHUNK
    scaled = ball_vector(a, place, BALL.position) / a.settings[group_of(a, chunk), SETTINGS.cell_size]
    x, y, z = [
        ti.cast(ti.floor(ti.max(ti.min(scaled[axis], FARTHEST_CELL), -FARTHEST_CELL)), ti.i32)
        for axis in ti.static(range(3))
    ]
    strides = _strides(a)
    number = a.chunks[chunk, CHUNKS.chamber] * CHAMBER_STRIDE + x * strides[0] + y * strides[1] + z
    return number & (a.cells.shape[0] - 2)


@ti.func
def _reach(a: Kernel, place: Index) -> ti.f64:
    return (field(a.balls, Ball, place, BALL.radius) + mark(a, place, MARK.allowance)) * ROUNDING


@ti.func
def _search(a: Kernel, place: Index, start: Index, room: Index) -> None:
    a.spans[place, SPAN.new_link] = start
    _find_balls(a, place, room)
    _find_walls(a, place, room)


@ti.func
def _find_balls(a: Kernel, place: Index, room: Index) -> None:
    x, y, z = ball_vector(a, place, BALL.position)
    reach = _reach(a, place)
    chamber_end = a.chunks[place // CHUNK, CHUNKS.chamber_end]
    strides, last_cell = _strides(a), a.cells.shape[0] - 2
    everyone = a.cells[last_cell + 1, CELL.start]
    for dx in range(-1, 2):
        for dy in range(-1, 2):
            # Three cells along z are one run of balls, which may wrap round the table's end.
            middle = a.spans[place, SPAN.cell] + dx * strides[0] + dy * strides[1]
            low, high = (middle - 1) & last_cell, (middle + 1) & last_cell
            end = a.cells[high + 1, CELL.start] + ti.select(high < low, everyone, 0)
            for unwrapped in range(a.cells[low, CELL.start], end):
                index = unwrapped - ti.select(unwrapped < everyone, 0, everyone)
                apart = a.binned[index] - ti.Vector([x, y, z, -reach])
                square = apart * apart
                other = a.spans[index, SPAN.binned]
                if square[0] + square[1] + square[2] < square[3] and place < other and other < chamber_end:
                    _link(a, place, other, room)


@ti.func
def _find_walls(a: Kernel, place: Index, room: Index) -> None:
    chunk = place // CHUNK
    for wall in range(a.chunks[chunk, CHUNKS.walls]):
        if _wall_gap(a, place, a.chunks[chunk, CHUNKS.first_wall] + wall, _reach(a, place)) < 0:
            _link(a, place, -1 - wall, room)


@inline
def _wall_gap(a: View, place: Any, row: Any, reach: Any) -> Any:
    """The wall's distance, or for a mesh the least that it may be, less the ball's reach."""
    ball, (wall, _) = SCALAR.gather(a.balls, Ball, [place]), SCALAR.gather(a.walls, a.records.wall, [row])
    frame = SCALAR.broadcast(a.settings, held(group_of(a, place // CHUNK)), SETTINGS.frame)
    distance = clearance_at(wall, ball.position, frame, a.makeup.shapes).distance.value
    for mesh in range(a.makeup.meshes):
        is_own = ti.select(
            wall.shape.value == MESH, ti.cast(wall.size.value, ti.i32) // TOUCHES == mesh, False
        )
        distance = ti.select(is_own, least_distance(a, place, mesh), distance)
    if a.makeup.turning:
        turning_reach = (ball.radius.value + mark(a, place, a.records.mark.drum_allowance)) * ROUNDING
        reach = ti.select(turns(wall).value > 0.5, turning_reach, reach)
    return distance - reach


@ti.func
def _link(a: Kernel, place: Index, partner: Index, room: Index) -> None:
    if stashed_row(a, place, partner) < 0:
        count = a.spans[place, SPAN.new_count]
        a.spans[place, SPAN.new_count] = count + 1
        if count < room:
            a.links[a.spans[place, SPAN.new_link] + count, 0] = partner


@over(EACH_CHUNK, 64)
def _reserve_slots(a: Kernel, chunk: Index) -> None:
    """Slots are counted from the start of the pairs' or the walls' region; a ball's, from its chunk's."""
    pairs, walls = 0, 0
    for place in range(chunk * CHUNK, (chunk + 1) * CHUNK):
        a.spans[place, SPAN.pair_slot], a.spans[place, SPAN.wall_slot] = pairs, walls
        if is_listed(a, place):
            start = a.spans[place, SPAN.stash_row]
            for row in range(start, start + a.spans[place, SPAN.stash_count]):
                is_wall = ti.cast(stashed_partner(a, row) < 0, ti.i32)
                pairs, walls = pairs + 1 - is_wall, walls + is_wall
            start = a.spans[place, SPAN.new_link]
            for link in range(start, start + a.spans[place, SPAN.new_count]):
                is_wall = ti.cast(a.links[link, 0] < 0, ti.i32)
                pairs, walls = pairs + 1 - is_wall, walls + is_wall
    a.chunks[chunk, CHUNKS.pair_count], a.chunks[chunk, CHUNKS.wall_count] = pairs, walls
    pair_slots, wall_slots = blocks_in(a, pairs) * a.lanes.count, blocks_in(a, walls) * a.lanes.count
    a.chunks[chunk, CHUNKS.pair_slot] = ti.atomic_add(a.totals[0, TOTALS.pair_slots], pair_slots)
    a.chunks[chunk, CHUNKS.wall_slot] = ti.atomic_add(a.totals[0, TOTALS.wall_slots], wall_slots)
