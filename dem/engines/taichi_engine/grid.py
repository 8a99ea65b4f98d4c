"""Anchors each ball with an allowance, and sorts the balls into a grid hashed into a table of fixed size."""

from typing import Any

from dem.engines.taichi_engine.layout import (
    CELL,
    CELL_RUN,
    CHUNK,
    CHUNKS,
    MARK,
    SETTINGS,
    SPAN,
    STATUS,
    TOTALS,
)
from dem.engines.taichi_engine.passes import EACH_CELL_RUN, EACH_PLACE, over
from dem.engines.taichi_engine.runtime import ti
from dem.engines.taichi_engine.tables import (
    BALL,
    Index,
    Kernel,
    assign,
    ball_vector,
    field,
    group_of,
    is_listed,
    mark,
)
from dem.engines.taichi_engine.target import View
from dem.engines.taichi_engine.tracing import SCALAR, inline, put
from dem.physics.algebra import dot, maximum, minimum, sqrt
from dem.physics.motion import Ball
from dem.physics.records import flatten
from dem.physics.shafts import in_drum_axes, past_drum

# A ball's allowance is how far it would get in this many steps.
HORIZON = 400
# Past turning walls it may be this many times longer: their lists are cheap to widen.
DRUM_ALLOWANCE = 5.0
# Keeps rounding from hiding a contact at the very edge of the reach.
ROUNDING = 1 + 1e-9
FEWEST_CELLS, FARTHEST_CELL = 256, 1e9
CHAMBER_STRIDE = 1_000_003
ANCHOR = tuple(flatten(MARK.anchor))


def cells_for(places: int) -> int:
    return max(1 << (2 * places - 1).bit_length(), FEWEST_CELLS)


def sort_into_cells(a: View) -> None:
    _count_balls(a)
    _start_cells(a)
    _bin_balls(a)


@over(EACH_PLACE, 2048)
def _count_balls(a: Kernel, place: Index) -> None:
    if is_listed(a, place):
        _anchor(a, place)
        cell = _cell_of(a, place)
        a.spans[place, SPAN.cell] = cell
        a.spans[place, SPAN.rank] = ti.atomic_add(a.cells[cell, CELL.balls], 1)


@over(EACH_CELL_RUN, 2048)
def _start_cells(a: Kernel, run: Index) -> None:
    balls = 0
    for cell in range(run * CELL_RUN, (run + 1) * CELL_RUN):
        balls += a.cells[cell, CELL.balls]
    start = ti.atomic_add(a.totals[0, TOTALS.binned], balls)
    for cell in range(run * CELL_RUN, (run + 1) * CELL_RUN):
        a.cells[cell, CELL.start] = start
        start += a.cells[cell, CELL.balls]
        a.cells[cell, CELL.end], a.cells[cell, CELL.balls] = start, 0


@over(EACH_PLACE, 16384)
def _bin_balls(a: Kernel, place: Index) -> None:
    if is_listed(a, place):
        index = a.cells[a.spans[place, SPAN.cell], CELL.start] + a.spans[place, SPAN.rank]
        a.spans[index, SPAN.binned] = place
        x, y, z = ball_vector(a, place, BALL.position)
        a.binned[index] = ti.Vector([x, y, z, reach_of(a, place)])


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
def cell_strides(a: Kernel) -> ti.math.ivec2:
    """From one cell to the next along x and y. Any 27 cells around one another get distinct numbers."""
    side = 4
    while side * side * side * 8 <= a.cells.rows:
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
    strides = cell_strides(a)
    number = a.chunks[chunk, CHUNKS.chamber] * CHAMBER_STRIDE + x * strides[0] + y * strides[1] + z
    return number & (a.cells.rows - 1)


@ti.func
def reach_of(a: Kernel, place: Index) -> ti.f64:
    return (field(a.balls, Ball, place, BALL.radius) + mark(a, place, MARK.allowance)) * ROUNDING
