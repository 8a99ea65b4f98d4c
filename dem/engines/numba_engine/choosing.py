"""Which listed contacts touch in this step. A test costs about a tenth of working out the forces."""

import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numpy.typing import NDArray

from dem.engines.numba_engine.layout import (
    FIRST_BODY,
    LANES,
    LINK_ROW,
    MEASURE_WALLS,
    PAST_ROUNDING,
    SECOND_BODY,
    Bed,
    ContactList,
    Tile,
)
from dem.native.jit import inlined, kernel
from dem.native.lanes import QUAD, Index, Lanes, Pointer, on_lanes, padded
from dem.native.masks import BYTE, append_set, bits, ones
from dem.native.routines import call_routine
from dem.physics.algebra import ZERO, Vec3, dot
from dem.physics.contact_law import History
from dem.physics.records import width

LONGEST_ROW = padded(width(History(ZERO, ZERO, *[0.0] * len(History._field_defaults))))
DENSE_SHARE, UNTESTED_STEPS = 0.86, 64
"""Where this share of a strip's contacts touch, tests do not pay, and all take part for so many steps."""


@inlined
def choose_pairs(bed: Bed, tile: Tile, pairs: ContactList, strip: int) -> int:
    """Returns the blocks that the chosen ones fill."""
    if _goes_untested(tile, pairs, strip):
        return _choose_all(pairs, strip)
    first, end = pairs.strips[strip], pairs.strips[strip + 1]
    _test_pairs(pairs.links, first // BYTE, (end + BYTE - 1) // BYTE, bed.balls, pairs.touching)
    return _choose(pairs, strip)


@inlined
def choose_walls(bed: Bed, tile: Tile, walls: ContactList, strip: int) -> int:
    if _goes_untested(tile, walls, strip):
        return _choose_all(walls, strip)
    low, high = walls.strips[strip] // BYTE, (walls.strips[strip + 1] + BYTE - 1) // BYTE
    for byte in range(high - low):
        _append(walls.chosen, byte * BYTE, 255, (low + byte) * BYTE * LINK_ROW)
    contacts = walls.links, walls.gaps, walls.chosen, (high - low) * BYTE // LANES
    bodies = bed.balls, bed.walls, tile.frame, bed.touches, bed.touch_numbers
    call_routine(bed.routines[MEASURE_WALLS], *contacts, *bodies)
    for byte in range(high - low):
        walls.touching[np.uint32(low + byte)] = _negative(walls.gaps, byte)
    return _choose(walls, strip)


@inlined
def _goes_untested(tile: Tile, contacts: ContactList, strip: int) -> bool:
    """A search is always followed by a test."""
    return contacts.dense[strip] and int(tile.margins[0].age) % UNTESTED_STEPS != 0


@inlined
def _choose_all(contacts: ContactList, strip: int) -> int:
    first, chosen = np.uint32(contacts.strips[strip] * LINK_ROW), contacts.chosen[0]
    count = contacts.strips[strip + 1] - contacts.strips[strip]
    for byte in range((count + BYTE - 1) // BYTE):
        _append(chosen, byte * BYTE, 255, first + byte * BYTE * LINK_ROW)
    return _blocks_of(contacts, chosen, count)


@kernel
def _choose(contacts: ContactList, strip: int) -> int:
    """List those that touch or have just parted, and clear the history of the new ones.

    A parted contact takes one more step, in which what its springs held becomes heat. The listing is kept
    apart from the tests, which it would hold up with stores that wait for their results.
    """
    first, end = contacts.strips[strip], contacts.strips[strip + 1]
    live, touching, low, high = contacts.live, contacts.touching, first // BYTE, end // BYTE
    touched = 0
    for byte in range(np.uint32(low), np.uint32(high)):
        touched += ones(touching[byte])
    contacts.dense[strip] = touched > DENSE_SHARE * BYTE * (high - low)
    if contacts.dense[strip]:
        for byte in range(np.uint32(low), np.uint32(high + 1)):
            touching[byte] = 255
    earlier, later = (1 << first % BYTE) - 1, 255 << end % BYTE
    kept_low, kept_high = live[low] & earlier, live[high] & later
    for flags in (live, touching):
        flags[low] &= ~earlier
        flags[high] &= ~later
    chosen, new, count, fresh = contacts.chosen[0], contacts.chosen[1], 0, 0
    for byte in range(np.uint32(low), np.uint32(high + 1)):
        now, before = touching[byte], live[byte]
        live[byte] = now
        count = _append(chosen, count, now | before, byte * BYTE * LINK_ROW)
        fresh = _append(new, fresh, now & ~before, byte * BYTE * LINK_ROW)
    live[low] |= kept_low
    live[high] |= kept_high
    for index in range(np.uint32(fresh)):
        _clear_row(contacts.rows, new[index] // LINK_ROW, contacts.rows.shape[1])
    return _blocks_of(contacts, chosen, count)


@inlined
def _blocks_of(contacts: ContactList, chosen: NDArray[np.uint32], count: int) -> int:
    """Fill the last block of the chosen contacts with idle lanes, and return the number of blocks."""
    for lane in range(LANES):
        chosen[np.uint32(count + lane)] = (len(contacts.links) - 1) * LINK_ROW
    return (count + LANES - 1) // LANES


@on_lanes(QUAD)
def _clear_row(lanes: Lanes, rows: Pointer, row: Index, columns: Index) -> None:
    _write_row(lanes, None, lanes.at(rows, row, columns), columns)


@on_lanes(QUAD)
def copy_row(lanes: Lanes, rows: Pointer, source: Index, target: Index, columns: Index) -> None:
    _write_row(lanes, lanes.at(rows, source, columns), lanes.at(rows, target, columns), columns)


def _write_row(lanes: Lanes, source: Pointer | None, target: Pointer, columns: Index) -> None:
    """Quad by quad: a loop would be compiled into a call, which costs more than a row."""
    for column in range(0, LONGEST_ROW, QUAD):
        with lanes.builder.if_then(lanes.builder.icmp_signed("<", columns.type(column), columns)):
            values = [0.0] if source is None else lanes.load_columns(lanes.at(source, column), 1)
            lanes.store_columns(lanes.at(target, column), values)


@on_lanes(1, counts=True)
def _append(lanes: Lanes, items: Pointer, count: Index, byte: Index, first: Index) -> Index:
    return append_set(lanes, items, count, byte, first, LINK_ROW)


@on_lanes(BYTE, counts=True)
def _negative(lanes: Lanes, values: Pointer, byte: Index) -> Index:
    return bits(lanes, lanes.load_columns(lanes.at(values, byte, BYTE), 1)[0] < 0.0)


@on_lanes(BYTE)
def _test_pairs(
    lanes: Lanes, links: Pointer, first: Index, end: Index, balls: Pointer, touching: Pointer
) -> None:
    builder = lanes.builder
    with cgutils.for_range(builder, end, start=first) as loop:
        block = lanes.at(links, loop.index, BYTE * LINK_ROW)
        a, b = (
            [lanes.at(balls, lanes.index(block, lane * LINK_ROW + body)) for lane in range(BYTE)]
            for body in (FIRST_BODY, SECOND_BODY)
        )
        *apart, radii = lanes.gather_sum(a, b, (-1, -1, -1, 1))
        now = bits(lanes, dot(Vec3(*apart), Vec3(*apart)) < PAST_ROUNDING * radii * radii)
        builder.store(builder.trunc(now, ir.IntType(BYTE)), lanes.at(touching, loop.index))
