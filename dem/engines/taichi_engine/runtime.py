"""Taichi itself: imported quietly, and started on one back end at a time."""

import atexit
import io
import os
from contextlib import redirect_stdout
from typing import Any

from dem.caches import home
from dem.engines.taichi_engine import backends
from dem.engines.taichi_engine.kernel_cache import KernelCache
from dem.engines.taichi_engine.troubles import why_not_started
from dem.errors import InputError
from dem.machine import usable_threads

# No call home, and no notice that standard output is redirected.
os.environ.update(TI_SKIP_VERSION_CHECK="ON", TI_ENABLE_PYBUF="0")
if os.name == "posix":  # Taichi aborts without HOME, though it is given nothing to keep there.
    os.environ.setdefault("HOME", str(home() or os.devnull))
try:
    with redirect_stdout(io.StringIO()):
        import taichi as ti
except ImportError as error:
    raise InputError(f"Taichi does not load here ({error}): choose the engine numba") from None

MOST_BLOCKS = 2**21


class Runtime:
    """One start of Taichi. Its arrays and kernels die when another back end starts."""

    def __init__(self, backend: str, threads: int) -> None:
        self.backend = backend
        self.most_threads = max(threads, usable_threads())
        self.graphs: dict[Any, Any] = {}
        self.running = True
        self._cache = KernelCache(backend, str(ti.__version__))
        try:
            self._start()
        except RuntimeError as error:
            self.stop()
            raise InputError(
                f"the engine {backend} did not start ({why_not_started(error)}): check its driver, or choose "
                "the engine numba"
            ) from None

    def _start(self) -> None:
        if self.backend == "vulkan" and (device := backends.vulkan_device()):
            ti._lib.core.set_vulkan_visible_device(str(device.number))
        # TI_ARCH would override `arch`, and some others make Taichi warn on standard output.
        settings = self._settings()
        names = [f"TI_{key.upper()}" for key in settings]
        hidden = {name: os.environ.pop(name) for name in names if name in os.environ}
        try:
            with redirect_stdout(io.StringIO()):
                ti.init(**settings)
        finally:
            os.environ.update(hidden)
        if ti.lang.impl.current_cfg().arch != settings["arch"]:
            raise RuntimeError("Taichi chose another back end")
        if self.backend == "cuda":
            # A thread for each turn of a loop. Set earlier, this would allocate a random seed for each.
            ti.lang.impl.current_cfg().saturating_grid_dim = MOST_BLOCKS

    def _settings(self) -> dict[str, Any]:
        return {
            "arch": getattr(ti, self.backend),
            "enable_fallback": False,
            "default_fp": ti.f64,
            "default_ip": ti.i32,
            "short_circuit_operators": False,
            "log_level": ti.CRITICAL,  # An error is raised as well as logged.
            "offline_cache_file_path": str(self._cache.folder),
            "offline_cache_cleaning_policy": "never",
            "cpu_max_num_threads": self.most_threads,
            # Reordered arithmetic would make the bits depend on the schedule.
            "fast_math": False,
            # Leaves a ti.Vector as one SIMD register, or on CUDA as 16-byte accesses.
            "real_matrix_scalarize": self.backend == "vulkan",
            # Takes most of a minute on a long kernel, and LLVM does nearly all of it anyway.
            "advanced_optimization": self.backend == "vulkan",
            # Would hand the first 512 iterations of every loop to one thread.
            "make_cpu_multithreading_loop": False,
            # Reads stale values in nested loops.
            "cache_loop_invariant_global_vars": False,
        }

    def stop(self) -> None:
        if self.running:
            self.running = False
            self.graphs.clear()
            ti.reset()
            self._cache.close()


_current: Runtime | None = None


def runtime_for(backend: str, threads: int) -> Runtime:
    """The running Taichi if it is on `backend`; otherwise a new one, which ends the old one's engines."""
    global _current
    if _current is None or not _current.running or _current.backend != backend:
        backends.require(backend)
        stop()
        _current = Runtime(backend, threads)
    return _current


@atexit.register
def stop() -> None:
    """End the running Taichi, and keep the kernels that it compiled."""
    if _current is not None:
        _current.stop()
