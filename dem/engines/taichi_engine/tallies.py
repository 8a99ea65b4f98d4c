"""Kernels that look over the balls and contacts between steps: faults, peaks and heat."""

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
from dem.engines.taichi_engine.runtime import ti
from dem.engines.taichi_engine.tables import BALL, Index, Kernel, assign, ball_vector, contact, group_of, mark

HUGE = 1e100


@ti.func
def open_stretch(a: Kernel):
    a.share(4096)
    for row in range(a.wall_sums.shape[0]):
        a.wall_sums[row] = ti.Vector([0.0, 0.0, 0.0, 0.0])
    a.share(4096)
    for chunk in range(a.chunks.shape[0]):
        a.chunk_sums[chunk, SUMS.peak_overlap] = 0.0


@ti.func
def close_stretch(a: Kernel):
    """Move the balls' heat and peaks to their chunks' sums."""
    a.share(64)
    for chunk in range(a.chunks.shape[0]):
        inspect(a, chunk)
        heat, peak = 0.0, 0.0
        for place in range(chunk * CHUNK, chunk * CHUNK + a.chunks[chunk, CHUNKS.balls]):
            heat += mark(a, place, MARK.heat)
            peak = ti.max(peak, mark(a, place, MARK.peak_rate_squared))
            assign(mark(a, place, MARK.heat), 0.0)
            assign(mark(a, place, MARK.peak_rate_squared), 0.0)
        a.chunk_sums[chunk, SUMS.heat] = heat
        a.chunk_sums[chunk, SUMS.peak_rate_squared] = peak


@ti.func
def inspect(a: Kernel, chunk: Index):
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
def _stop(a: Kernel, group: Index, fault: Index):
    ti.atomic_max(a.status[group, STATUS.fault], fault)
    a.status[group, STATUS.steps] = 0
