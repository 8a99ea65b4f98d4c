"""Kernels that carry the contacts' history from old lists to new ones.

A contact with history stays listed however far apart its bodies are: its next step turns what its springs
hold into heat, and that must not depend on the skin.
"""

from typing import Any

from dem.engines.taichi_engine.device import View
from dem.engines.taichi_engine.layout import (
    CHUNK,
    CHUNKS,
    CONTACT,
    SPAN,
    STASHED,
    STATUS,
    TOTALS,
)
from dem.engines.taichi_engine.passes import (
    EACH_CHAMBER,
    EACH_CHUNK,
    EACH_PLACE,
    over,
)
from dem.engines.taichi_engine.runtime import ti
from dem.engines.taichi_engine.tables import (
    Index,
    Kernel,
    assign,
    blocks_in,
    body,
    contact,
    is_listed,
    stashed,
)
from dem.engines.taichi_engine.tracing import SCALAR, at, inline, put
from dem.physics.contacts import reduce_pair, reduce_wall
from dem.physics.motion import Ball
from dem.physics.records import flatten

PAIRS, WALLS = (SPAN.pair_slot, SPAN.pair_count), (SPAN.wall_slot, SPAN.wall_count)
RUNS_IN_CHUNKS = (*PAIRS, CHUNKS.pair_slot), (*WALLS, CHUNKS.wall_slot)


def stash_history(a: View) -> None:
    """Copy out every contact that has history, ball by ball."""
    put(at(a.totals, 0, TOTALS.stashed), 0)
    _stash_balls(a)


def fill_lists(a: View) -> None:
    """Write the stashed and the new contacts, sorted, into the slots that the search reserved."""
    _open_chunks(a)
    _fill_balls(a)
    _release_groups(a)


@over(EACH_PLACE, 2048)
def _stash_balls(a: Kernel, place: Index) -> None:
    listed = a.spans[place, SPAN.pair_count] + a.spans[place, SPAN.wall_count]
    start = ti.atomic_add(a.totals[0, TOTALS.stashed], listed)
    row = start
    for first, count in ti.static((PAIRS, WALLS)):
        for slot in range(a.spans[place, first], a.spans[place, first] + a.spans[place, count]):
            size = 0.0
            for column, kept in ti.static(a.records.history):
                size += ti.abs(contact(a, slot, column))
                assign(stashed(a, row, kept), contact(a, slot, column))
            partner = body(a, slot, 1)
            if ti.static(first == SPAN.wall_slot):
                partner = -1 - partner
            assign(stashed(a, row, STASHED.partner), ti.cast(partner, ti.f64))
            row += ti.cast(size != 0.0, ti.i32)
    a.spans[place, SPAN.stash_row] = start
    a.spans[place, SPAN.stash_count] = row - start


@over(EACH_CHUNK, 64)
def _open_chunks(a: Kernel, chunk: Index) -> None:
    a.chunks[chunk, CHUNKS.wall_slot] = a.chunks[chunk, CHUNKS.wall_slot] + a.totals[0, TOTALS.pair_slots]
    empty = (chunk + 1) * CHUNK - 1
    _pad(a, a.chunks[chunk, CHUNKS.pair_slot], a.chunks[chunk, CHUNKS.pair_count], empty, empty)
    _pad(a, a.chunks[chunk, CHUNKS.wall_slot], a.chunks[chunk, CHUNKS.wall_count], empty, 0)


@over(EACH_PLACE, 512)
def _fill_balls(a: Kernel, place: Index) -> None:
    for first, count, base in ti.static(RUNS_IN_CHUNKS):
        a.spans[place, first] = a.spans[place, first] + a.chunks[place // CHUNK, base]
        a.spans[place, count] = 0
    if is_listed(a, place):
        _sort_partners(a, place)
        _fill_contacts(a, place)


@over(EACH_CHAMBER, 0)
def _release_groups(a: Kernel, group: Index) -> None:
    a.status[group, STATUS.stale] = 0
    a.status[group, STATUS.age] = 0


@ti.func
def stashed_partner(a: Kernel, row: Index) -> Index:
    return ti.cast(stashed(a, row, STASHED.partner), ti.i32)


@ti.func
def stashed_row(a: Kernel, place: Index, partner: Index) -> Index:
    """Where the stash holds this contact, or -1."""
    found = -1
    start = a.spans[place, SPAN.stash_row]
    for row in range(start, start + a.spans[place, SPAN.stash_count]):
        found = ti.select(stashed_partner(a, row) == partner, row, found)
    return found


@ti.func
def _pad(a: Kernel, start: Index, count: Index, first: Index, second: Index) -> None:
    for slot in range(start + count, start + blocks_in(a, count) * a.lanes.count):
        assign(body(a, slot, 0), first)
        assign(body(a, slot, 1), second)
        for column in ti.static(a.records.contact_columns):
            assign(contact(a, slot, column), 0.0)


@ti.func
def _sort_partners(a: Kernel, place: Index) -> None:
    start = a.spans[place, SPAN.stash_row]
    for row in range(start, start + a.spans[place, SPAN.stash_count]):
        _insert(a, place, stashed_partner(a, row))
    start = a.spans[place, SPAN.new_link]
    for link in range(start, start + a.spans[place, SPAN.new_count]):
        _insert(a, place, a.links[link, 0])


@ti.func
def _insert(a: Kernel, place: Index, partner: Index) -> None:
    first, count, other = SPAN.pair_slot, SPAN.pair_count, partner
    if partner < 0:
        first, count, other = SPAN.wall_slot, SPAN.wall_count, -1 - partner
    start = a.spans[place, first]
    gap = start + a.spans[place, count]
    a.spans[place, count] = a.spans[place, count] + 1
    while gap > start:
        if body(a, gap - 1, 1) < other:
            break
        assign(body(a, gap, 1), body(a, gap - 1, 1))
        gap -= 1
    assign(body(a, gap, 1), other)


@ti.func
def _fill_contacts(a: Kernel, place: Index) -> None:
    for first, count in ti.static((PAIRS, WALLS)):
        for slot in range(a.spans[place, first], a.spans[place, first] + a.spans[place, count]):
            assign(body(a, slot, 0), place)
            assign(contact(a, slot, CONTACT.peak_overlap), 0.0)
            partner = body(a, slot, 1)
            if ti.static(first == SPAN.wall_slot):
                _reduce(a, slot, reduce_wall, place)
                partner = -1 - partner
            else:
                _reduce(a, slot, reduce_pair, place, partner)
            row = stashed_row(a, place, partner)
            for column, kept in ti.static(a.records.history):
                history = stashed(a, ti.max(row, 0), kept)
                assign(contact(a, slot, column), ti.select(row < 0, 0.0, history))


@inline
def _reduce(a: View, slot: Any, reduce: Any, *places: Any) -> None:
    reduced = reduce(*[SCALAR.gather(a.balls, Ball, [place]) for place in places])
    for column, value in zip(flatten(CONTACT.reduced), flatten(reduced), strict=True):
        put(contact(a, slot, column), SCALAR.plain(value))
