"""Numba's compiler behind a cache that notices edits in other files."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding

from dem.caches import writable_cache

_DEM = Path(__file__).parents[1]
_SOURCES = (
    "physics/*.py",
    "native/*.py",
    "neighbours.py",
    "pair_search.py",
    "mesh_*.py",
    "makeup.py",
    "engines/numba_engine/*.py",
)


def processor_features() -> str:
    """LLVM's list, such as "+avx2,-avx512f", of what compiled code may use."""
    config: Any = numba.config
    chosen = config.CPU_FEATURES
    return binding.get_host_cpu_features().flatten() if chosen is None else chosen


def compiled(function: Callable[..., Any]) -> Any:
    """Compile a function that may allocate arrays. It runs without the GIL."""
    return _compile(function)


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that allocates nothing, so that its arrays need no atomic reference counts."""
    return _compile(function, _nrt=False)


def inlined(function: Callable[..., Any]) -> Any:
    """A `kernel` that is copied into its callers. A call would copy every array of every record it takes."""
    return _compile(function, _nrt=False, forceinline=True)


def cache_folder() -> Path:
    """A folder that exists and can be written, for this source, compiler and processor alone."""
    config: Any = numba.config
    return _cache_folder(config.CACHE_DIR)


def _compile(function: Callable[..., Any], **options: Any) -> Any:
    config: Any = numba.config
    usual = config.CACHE_DIR
    config.CACHE_DIR = str(cache_folder())
    try:
        dispatcher: Any = numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function)
    finally:
        config.CACHE_DIR = usual
    with suppress(AttributeError):
        dispatcher._cache.load_overload = partial(_load_quickly, dispatcher._cache.load_overload)
    return dispatcher


def _load_quickly(load: Callable[..., Any], *arguments: Any, **named: Any) -> Any:
    """Load machine code without first importing all that Numba can compile, which takes a third of a second.

    The code needs only Numba's runtime. The compiler imports the rest itself, if it is ever called.
    These names are private to Numba, so a version that lacks one loads in its usual way.
    """
    try:
        _signature, context = arguments
        import_module("numba.core.runtime").rtsys.initialize(context)
        context.refresh = lambda: None
    except (ImportError, AttributeError, TypeError, ValueError):
        return load(*arguments, **named)
    try:
        return load(*arguments, **named)
    finally:
        del context.refresh


@cache
def _cache_folder(chosen: str) -> Path:
    """Named so that unlike nodes never write the same file. `chosen` is NUMBA_CACHE_DIR."""
    digest = hashlib.sha256(f"{numba.__version__} {processor_features()}".encode())
    for file in sorted(file for pattern in _SOURCES for file in _DEM.glob(pattern)):
        digest.update(file.read_bytes())
    return writable_cache(f"numba-{digest.hexdigest()[:16]}", chosen)
