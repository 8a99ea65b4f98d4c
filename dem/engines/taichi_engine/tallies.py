"""Kernels that look over the balls and contacts between steps: faults, peaks and heat."""

from dem.engines.taichi_engine.layout import (
    CHUNK,
    CHUNKS,
    CONTACT,
    CRUSHED,
    KINDS,
    MARK,
    NOT_FINITE,
    SETTINGS,
    SPAN,
    STATUS,
    SUMS,
)
from dem.engines.taichi_engine.passes import EACH_CHUNK, EACH_PLACE, EACH_WALL_SLOT, over
from dem.engines.taichi_engine.runtime import ti
from dem.engines.taichi_engine.tables import (
    BALL,
    Index,
    Kernel,
    assign,
    ball_vector,
    contact,
    group_of,
    mark,
    slots_of,
    wall_sum,
)
from dem.engines.taichi_engine.target import View
from dem.physics.contacts import WallLoad
from dem.physics.records import width

HUGE = 1e100
WALL_FIELDS = width(WallLoad)


def open_stretch(a: View) -> None:
    _clear_wall_sums(a)


def close_stretch(a: View) -> None:
    inspect(a)
    _collect_marks(a)


@over(EACH_WALL_SLOT)
def _clear_wall_sums(a: Kernel, slot: Index) -> None:
    for column in ti.static(range(WALL_FIELDS)):
        assign(wall_sum(a, a.wall_sums, slot, column), 0.0)


@over(EACH_CHUNK.times(lambda a: width(a.records.mark.tallied)), 256)
def _collect_marks(a: Kernel, index: Index) -> None:
    """Move one field of the balls' tallies to their chunk's."""
    fields = ti.static(width(a.records.mark.tallied))
    chunk, own = index // fields, index % fields
    column, total = MARK.tallied.peak_overlap + own, 0.0
    for place in range(chunk * CHUNK, chunk * CHUNK + a.chunks[chunk, CHUNKS.balls]):
        value = mark(a, place, column)
        total = ti.select(column < MARK.tallied.heat, ti.max(total, value), total + value)
        assign(mark(a, place, column), 0.0)
    a.chunk_sums[chunk, SUMS.tallied.peak_overlap + own] = total


@over(EACH_PLACE, 2048)
def inspect(a: Kernel, place: Index) -> None:
    """Move the contacts' peak overlaps to their owner, and note if its group has blown up."""
    if place % CHUNK < a.chunks[place // CHUNK, CHUNKS.balls]:
        peak = mark(a, place, MARK.tallied.peak_overlap)
        for kind in ti.static(KINDS):
            start, end = slots_of(a.spans, place, SPAN.run, kind)
            for slot in range(start, end):
                peak = ti.max(peak, contact(a, slot, CONTACT.peak_overlap))
                assign(contact(a, slot, CONTACT.peak_overlap), 0.0)
        assign(mark(a, place, MARK.tallied.peak_overlap), peak)

        size, group = 0.0, group_of(a, place // CHUNK)
        for vector in ti.static((BALL.position, BALL.velocity, BALL.spin)):
            size += ball_vector(a, place, vector).norm_sqr()
        if not size < HUGE:
            ti.atomic_max(a.status[group, STATUS.fault], NOT_FINITE)
        elif peak > a.settings[group, SETTINGS.smallest_radius]:
            ti.atomic_max(a.status[group, STATUS.fault], CRUSHED)
