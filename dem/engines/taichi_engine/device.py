"""A batch's arrays on the device, and every launch and transfer that touches them."""

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dem.engines.taichi_engine.layout import Arrays, Records
from dem.engines.taichi_engine.runtime import Runtime, ti
from dem.engines.taichi_engine.tracing import QUAD, Lanes, inline
from dem.engines.taichi_engine.troubles import naming_full_memory
from dem.errors import SimulationError
from dem.makeup import Makeup

# Vulkan starts 131,072 threads for a loop of unknown length, and a software device runs the whole body in
# each. So small batches get kernels whose loops have one of these bounds, or FEW for chunks and chambers.
BOUNDS = (512, 8192)
FEW = 128


class View:
    """What a kernel is given: each of `Arrays` by name, and what is fixed at compile time."""

    def __init__(
        self, arrays: Arrays, makeup: Makeup, lanes: int, threads: int | None, bound: int | None
    ) -> None:
        self._arrays = arrays
        self.makeup, self.records = makeup, Records(makeup)
        self.lanes = Lanes(lanes)
        self.threads = threads  # None on a GPU
        self.bound = bound

    def __getattr__(self, name: str) -> Any:
        return getattr(self._arrays, name)


class Device:
    """`launches` counts calls from Python, and `transfers` copies in either direction."""

    def __init__(self, runtime: Runtime, threads: int, makeup: Makeup) -> None:
        self.runtime, self.makeup = runtime, makeup
        self.threads = min(threads, runtime.most_threads) if runtime.backend == "cpu" else None
        self.launches = 0
        self.transfers = 0
        self._types = _array_types(runtime.lanes)
        self._arrays: dict[str, Any] = {}

    @naming_full_memory()
    def allocate(self, name: str, *shape: int) -> None:
        """Replace an array with one of zeros."""
        self._check_running()
        self._arrays.pop(name, None)
        self._arrays[name] = ti.ndarray(getattr(self._types, name).dtype, (max(shape[0], 1), *shape[1:]))

    def rows(self, name: str) -> int:
        return int(self._arrays[name].shape[0])

    @naming_full_memory()
    def upload(self, name: str, values: NDArray[Any]) -> None:
        """Make an array hold `values`, whose rows are laid end to end unless it is a table."""
        self._check_running()
        kind = getattr(self._types, name)
        element = kind.dtype.get_shape() if hasattr(kind.dtype, "get_shape") else ()
        values = values.reshape(-1, *element) if kind.ndim == 1 else values
        shape = values.shape[: kind.ndim]
        if name not in self._arrays or self._arrays[name].shape != shape:
            self.allocate(name, *shape)
        if not len(values):
            return
        self.transfers += 1
        if self.runtime.backend == "cpu":
            _host_memory(self._arrays[name])[...] = values
        else:
            self._arrays[name].from_numpy(np.ascontiguousarray(values))

    @naming_full_memory()
    def download(self, name: str) -> NDArray[Any]:
        self._check_running()
        self.transfers += 1
        array = self._arrays[name]
        return _host_memory(array).copy() if self.runtime.backend == "cpu" else array.to_numpy()

    @naming_full_memory()
    def launch(self, body: Callable[[View], None], repeats: int = 1) -> None:
        """Run a kernel `repeats` times, in one call from Python."""
        self._check_running()
        graphs, fixed = self.runtime.graphs, (self.makeup, self.runtime.lanes, self.threads, self._bound())
        if (key := (body, fixed)) not in graphs:
            graphs[key] = _Replays(_kernel(body, *fixed), self._types)
        self.launches += 1
        graphs[key].of(repeats).run(self._arrays)

    def _bound(self) -> int | None:
        if self.runtime.backend != "vulkan" or self.rows("status") > FEW:
            return None
        longest = max(self.rows("spans"), self.rows("bodies"))
        return next((bound for bound in BOUNDS if longest <= bound), None)

    def _check_running(self) -> None:
        if not self.runtime.running:
            raise SimulationError(
                f"this {self.runtime.backend} engine ended when another Taichi back end started: "
                "take its state before switching, or give each back end its own process"
            )


class _Replays:
    """Graphs that repeat one kernel."""

    def __init__(self, kernel: Any, types: Arrays) -> None:
        self._kernel = kernel
        self._arguments = [
            ti.graph.Arg(ti.graph.ArgKind.NDARRAY, name, dtype=kind.dtype, ndim=kind.ndim)
            for name, kind in types._asdict().items()
        ]
        self._compiled = ti.graph._graph.gen_cpp_kernel(kernel, self._arguments)
        self._graphs: dict[int, Any] = {}

    def of(self, repeats: int) -> Any:
        if repeats not in self._graphs:
            builder = ti.graph.GraphBuilder()
            for _ in range(repeats):
                # The public `dispatch` would allocate a stand-in for every array, each time.
                builder._graph_builder.dispatch(self._compiled, self._arguments)
            self._graphs[repeats] = builder.compile()
        return self._graphs[repeats]


def _host_memory(array: Any) -> NDArray[Any]:
    """A CPU array's own memory. Taichi's copies are kernels, and cost half a millisecond however small."""
    address = ti.lang.impl.get_runtime().prog.get_ndarray_data_ptr_as_int(array.arr)
    number = ctypes.c_int32 if array.dtype == ti.i32 else ctypes.c_double
    pointer = ctypes.cast(address, ctypes.POINTER(number))
    return np.ctypeslib.as_array(pointer, (*array.shape, *array.element_shape))


def _array_types(lanes: int) -> Arrays:
    rows = ti.types.ndarray(ti.types.vector(QUAD, ti.f64), ndim=1)
    blocks = ti.types.ndarray(ti.types.vector(lanes, ti.f64) if lanes > 1 else ti.f64, ndim=1)
    reals, integers = ti.types.ndarray(ti.f64, ndim=2), ti.types.ndarray(ti.i32, ndim=2)
    return Arrays(*[rows] * 9, *[blocks] * 2, *[reals] * 2, *[integers] * 8)


def _kernel(
    body: Callable[[View], None], makeup: Makeup, lanes: int, threads: int | None, bound: int | None
) -> Any:
    """Every kernel takes every array, so sizes are never compiled in and a body needs one argument."""
    kind: Any = _array_types(lanes)

    @inline
    def run(*arrays: Any) -> None:
        body(View(Arrays(*arrays), makeup, lanes, threads, bound))

    # fmt: off
    def kernel(  # type: ignore[no-untyped-def]
        balls: kind.balls, loads: kind.loads, walls: kind.walls, wall_sums: kind.wall_sums,
        on_first: kind.on_first, on_second: kind.on_second,
        triangles: kind.triangles, touches: kind.touches, binned: kind.binned,
        marks: kind.marks, contacts: kind.contacts, settings: kind.settings, chunk_sums: kind.chunk_sums,
        status: kind.status, chunks: kind.chunks, spans: kind.spans, bodies: kind.bodies, links: kind.links,
        cells: kind.cells, mesh_cells: kind.mesh_cells, totals: kind.totals,
    ):
        run(
            balls, loads, walls, wall_sums, on_first, on_second, triangles, touches, binned, marks, contacts,
            settings, chunk_sums, status, chunks, spans, bodies, links, cells, mesh_cells, totals,
        )
    # fmt: on

    kernel.__name__ = body.__name__
    return ti.kernel(kernel)
