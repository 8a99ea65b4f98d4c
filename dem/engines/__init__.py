"""The engines, and the choice between them. An engine's compiler is imported only when it is asked for."""

import sys
from collections.abc import Sequence
from functools import cache, partial

from dem.engines.assorted import by_makeup
from dem.engines.choice import choose
from dem.engines.interface import MOST_TAICHI_BALLS, Engine
from dem.engines.taichi_engine.backends import has_taichi as has_taichi
from dem.engines.taichi_engine.backends import require
from dem.errors import InputError
from dem.machine import usable_threads
from dem.system import State, System

DOUBLE_ENGINES = ("numba", "cpu", "cuda", "vulkan")
MIXED_ENGINES = ("cpu-mixed", "cuda-mixed", "vulkan-mixed")
"""Taichi's back ends with the contact law in single precision, for cards that are slow in double."""
ENGINES = ("auto", *DOUBLE_ENGINES, *MIXED_ENGINES)
GPU_ENGINES = ("cuda", "vulkan", "cuda-mixed", "vulkan-mixed")
MOST_THREADS = 1024
USUAL_BALLS = 4096


def resolve_engine(name: str, balls: int = USUAL_BALLS, threads: int | None = None) -> str:
    """The engine that `name` stands for here. A back end that is absent is an InputError, never a fallback.

    `auto` is a GPU if a trial shows it right, and faster on `balls` than numba on `threads`; else numba.
    """
    if (name := str(name).strip().lower()) not in ENGINES:
        raise InputError(f"there is no engine {name!r}: choose one of {', '.join(ENGINES)}")
    if name == "auto":
        name, reason = choose(int(balls), threads or usable_threads())
        if reason:
            _note_once(f"using the engine {name}: {reason}")
    elif name != "numba":
        check_size(name, balls)
        require(name)
    return name


def check_size(name: str, balls: int) -> None:
    if name not in ("auto", "numba") and balls > MOST_TAICHI_BALLS:
        raise InputError(
            f"{balls:,} balls are past the {MOST_TAICHI_BALLS:,} that the 32-bit indices of the engine "
            f"{name} allow: choose the engine numba, or simulate fewer with solver.chambers"
        )


@cache
def _note_once(text: str) -> None:
    print(f"note: {text}", file=sys.stderr)


def check_threads(threads: int | None) -> None:
    if threads is not None and not 1 <= threads <= MOST_THREADS:
        raise InputError(f"--threads {threads}: give 1 to {MOST_THREADS}, or leave it out to use every CPU")


def start_engine(
    systems: Sequence[System],
    states: Sequence[State],
    name: str = "auto",
    threads: int | None = None,
    skin: float | None = None,
) -> Engine:
    """An engine loaded with a batch of systems.

    `skin` is the neighbour lists' margin in smallest radii. It changes the speed and never the result.
    """
    check_threads(threads)
    name = resolve_engine(name, sum(len(system.radius) for system in systems), threads)
    threads = threads or usable_threads()
    if name == "numba":
        from dem.engines.numba_engine.engine import NumbaEngine

        return NumbaEngine(systems, states, threads, skin)
    from dem.engines.taichi_engine.engine import TaichiEngine

    return by_makeup(systems, states, partial(TaichiEngine, name=name, threads=threads, skin=skin))
