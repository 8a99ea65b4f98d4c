"""For steps taken pass by pass: the slots in which each ball is the higher one, sorted by the lower ball."""

from dem.engines.taichi_engine.device import View
from dem.engines.taichi_engine.layout import SPAN, TOTALS
from dem.engines.taichi_engine.passes import (
    EACH_PAIR_SLOT,
    EACH_PLACE,
    over,
)
from dem.engines.taichi_engine.runtime import ti
from dem.engines.taichi_engine.tables import Index, Kernel, body
from dem.engines.taichi_engine.tracing import at, put


def link_lower_pairs(a: View) -> None:
    # The first links hold each slot's rank among those of its higher ball.
    put(at(a.totals, 0, TOTALS.links), at(a.totals, 0, TOTALS.pair_slots))
    _forget(a)
    _count(a)
    _reserve(a)
    _place(a)
    _sort(a)


@over(EACH_PLACE, 16384)
def _forget(a: Kernel, place: Index) -> None:
    a.spans[place, SPAN.lower_count] = 0


@over(EACH_PAIR_SLOT, 16384)
def _count(a: Kernel, slot: Index) -> None:
    a.links[slot, 0] = ti.atomic_add(a.spans[body(a, slot, 1), SPAN.lower_count], 1)


@over(EACH_PLACE, 16384)
def _reserve(a: Kernel, place: Index) -> None:
    count = a.spans[place, SPAN.lower_count]
    a.spans[place, SPAN.lower_link] = ti.atomic_add(a.totals[0, TOTALS.links], count)


@over(EACH_PAIR_SLOT, 16384)
def _place(a: Kernel, slot: Index) -> None:
    a.links[a.spans[body(a, slot, 1), SPAN.lower_link] + a.links[slot, 0], 0] = slot


@over(EACH_PLACE, 4096)
def _sort(a: Kernel, place: Index) -> None:
    start = a.spans[place, SPAN.lower_link]
    for link in range(start + 1, start + a.spans[place, SPAN.lower_count]):
        slot, gap = a.links[link, 0], link
        while gap > start:
            if body(a, a.links[gap - 1, 0], 0) < body(a, slot, 0):
                break
            a.links[gap, 0] = a.links[gap - 1, 0]
            gap -= 1
        a.links[gap, 0] = slot
