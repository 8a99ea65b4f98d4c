"""Contact lists on the Python side: made from springs, lengthened, and read back as springs."""

import numpy as np

from dem.engines.numba_engine.layout import (
    BALL_ROW,
    LINK_ROW,
    STRIP,
    ContactList,
    Tile,
    aligned,
    contact_row,
    kept,
    wall_row,
)
from dem.engines.numba_engine.relisting import SPARE_ROWS
from dem.errors import SimulationError
from dem.makeup import Makeup
from dem.native.masks import BYTE
from dem.physics.records import columns, flatten, width
from dem.system import Indices, Springs

HEADROOM = 1.5
PAIRS_A_BALL, WALLS_A_BALL = 8, 2
"""The room that a list starts with. Unused pages cost no memory."""
MOST_CONTACTS = 2**32 // LINK_ROW - SPARE_ROWS
"""In one list, since `ContactList.chosen` holds LINK_ROW times their numbers in 32 bits."""


def list_of(springs: Springs, makeup: Makeup, tile: Tile, *, pairs: bool) -> ContactList:
    """A list that holds the tile's share of `springs`. It needs a search before it is stepped."""
    balls = springs.bodies if pairs else springs.bodies[:, :1]
    own = np.flatnonzero(((balls >= tile.first) & (balls < tile.end)).any(axis=1))
    size, count = tile.end - tile.first, len(own)
    capacity = max(count, size * (PAIRS_A_BALL if pairs else WALLS_A_BALL))
    contacts = _empty_list(capacity, contact_row(makeup), -(-size // STRIP) + 1)
    contacts.links[:count, :2] = springs.bodies[own] * _strides(makeup, pairs)
    history = springs.fitted(makeup.history).history
    for place, column in enumerate(_kept_columns(makeup)):
        contacts.rows[:count, place] = history[own, column]
    contacts.live[: count // BYTE + 1], contacts.strips[-1] = 255, count
    return contacts


def with_room(contacts: ContactList, wanted: int) -> ContactList:
    """The same list if it can hold `wanted` contacts, or else a longer copy."""
    if wanted + SPARE_ROWS <= len(contacts.links):
        return contacts
    if wanted > MOST_CONTACTS:
        raise SimulationError(
            f"one thread's balls have {wanted:,} near neighbours, past the {MOST_CONTACTS:,} that 32-bit "
            "indices allow: use more threads, or fewer balls"
        )
    capacity = min(int(HEADROOM * wanted), MOST_CONTACTS)
    longer = _empty_list(capacity, contacts.rows.shape[1], len(contacts.strips))
    count = contacts.strips[-1]
    longer.links[:count], longer.rows[:count] = contacts.links[:count], contacts.rows[:count]
    longer.live[: len(contacts.live)], longer.strips[:] = contacts.live, contacts.strips
    return longer


def live_count(contacts: ContactList) -> int:
    return len(_live(contacts))


def springs_of(contacts: ContactList, makeup: Makeup, tile: Tile, *, pairs: bool) -> Springs:
    """The contacts that have history, less those that an earlier tile holds too."""
    live = _live(contacts)
    live = live[contacts.rows[live].any(axis=1) & (contacts.links[live, 0] >= tile.first * BALL_ROW)]
    history = np.zeros((len(live), width(makeup.history)))
    for place, column in enumerate(_kept_columns(makeup)):
        history[:, column] = contacts.rows[live, place]
    return Springs((contacts.links[live, :2] // _strides(makeup, pairs)).astype(np.int32), history)


def _kept_columns(makeup: Makeup) -> list[int]:
    return flatten(kept(makeup, columns(makeup.history)))


def _strides(makeup: Makeup, pairs: bool) -> tuple[int, int]:
    return BALL_ROW, BALL_ROW if pairs else wall_row(makeup)


def _live(contacts: ContactList) -> Indices:
    flags = np.unpackbits(contacts.live, count=contacts.strips[-1], bitorder="little")
    return np.flatnonzero(flags).astype(np.int32)


def _empty_list(capacity: int, row: int, strips: int) -> ContactList:
    rows = capacity + SPARE_ROWS
    return ContactList(
        links=aligned((rows, LINK_ROW), np.uint32),
        rows=aligned((rows, row)),
        live=aligned((rows // BYTE + 1,), np.uint8),
        touching=aligned((rows // BYTE + 1,), np.uint8),
        gaps=aligned((rows,)),
        strips=aligned((strips,), np.int64),
        dense=aligned((strips,), np.bool_),
        chosen=aligned((2, rows), np.uint32),
    )
