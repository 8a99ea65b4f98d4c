"""Kernels that look over the balls and contacts between steps: faults, peaks and heat."""

from dem.engines.taichi_engine.device import View
from dem.engines.taichi_engine.layout import (
    CHUNK,
    CHUNKS,
    CONTACT,
    CRUSHED,
    MARK,
    NOT_FINITE,
    SETTINGS,
    STATUS,
    SUMS,
)
from dem.engines.taichi_engine.passes import (
    EACH_CHUNK,
    over,
)
from dem.engines.taichi_engine.runtime import ti
from dem.engines.taichi_engine.tables import BALL, Index, Kernel, assign, ball_vector, contact, group_of, mark
from dem.engines.taichi_engine.tracing import quads
from dem.physics.contacts import WallLoad

HUGE = 1e100
WALL_LOAD_QUADS = quads(WallLoad)


def open_stretch(a: View) -> None:
    _clear_sums(a)


def close_stretch(a: View) -> None:
    inspect(a)
    _collect_marks(a)


@over(EACH_CHUNK, 4096)
def _clear_sums(a: Kernel, chunk: Index) -> None:
    start = a.chunks[chunk, CHUNKS.first_sum] * WALL_LOAD_QUADS
    for row in range(start, start + a.chunks[chunk, CHUNKS.walls] * WALL_LOAD_QUADS):
        a.wall_sums[row] = ti.Vector([0.0, 0.0, 0.0, 0.0])
    a.chunk_sums[chunk, SUMS.peak_overlap] = 0.0
    for _, total in ti.static(a.records.part_heat):
        a.chunk_sums[chunk, total] = 0.0


@over(EACH_CHUNK, 64)
def _collect_marks(a: Kernel, chunk: Index) -> None:
    """Move the balls' heat and peak rates to their chunk's sums."""
    heat, peak = 0.0, 0.0
    for place in range(chunk * CHUNK, chunk * CHUNK + a.chunks[chunk, CHUNKS.balls]):
        heat += mark(a, place, MARK.heat)
        peak = ti.max(peak, mark(a, place, MARK.peak_rate_squared))
        assign(mark(a, place, MARK.heat), 0.0)
        assign(mark(a, place, MARK.peak_rate_squared), 0.0)
    a.chunk_sums[chunk, SUMS.heat] = heat
    a.chunk_sums[chunk, SUMS.peak_rate_squared] = peak


@over(EACH_CHUNK, 64)
def inspect(a: Kernel, chunk: Index) -> None:
    """Move the contacts' peak overlaps to the chunk's sums, and stop its group if it has blown up."""
    group = group_of(a, chunk)
    peak = a.chunk_sums[chunk, SUMS.peak_overlap]
    for first, count in ti.static(
        ((CHUNKS.pair_slot, CHUNKS.pair_count), (CHUNKS.wall_slot, CHUNKS.wall_count))
    ):
        for slot in range(a.chunks[chunk, first], a.chunks[chunk, first] + a.chunks[chunk, count]):
            peak = ti.max(peak, contact(a, slot, CONTACT.peak_overlap))
            assign(contact(a, slot, CONTACT.peak_overlap), 0.0)
    a.chunk_sums[chunk, SUMS.peak_overlap] = peak

    finite = 0
    for place in range(chunk * CHUNK, chunk * CHUNK + a.chunks[chunk, CHUNKS.balls]):
        size = 0.0
        for vector in ti.static((BALL.position, BALL.velocity, BALL.spin)):
            size += ball_vector(a, place, vector).norm_sqr()
        if size < HUGE:
            finite += 1
    if finite < a.chunks[chunk, CHUNKS.balls]:
        _stop(a, group, NOT_FINITE)
    elif peak > a.settings[group, SETTINGS.smallest_radius]:
        _stop(a, group, CRUSHED)


@ti.func
def _stop(a: Kernel, group: Index, fault: Index) -> None:
    ti.atomic_max(a.status[group, STATUS.fault], fault)
    a.status[group, STATUS.steps] = 0
