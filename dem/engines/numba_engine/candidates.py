"""Contact lists on the Python side: made from candidates and springs, and read back as springs."""

import numpy as np

from dem.engines.numba_engine.layout import LANES, LINK_ROW, REDUCED, ContactList, aligned
from dem.system import Indices, Springs

HEADROOM = 1.25


def list_of(springs: Springs) -> ContactList:
    """A list that holds `springs`. It needs candidates and a pruning before it is stepped."""
    count = len(springs.bodies)
    contacts = _empty_list(count, REDUCED + springs.history.shape[1])
    contacts.links[:count, :2] = springs.bodies
    contacts.blocks[np.arange(count) // LANES, REDUCED:, np.arange(count) % LANES] = springs.history
    contacts.count[0] = count
    return contacts


def with_candidates(contacts: ContactList, candidates: Indices) -> ContactList:
    """The same contacts with new candidates, and room for every one of them."""
    if len(candidates) >= len(contacts.links):
        old, count = contacts, contacts.count[0]
        contacts, blocks = (
            _empty_list(int(HEADROOM * len(candidates)), old.blocks.shape[1]),
            count // LANES + 1,
        )
        contacts.links[:count], contacts.blocks[:blocks] = old.links[:count], old.blocks[:blocks]
        contacts.count[0] = count
    return contacts._replace(candidates=candidates)


def springs_of(contacts: ContactList, first_ball: int) -> Springs:
    """The contacts that have history and whose first body is `first_ball` or later."""
    count = contacts.count[0]
    history = contacts.blocks[: count // LANES + 1, REDUCED:]
    loaded = history.any(axis=1).ravel()[:count] & (contacts.links[:count, 0] >= first_ball)
    index = np.flatnonzero(loaded)
    return Springs(contacts.links[index, :2], history[index // LANES, :, index % LANES])


def _empty_list(capacity: int, columns: int) -> ContactList:
    blocks = capacity // LANES + 1
    return ContactList(
        candidates=np.zeros((0, 2), np.int32),
        chosen=aligned((blocks * LANES,), np.uint32),
        links=aligned((blocks * LANES, LINK_ROW), np.int32),
        blocks=aligned((blocks, columns, LANES)),
        count=aligned((1,), np.int64),
    )
