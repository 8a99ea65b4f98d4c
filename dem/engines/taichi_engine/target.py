"""What a kernel is compiled for, the types of its arrays, and how it sees them."""

from typing import Any, NamedTuple

from llvmlite import binding

from dem.engines.taichi_engine import layout
from dem.engines.taichi_engine.layout import Arrays, Records
from dem.engines.taichi_engine.runtime import ti
from dem.engines.taichi_engine.tracing import QUAD, WIDE, Lanes, at, first_of
from dem.makeup import Makeup
from dem.physics.records import width

CPU_LANES = WIDE if binding.get_host_cpu_features().get("avx512f") else QUAD
WARP = 32


class Bounds(NamedTuple):
    """The lengths of a GPU's loops. A length that is not compiled in costs a kernel of its own to read."""

    places: int
    slots: int


class Target(NamedTuple):
    """What a kernel is compiled for."""

    makeup: Makeup
    backend: str
    threads: int  # of a CPU; 0 on a GPU
    mixed: bool  # whether the contact law is in single precision
    bounds: Bounds | None = None

    @property
    def lanes(self) -> Lanes:
        return Lanes(CPU_LANES, CPU_LANES) if self.threads else Lanes(1, WARP)

    @property
    def law_type(self) -> Any:
        return ti.f32 if self.mixed else ti.f64

    @property
    def search_parts(self) -> int:
        """The threads that share one ball's search: on a GPU, two for each of its nine rows of cells."""
        return 1 if self.threads else 18


class Form(NamedTuple):
    """Of an array's rows. Every array has one axis, so that no kernel reads a row's length from memory."""

    number: Any
    size: int  # numbers in a row
    is_table: bool = False  # whether they are reached one by one, and not as a vector

    @property
    def element(self) -> Any:
        return self.number if self.is_table or self.size == 1 else ti.types.vector(self.size, self.number)


def forms_for(target: Target) -> Arrays:
    def integers(size: int) -> Form:
        return Form(ti.i32, size, is_table=True)

    lanes, records = target.lanes, Records(target.makeup)
    rows, blocks = Form(ti.f64, QUAD), Form(ti.f64, lanes.count)
    return Arrays(
        **dict.fromkeys(("balls", "walls", "triangles", "touches", "binned", "stash"), rows),
        **dict.fromkeys(("marks", "wall_sums", "old_wall_sums"), blocks),
        # A CPU's loads are sums, and a GPU's are single contacts'.
        loads=rows if target.threads else Form(target.law_type, QUAD),
        contacts=Form(target.law_type, lanes.count),
        digits=Form(ti.i32, QUAD),
        settings=Form(ti.f64, width(records.settings), is_table=True),
        chunk_sums=Form(ti.f64, width(records.sums), is_table=True),
        status=integers(layout.CACHE_LINE),
        tiles=integers(layout.CACHE_LINE),
        chunks=integers(width(layout.Chunk)),
        spans=integers(width(layout.Span)),
        bodies=integers((1 + (layout.PARTNER if target.threads else layout.PARTNERS_ROW)) * lanes.stored),
        found=integers(width(layout.Found)),
        notes=integers(width(layout.Note)),
        cells=integers(width(layout.Cell)),
        mesh_cells=integers(2),
        totals=integers(width(layout.Totals)),
    )


class Table:
    """An array that a kernel indexes by row and column."""

    def __init__(self, array: Any, columns: int) -> None:
        self._array, self._columns = array, columns

    def __getitem__(self, index: tuple[Any, Any]) -> Any:
        row, column = index
        return at(self._array, first_of(row, self._columns) + column)

    @property
    def rows(self) -> Any:
        # Vulkan's code generator has no floor division in the bound of a parallel loop.
        return ti.raw_div(self._array.shape[0], self._columns)


class View:
    """What a kernel is given: each of `Arrays` and of `Target` by name, and the records' columns."""

    def __init__(self, arrays: Arrays, target: Target) -> None:
        pairs = zip(arrays, forms_for(target), strict=True)
        self._arrays = Arrays(*(Table(array, form.size) if form.is_table else array for array, form in pairs))
        self._target, self.records = target, Records(target.makeup)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._arrays if name in Arrays._fields else self._target, name)
