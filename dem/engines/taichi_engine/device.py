"""A batch's arrays on the device, and every launch and transfer that touches them."""

import math
from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

from dem.engines.taichi_engine.layout import Arrays
from dem.engines.taichi_engine.runtime import Runtime, ti
from dem.engines.taichi_engine.target import Bounds, Form, Target, View, forms_for
from dem.engines.taichi_engine.tracing import inline
from dem.engines.taichi_engine.transfers import to_device, to_host
from dem.engines.taichi_engine.troubles import naming_full_memory
from dem.errors import SimulationError
from dem.makeup import Makeup

HEADROOM = 1.25
# Bounds are powers of two. These floors let small batches share their kernels.
TINY_BOUND, SMALL_BOUND, SLOTS_PER_PLACE = 512, 4096, 4

Body = Callable[[View], None]


class Device:
    """`launches` counts calls from Python, and `transfers` copies in either direction."""

    def __init__(self, runtime: Runtime, threads: int, makeup: Makeup, mixed: bool = False) -> None:
        threads = min(threads, runtime.most_threads) if runtime.backend == "cpu" else 0
        self.runtime, self.target = runtime, Target(makeup, runtime.backend, threads, mixed)
        self.launches = 0
        self.transfers = 0
        self._forms: dict[str, Form] = forms_for(self.target)._asdict()
        self._rows: dict[str, int] = {}
        self._arrays: dict[str, Any] = {}

    @naming_full_memory()
    def allocate(self, name: str, rows: int) -> None:
        """Replace an array with one of zeros."""
        self._check_running()
        self._arrays.pop(name, None)
        form, self._rows[name] = self._forms[name], max(rows, 1)
        self._arrays[name] = ti.ndarray(form.element, self._rows[name] * (form.size if form.is_table else 1))

    def reserve(self, name: str, rows: int) -> None:
        """Make sure of so many rows. An array that must grow loses what it held."""
        if self._rows.get(name, -1) < rows:
            self.allocate(name, math.ceil(HEADROOM * rows))

    def swap(self, name: str, other: str) -> None:
        for own in (self._arrays, self._rows):
            own[name], own[other] = own[other], own[name]

    def bound_loops(self, places: int, slots: int) -> None:
        """Bounds only grow, so that a bed which wavers about one compiles once."""
        if self.target.threads:
            return
        places, slots = (1 << (max(count, 1) - 1).bit_length() for count in (places, slots))
        bounds = Bounds(TINY_BOUND, TINY_BOUND)
        if max(places, slots) > TINY_BOUND:
            places = max(places, SMALL_BOUND)
            bounds = Bounds(places, max(slots, SLOTS_PER_PLACE * places))
        self.target = self.target._replace(bounds=max(bounds, self.target.bounds or bounds))

    @naming_full_memory()
    def upload(self, name: str, values: NDArray[Any]) -> None:
        """Make an array hold `values`, laid end to end."""
        self._check_running()
        values = values.reshape(-1, self._forms[name].size)
        if self._rows.get(name) != len(values):
            self.allocate(name, len(values))
        if len(values):
            self.transfers += 1
            to_device(self.runtime.backend, self._arrays[name], values)

    @naming_full_memory()
    def download(self, name: str, rows: int | None = None) -> NDArray[Any]:
        """The whole array, or its first rows."""
        self._check_running()
        self.transfers += 1
        shape = rows or self._rows[name], self._forms[name].size
        return to_host(self.runtime.backend, self._arrays[name], shape)

    @naming_full_memory()
    def launch(self, body: Body, repeats: int = 1) -> None:
        """Run a kernel `repeats` times, in one call from Python."""
        self._check_running()
        graphs = self.runtime.graphs
        if (key := (body, self.target)) not in graphs:
            graphs[key] = _Replays(_kernel(body, self.target), self._forms)
        self.launches += 1
        graphs[key].of(repeats).run(self._arrays)

    def _check_running(self) -> None:
        if not self.runtime.running:
            raise SimulationError(
                f"this {self.runtime.backend} engine ended when another Taichi back end started: "
                "take its state before switching, or give each back end its own process"
            )


class _Replays:
    """Graphs that repeat one kernel."""

    def __init__(self, kernel: Any, forms: dict[str, Form]) -> None:
        self._kernel = kernel
        self._arguments = [
            ti.graph.Arg(ti.graph.ArgKind.NDARRAY, name, dtype=form.element, ndim=1)
            for name, form in forms.items()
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


def _kernel(body: Body, target: Target) -> Any:
    """Every kernel takes every array, so a body needs one argument."""
    kind: Any = Arrays(*(ti.types.ndarray(form.element, ndim=1) for form in forms_for(target)))

    @inline
    def run(*arrays: Any) -> None:
        body(View(Arrays(*arrays), target))

    # fmt: off
    def kernel(  # type: ignore[no-untyped-def]
        balls: kind.balls, loads: kind.loads, walls: kind.walls, triangles: kind.triangles,
        touches: kind.touches, binned: kind.binned, stash: kind.stash, digits: kind.digits,
        marks: kind.marks, contacts: kind.contacts, wall_sums: kind.wall_sums,
        old_wall_sums: kind.old_wall_sums, settings: kind.settings, chunk_sums: kind.chunk_sums,
        status: kind.status, tiles: kind.tiles, chunks: kind.chunks, spans: kind.spans,
        bodies: kind.bodies, found: kind.found, notes: kind.notes, cells: kind.cells,
        mesh_cells: kind.mesh_cells, totals: kind.totals,
    ):
        run(
            balls, loads, walls, triangles, touches, binned, stash, digits, marks, contacts, wall_sums,
            old_wall_sums, settings, chunk_sums, status, tiles, chunks, spans, bodies, found, notes, cells,
            mesh_cells, totals,
        )
    # fmt: on

    kernel.__name__ = body.__name__
    return ti.kernel(kernel)
