"""Kernels that build new lists of contacts, and carry over what the old ones remember.

A contact with history stays listed however far apart its bodies are: its next step turns what its springs
hold into heat, and that must not depend on the skin. So does one with a sum for its wall.
Integer atomics hand out the space. Where a chunk's slots lie varies from run to run; their order never does.
"""

from typing import Any

from dem.engines.taichi_engine.grid import sort_into_cells
from dem.engines.taichi_engine.inboxes import address_loads
from dem.engines.taichi_engine.layout import (
    CHUNK,
    CHUNKS,
    CONTACT,
    FOUND,
    KINDS,
    OWNER,
    PAIRS,
    PARTNER,
    SPAN,
    STATUS,
    TOTALS,
    WALLS,
)
from dem.engines.taichi_engine.passes import EACH_CHAMBER, EACH_CHUNK, EACH_PLACE, EACH_SLOT, over
from dem.engines.taichi_engine.runtime import ti
from dem.engines.taichi_engine.search import count_new_partners, write_new_partners
from dem.engines.taichi_engine.stash import stash_contacts
from dem.engines.taichi_engine.tables import (
    Index,
    Kernel,
    assign,
    blocks_in,
    body,
    contact,
    is_listed,
    slots_of,
    stashed,
    stashed_partner,
    wall_sum,
)
from dem.engines.taichi_engine.tallies import WALL_FIELDS, inspect
from dem.engines.taichi_engine.target import View
from dem.engines.taichi_engine.tracing import SCALAR, inline, put
from dem.physics.contacts import reduce_pair, reduce_wall
from dem.physics.motion import Ball
from dem.physics.records import flatten, width

OCTET = 8
TOTAL_COLUMNS = tuple(flatten(TOTALS))


def count_contacts(a: View) -> None:
    """Stash the old lists, and count the slots that the new ones need."""
    stash_contacts(a)
    inspect(a)
    _retire_runs(a)
    sort_into_cells(a)
    count_new_partners(a)
    _reserve_slots(a)


def fill_lists(a: View) -> None:
    """Write the kept and the new contacts, sorted, into the slots."""
    _open_chunks(a)
    _write_kept_partners(a)
    write_new_partners(a)
    _fill_slots(a)
    if not a.threads:
        address_loads(a)
    _release_groups(a)


@over(EACH_PLACE, 4096)
def _retire_runs(a: Kernel, place: Index) -> None:
    """Each new run starts with the contacts that are kept."""
    if place == 0:
        for column in ti.static(TOTAL_COLUMNS):
            a.totals[0, column] = 0
    a.spans[place, SPAN.loads] = 0
    for kind in ti.static(KINDS):
        start, end = slots_of(a.spans, place, SPAN.run, kind)
        end, kept = ti.select(is_listed(a, place), end, start), 0
        for old in range(start, end):
            kept += ti.cast(stashed_partner(a, old) != place, ti.i32)
        a.spans[place, SPAN.old_run.slot[kind]], a.spans[place, SPAN.old_run.size[kind]] = start, end - start
        a.spans[place, SPAN.run.size[kind]] = kept


@over(EACH_CHUNK.times(lambda _: len(KINDS)), 1024)
def _reserve_slots(a: Kernel, index: Index) -> None:
    """For now a chunk's slots count from the first of their kind."""
    chunk, kind, size = index >> 1, index & 1, 0
    for octet in range(CHUNK // OCTET):
        first = chunk * CHUNK + octet * OCTET
        a.spans[first, SPAN.octet.walls + kind] = size
        for place in range(first, first + OCTET):
            size += a.spans[place, SPAN.run.size.walls + kind]
    a.chunks[chunk, CHUNKS.run.size.walls + kind] = size
    start = ti.atomic_add(a.totals[0, TOTALS.slots.walls + kind], blocks_in(a, size) * a.lanes.count)
    a.chunks[chunk, CHUNKS.run.slot.walls + kind] = start


@over(EACH_CHUNK, 1024)
def _open_chunks(a: Kernel, chunk: Index) -> None:
    start = a.chunks[chunk, CHUNKS.run.slot.pairs] + a.totals[0, TOTALS.slots.walls]
    a.chunks[chunk, CHUNKS.run.slot.pairs] = start
    if ti.static(a.lanes.count > 1):
        empty = (chunk + 1) * CHUNK - 1
        for kind in ti.static(KINDS):
            _, end = slots_of(a.chunks, chunk, CHUNKS.run, kind)
            for slot in range(end, blocks_in(a, end) * a.lanes.count):
                a.found[slot, FOUND.owner] = -1
                assign(body(a, slot, OWNER), empty)
                assign(body(a, slot, PARTNER), empty if ti.static(kind == PAIRS) else -1)
                for column in ti.static(range(width(a.records.contact))):
                    assign(contact(a, slot, column), 0.0)


@over(EACH_PLACE, 4096)
def _write_kept_partners(a: Kernel, place: Index) -> None:
    for kind in ti.static(KINDS):
        slot = a.chunks[place // CHUNK, CHUNKS.run.slot[kind]] + a.spans[place & -OCTET, SPAN.octet[kind]]
        for earlier in range(place & -OCTET, place):
            slot += a.spans[earlier, SPAN.run.size[kind]]
        a.spans[place, SPAN.run.slot[kind]] = slot
        start, end = slots_of(a.spans, place, SPAN.old_run, kind)
        for old in range(start, end):
            partner = stashed_partner(a, old)
            if partner != place:
                a.found[slot, FOUND.owner], a.found[slot, FOUND.partner] = place, partner
                a.found[slot, FOUND.old_slot] = old
                slot += 1


@over(EACH_SLOT, 4096)
def _fill_slots(a: Kernel, index: Index) -> None:
    """A contact's place in its run is the number of lesser partners there."""
    owner, partner = a.found[index, FOUND.owner], a.found[index, FOUND.partner]
    if owner >= 0:
        start, end = slots_of(a.spans, owner, SPAN.run, ti.select(partner < 0, WALLS, PAIRS))
        slot, old = start, a.found[index, FOUND.old_slot]
        for other in range(start, end):
            slot += ti.cast(a.found[other, FOUND.partner] < partner, ti.i32)
        assign(body(a, slot, OWNER), owner)
        assign(body(a, slot, PARTNER), partner)
        assign(contact(a, slot, CONTACT.peak_overlap), 0.0)
        for column, kept in ti.static(a.records.history):
            assign(contact(a, slot, column), ti.select(old < 0, 0.0, stashed(a, ti.max(old, 0), kept)))
        if partner < 0:
            _reduce(a, slot, reduce_wall, owner)
            for column in ti.static(range(WALL_FIELDS)):
                total = wall_sum(a, a.old_wall_sums, ti.max(old, 0), column)
                assign(wall_sum(a, a.wall_sums, slot, column), ti.select(old < 0, 0.0, total))
        else:
            _reduce(a, slot, reduce_pair, partner, owner)


@inline
def _reduce(a: View, slot: Any, reduce: Any, *places: Any) -> None:
    reduced = reduce(*[SCALAR.gather(a.balls, Ball, [place]) for place in places])
    for column, value in zip(flatten(CONTACT.reduced), flatten(reduced), strict=True):
        put(contact(a, slot, column), SCALAR.plain(value))


@over(EACH_CHAMBER)
def _release_groups(a: Kernel, group: Index) -> None:
    a.status[group, STATUS.stale], a.status[group, STATUS.age] = 0, 0
    if a.status[group, STATUS.fault]:
        a.status[group, STATUS.steps] = 0
