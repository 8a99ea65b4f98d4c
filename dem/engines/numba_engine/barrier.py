"""A barrier for the threads that step one bed together; far cheaper per step than a thread pool."""

import sys
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from dem.native.jit import kernel

SPINS_BEFORE_YIELDING = 2000
_YIELD = "SwitchToThread" if sys.platform == "win32" else "sched_yield"
intrinsic: Any = extending.intrinsic  # Its stub misreads a function that takes no arguments.


@kernel
def meet(signals: Any, team: int) -> None:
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
def vote(signals: Any, team: int, member: int, ballot: int, yes: bool) -> bool:
    """Meet, and learn whether any thread said yes. The team must meet again before it reuses `ballot`."""
    signals[1 + member, ballot] = yes
    meet(signals, team)
    for other in range(team):
        yes |= signals[1 + other, ballot] != 0
    return yes


@intrinsic
def _arrive(_typing: Any, signals: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        counter = context.make_array(signals)(context, builder, arguments[0]).data
        return builder.atomic_rmw("add", counter, ir.IntType(64)(1), "acq_rel")

    return types.int64(signals), generate


@intrinsic
def _arrivals(_typing: Any, signals: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.load_atomic(
            context.make_array(signals)(context, builder, arguments[0]).data, "acquire", 8
        )

    return types.int64(signals), generate


@intrinsic
def _give_way(_typing: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, _arguments: Any) -> Any:
        kind = ir.FunctionType(ir.IntType(32), [])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, _YIELD), [])

    return types.int32(), generate
