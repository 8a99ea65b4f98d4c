"""Runs the physics inside a Taichi kernel, on one value or on a vector of SIMD lanes.

Everything here is plain Python that emits instructions while a kernel is being compiled.
"""

import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from dem.engines.taichi_engine.runtime import ti
from dem.physics.algebra import Traced
from dem.physics.records import Layout, flatten, unflatten, width

QUAD = 4

Function = TypeVar("Function", bound=Callable[..., Any])

_OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "sqrt": ti.sqrt,
    "max": ti.max,
    "min": ti.min,
    "less": operator.lt,
    "where": ti.select,
}


def inline(function: Function) -> Function:
    """Let kernels call a plain Python function that emits instructions, without Taichi's warning."""
    function._is_wrapped_kernel = True  # type: ignore[attr-defined]
    return function


def at(array: Any, *indices: Any) -> Any:
    """`array[indices]`, to read or to `put` into."""
    return ti.lang.impl.subscript(None, array, *indices)


def put(target: Any, value: Any) -> None:
    target._assign(value)


def held(value: Any) -> Any:
    """The value in a temporary. Taichi would otherwise repeat the whole expression at every use."""
    return ti.lang.impl.expr_init(value)


def quads(kind: Layout) -> int:
    """How many four-wide vectors a row of this record takes."""
    return -(-width(kind) // QUAD)


class Lanes:
    """Moves records between arrays and traced values of `count` lanes each."""

    def __init__(self, count: int) -> None:
        self.count = count

    def emit(self, operation: str, *operands: Any) -> Any:
        if operation == "neg":  # Taichi cannot negate a SIMD register.
            operation, operands = "mul", (*operands, -1.0)
        return held(_OPERATIONS[operation](*map(self.plain, operands)))

    def plain(self, value: Any) -> Any:
        """A traced value or a Python number as Taichi's own expression."""
        if isinstance(value, Traced):
            return value.value
        return self._packed([float(value)] * self.count) if isinstance(value, int | float) else value

    def lane(self, value: Any, lane: Any) -> Any:
        return self.plain(value) if self.count == 1 else at(self.plain(value), lane)

    def broadcast(self, table: Any, row: Any, columns: Any) -> Any:
        """The same record in every lane, from the table columns that the record `columns` holds."""
        values = [self.traced(*[held(at(table, row, column))] * self.count) for column in flatten(columns)]
        return unflatten(columns, values)

    def gather(self, array: Any, kind: Layout, rows: Sequence[Any]) -> Any:
        """A record whose lanes come from the given rows of quads."""
        size = quads(kind)
        loaded = [[held(at(array, row * size + part)) for part in range(size)] for row in rows]
        fields = [[at(row[field // QUAD], field % QUAD) for row in loaded] for field in range(width(kind))]
        return unflatten(kind, [self.traced(*field) for field in fields])

    def scatter(self, array: Any, row: Any, record: Any, lane: int, *, add: bool = False) -> None:
        """Write one lane of a record to a row of quads, or add it there; never atomically."""
        size = quads(record)
        values = [self.lane(value, lane) for value in flatten(record)] + [0.0] * QUAD
        for part in range(size):
            target = at(array, row * size + part)
            quad = held(ti.Vector(values[part * QUAD : (part + 1) * QUAD]))
            put(target, target + quad if add else quad)

    def load(self, array: Any, kind: Layout, block: Any) -> Any:
        size = width(kind)
        return unflatten(kind, [Traced(held(at(array, block * size + k)), self.emit) for k in range(size)])

    def store(self, array: Any, kind: Layout, block: Any, columns: Any, values: Any) -> None:
        """Write some fields of a block."""
        for column, value in zip(flatten(columns), flatten(values), strict=True):
            put(at(array, block * width(kind) + column), self.plain(value))

    def item(self, array: Any, kind: Layout, index: Any, column: Any) -> Any:
        """One number of an array of blocks, to read or to `put` into."""
        if self.count == 1:
            return at(array, index * width(kind) + column)
        shift = self.count.bit_length() - 1
        return at(at(array, (index >> shift) * width(kind) + column), index & (self.count - 1))

    def traced(self, *values: Any) -> Traced:
        """One value for each lane, as the physics takes them."""
        return Traced(self._packed(values), self.emit)

    def _packed(self, values: Sequence[Any]) -> Any:
        return held(values[0] if self.count == 1 else ti.Vector(list(values)))


SCALAR = Lanes(1)
