"""For a GPU: gives each ball a run of rows in `loads`, and each contact its row in each of its balls' runs.

A run holds the ball's higher partners in ascending order, then its walls and pairs in the order of its slots.
"""

from dem.engines.taichi_engine.layout import FOUND, OWNER, OWNERS_ROW, PARTNER, PARTNERS_ROW, SPAN, TOTALS
from dem.engines.taichi_engine.passes import EACH_PLACE, EACH_SLOT, over
from dem.engines.taichi_engine.runtime import ti
from dem.engines.taichi_engine.tables import Index, Kernel, assign, body
from dem.engines.taichi_engine.target import View


def address_loads(a: View) -> None:
    _count_higher_partners(a)
    _reserve_rows(a)
    _write_higher_partners(a)
    _address(a)


@over(EACH_SLOT)
def _count_higher_partners(a: Kernel, slot: Index) -> None:
    """For now, a pair's row is its turn in arriving."""
    partner = body(a, slot, PARTNER)
    if partner >= 0:
        assign(body(a, slot, PARTNERS_ROW), ti.atomic_add(a.spans[partner, SPAN.loads], 1))


@over(EACH_PLACE)
def _reserve_rows(a: Kernel, place: Index) -> None:
    rows = a.spans[place, SPAN.loads] + _owned(a, place)
    a.spans[place, SPAN.loads] = rows
    a.spans[place, SPAN.first_load] = ti.atomic_add(a.totals[0, TOTALS.loads], rows)


@over(EACH_SLOT)
def _write_higher_partners(a: Kernel, slot: Index) -> None:
    partner = body(a, slot, PARTNER)
    if partner >= 0:
        row = a.spans[partner, SPAN.first_load] + body(a, slot, PARTNERS_ROW)
        a.found[row, FOUND.owner] = body(a, slot, OWNER)


@over(EACH_SLOT)
def _address(a: Kernel, slot: Index) -> None:
    owner, partner = body(a, slot, OWNER), body(a, slot, PARTNER)
    rank = slot - a.spans[owner, SPAN.run.slot.walls]
    if partner >= 0:
        rank = slot - a.spans[owner, SPAN.run.slot.pairs] + a.spans[owner, SPAN.run.size.walls]
        row = a.spans[partner, SPAN.first_load]
        for other in range(a.spans[partner, SPAN.first_load], _first_owned_row(a, partner)):
            row += ti.cast(a.found[other, FOUND.owner] < owner, ti.i32)
        assign(body(a, slot, PARTNERS_ROW), row)
    assign(body(a, slot, OWNERS_ROW), _first_owned_row(a, owner) + rank)


@ti.func
def _owned(a: Kernel, place: Index) -> Index:
    return a.spans[place, SPAN.run.size.walls] + a.spans[place, SPAN.run.size.pairs]


@ti.func
def _first_owned_row(a: Kernel, place: Index) -> Index:
    return a.spans[place, SPAN.first_load] + a.spans[place, SPAN.loads] - _owned(a, place)
