"""Parallel loops. A kernel is a Python function that calls its passes in order."""

from collections.abc import Callable
from typing import Any, NamedTuple

from dem.engines.taichi_engine.device import FEW, View
from dem.engines.taichi_engine.layout import CELL_RUN, TOTALS
from dem.engines.taichi_engine.runtime import ti
from dem.engines.taichi_engine.tables import Fixed, Kernel, per_lane
from dem.engines.taichi_engine.tracing import at, inline


class Extent(NamedTuple):
    """What a pass runs over."""

    size: Callable[[View], Any]
    few: bool = False  # at most FEW whenever the view has a bound


EACH_CHAMBER = Extent(inline(lambda a: a.status.shape[0]), few=True)
EACH_CHUNK = Extent(inline(lambda a: a.chunks.shape[0]), few=True)
# Vulkan's code generator has no floor division in the bound of a parallel loop.
EACH_CELL_RUN = Extent(inline(lambda a: ti.raw_div(a.cells.shape[0], CELL_RUN)), few=True)
EACH_PLACE = Extent(inline(lambda a: a.spans.shape[0]))
EACH_BALL_BLOCK = Extent(inline(lambda a: per_lane(a, a.spans.shape[0])))
EACH_CONTACT_BLOCK = Extent(inline(lambda a: a.bodies.shape[0]))
EACH_PAIR_SLOT = Extent(inline(lambda a: at(a.totals, 0, TOTALS.pair_slots)))


def over(extent: Extent, grain: int) -> Callable[[Any], Callable[[View], None]]:
    """Make a pass of `work(a, index)`. CPU threads take `grain` indices at a time; 0 means one thread."""

    def make_pass(work: Any) -> Callable[[View], None]:
        function = ti.func(work)

        def run(a: View) -> None:
            if a.bound:
                _bounded_loop(a, extent.size, function, FEW if extent.few else a.bound)
            else:
                _loop(a, extent.size, function, grain)

        return run

    return make_pass


@ti.func
def _loop(a: Kernel, size: Fixed, work: Fixed, grain: Fixed) -> None:
    _share(a, grain)
    for index in range(size(a)):
        work(a, index)


@ti.func
def _bounded_loop(a: Kernel, size: Fixed, work: Fixed, bound: Fixed) -> None:
    for index in range(bound):
        if index < size(a):
            work(a, index)


@inline
def _share(a: View, grain: int) -> None:
    if a.threads == 1 or (a.threads and not grain):
        ti.loop_config(serialize=True)
    elif a.threads:
        ti.loop_config(parallelize=a.threads, block_dim=grain)
