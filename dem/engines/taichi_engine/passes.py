"""Parallel loops. A kernel is a Python function that calls its passes in order."""

from collections.abc import Callable
from typing import Any, NamedTuple

from dem.engines.taichi_engine.device import Body
from dem.engines.taichi_engine.layout import CELL_RUN, CHUNK, TOTALS
from dem.engines.taichi_engine.runtime import ti
from dem.engines.taichi_engine.tables import Fixed, Kernel
from dem.engines.taichi_engine.target import View
from dem.engines.taichi_engine.tracing import at, inline

# Vulkan promises only 65,535 groups of threads. A longer loop reads its length, and strides.
MOST_VULKAN_THREADS = 2**22


class Extent(NamedTuple):
    """What a pass runs over: its size when it runs, and the most that this can be on a GPU."""

    size: Callable[[View], Any]
    bound: Callable[[View], int]

    def times(self, parts: Callable[[View], int]) -> "Extent":
        return Extent(inline(lambda a: self.size(a) * parts(a)), lambda a: self.bound(a) * parts(a))


def _rows(name: str, places_each: int) -> Extent:
    return Extent(inline(lambda a: getattr(a, name).rows), lambda a: a.bounds.places // places_each)


EACH_PLACE, EACH_CHUNK, EACH_CHAMBER = _rows("spans", 1), _rows("chunks", CHUNK), _rows("status", CHUNK)
EACH_TILE = _rows("tiles", CHUNK)
EACH_CELL_RUN = Extent(
    inline(lambda a: ti.raw_div(a.cells.rows, CELL_RUN)), lambda a: 2 * a.bounds.places // CELL_RUN
)
EACH_WALL_SLOT = Extent(inline(lambda a: at(a.totals, 0, TOTALS.slots.walls)), lambda a: a.bounds.slots)
EACH_SLOT = EACH_WALL_SLOT._replace(
    size=inline(lambda a: EACH_WALL_SLOT.size(a) + at(a.totals, 0, TOTALS.slots.pairs))
)


def over(extent: Extent, grain: int = 0) -> Callable[[Any], Body]:
    """Make a pass of `work(a, index)`. CPU threads take `grain` indices at a time; 0 means one thread."""

    def make_pass(work: Any) -> Body:
        function = ti.func(work)

        def run(a: View) -> None:
            if a.threads or (a.backend == "vulkan" and extent.bound(a) > MOST_VULKAN_THREADS):
                _loop(a, extent.size, function, grain)
            else:
                _bounded_loop(a, extent.size, function, extent.bound(a))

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
