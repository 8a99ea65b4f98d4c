"""The engines, and the choice between them. An engine's compiler is imported only when it is asked for."""

import platform
from collections.abc import Sequence
from importlib.util import find_spec

from dem.engines.interface import Engine
from dem.errors import InputError
from dem.machine import has_gpu, usable_threads
from dem.system import State, System

ENGINES = ("auto", "numba", "cpu", "cuda", "vulkan")
GPU_ENGINES = ("cuda", "vulkan")
MOST_THREADS = 1024


def has_taichi() -> bool:
    return find_spec("taichi") is not None


def resolve_engine(name: str) -> str:
    """The engine that `name` stands for here: `auto` is a real GPU with f64 if there is one, else numba.

    A back end that is absent is an InputError, never a fallback.
    """
    if (name := str(name).strip().lower()) not in ENGINES:
        raise InputError(f"there is no engine {name!r}: choose one of {', '.join(ENGINES)}")
    if name == "numba" or (name == "auto" and not (has_gpu() and has_taichi())):
        return "numba"
    if not has_taichi():
        raise InputError(
            f"the engine {name} needs Taichi, which is not installed: choose the engine numba. Taichi is "
            "built only for Linux x86-64, macOS arm64 and Windows x86-64, up to Python 3.13, and this is "
            f"{platform.system()} {platform.machine()} with Python {platform.python_version()}"
        )
    from dem.engines.taichi_engine import backends

    if name == "auto":
        return backends.real_gpu() or "numba"
    backends.require(name)
    return name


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
    name = resolve_engine(name)
    check_threads(threads)
    threads = threads or usable_threads()
    if name == "numba":
        from dem.engines.numba_engine.engine import NumbaEngine

        return NumbaEngine(systems, states, threads, skin)
    from dem.engines.taichi_engine.engine import TaichiEngine

    return TaichiEngine(systems, states, name, threads, skin)
