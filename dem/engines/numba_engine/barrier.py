"""A barrier for the threads that step one bed together; far cheaper per step than a thread pool."""

import sys
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.typing import Context as TypingContext
from numba.core.typing import Signature

from dem.engines.numba_engine.layout import Counters
from dem.native.jit import kernel
from dem.native.lanes import Value

Typed: TypeAlias = tuple[Signature, Callable[..., Value]]
"""What an intrinsic gives Numba: its signature, and the function that emits its code."""

SPINS_BEFORE_YIELDING = 2000
_YIELD = "SwitchToThread" if sys.platform == "win32" else "sched_yield"
intrinsic: Any = extending.intrinsic  # Its stub misreads a function that takes no arguments.


@kernel
def meet(signals: Counters, team: int) -> None:
    """Wait until all `team` threads are here. The first signal counts arrivals and never resets."""
    if team == 1:
        return
    goal = (_arrive(signals) // team + 1) * team
    spins = 0
    while _arrivals(signals) < goal:
        spins += 1
        if spins > SPINS_BEFORE_YIELDING:
            _give_way()


@kernel
def vote(signals: Counters, team: int, member: int, ballot: int, yes: bool) -> bool:
    """Meet, and learn whether any thread said yes. The team must meet again before it reuses `ballot`."""
    signals[1 + member, ballot] = yes
    meet(signals, team)
    for other in range(team):
        yes |= signals[1 + other, ballot] != 0
    return yes


@intrinsic
def _arrive(_typing: TypingContext, signals: types.Array) -> Typed:
    def generate(
        context: BaseContext, builder: ir.IRBuilder, _: Signature, arguments: Sequence[Value]
    ) -> Value:
        counter = context.make_array(signals)(context, builder, arguments[0]).data
        return builder.atomic_rmw("add", counter, ir.IntType(64)(1), "acq_rel")

    return types.int64(signals), generate


@intrinsic
def _arrivals(_typing: TypingContext, signals: types.Array) -> Typed:
    def generate(
        context: BaseContext, builder: ir.IRBuilder, _: Signature, arguments: Sequence[Value]
    ) -> Value:
        return builder.load_atomic(
            context.make_array(signals)(context, builder, arguments[0]).data, "acquire", 8
        )

    return types.int64(signals), generate


@intrinsic
def _give_way(_typing: TypingContext) -> Typed:
    def generate(
        _context: BaseContext, builder: ir.IRBuilder, _: Signature, _arguments: Sequence[Value]
    ) -> Value:
        kind = ir.FunctionType(ir.IntType(32), [])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, _YIELD), [])

    return types.int32(), generate
