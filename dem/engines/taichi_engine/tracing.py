"""Runs the physics inside a Taichi kernel, on one value or on a vector of SIMD lanes.

Everything here is plain Python that emits instructions while a kernel is being compiled.
An operation with any operand in single precision is done in single precision.
"""

import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from dem.engines.taichi_engine.runtime import ti
from dem.physics.algebra import TINY, Traced
from dem.physics.contact_parts import AT_THE_LIMIT
from dem.physics.records import Layout, flatten, unflatten, width

QUAD = 4

Function = TypeVar("Function", bound=Callable[..., Any])

_EXPRESSION = ti.lang.expr.Expr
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
# The physics' margins against rounding, which single precision would itself round away.
_SINGLE_MARGINS = {TINY: 1e-30, AT_THE_LIMIT: 1 - 1e-5}


def inline(function: Function) -> Function:
    """Let kernels call a plain Python function that emits instructions, without Taichi's warning."""
    function._is_wrapped_kernel = True  # type: ignore[attr-defined]
    return function


def at(array: Any, *indices: Any) -> Any:
    """`array[indices]`, to read or to `put` into."""
    return ti.lang.impl.subscript(None, array, *indices)


def put(target: Any, value: Any) -> None:
    target._assign(cast(value, target.element_type()))


def held(value: Any) -> Any:
    """The value in a temporary. Taichi would otherwise repeat the whole expression at every use."""
    return ti.lang.impl.expr_init(value)


def quads(kind: Layout) -> int:
    """How many four-wide vectors a row of this record takes."""
    return -(-width(kind) // QUAD)


@inline
def cast(value: Any, kind: Any) -> Any:
    """`ti.cast`, which cannot convert a SIMD register."""
    if not isinstance(value, _EXPRESSION):
        return ti.cast(value, kind)
    if value.element_type() == kind:
        return value
    if not value.is_tensor():
        return ti.cast(value, kind)
    vector = held(value)
    return held(ti.Vector([ti.cast(at(vector, lane), kind) for lane in range(*value.get_shape())]))


def _quads_of(array: Any, row: Any, size: int) -> list[Any]:
    first = first_of(row, size)
    return [at(array, first + part) for part in range(size)]


def first_of(row: Any, size: int) -> Any:
    """row x size. The mask shows LLVM that nothing overflows, so that a row's fields share one address."""
    return held((row & (2**31 - 1 >> (size - 1).bit_length())) * size)


def _is_single(value: Any) -> bool:
    return isinstance(value, _EXPRESSION) and value.element_type() == ti.f32


class Lanes:
    """Moves records between arrays and traced values of `count` lanes each.

    An array of blocks keeps each field of `stored` items together, so that a CPU reads them as one vector
    and a GPU's neighbouring threads read neighbouring numbers.
    """

    def __init__(self, count: int, stored: int = 1) -> None:
        self.count, self.stored = count, stored

    def emit(self, operation: str, *operands: Any) -> Any:
        if operation == "neg":  # Taichi cannot negate a SIMD register.
            operation, operands = "mul", (*operands, -1.0)
        conditions = int(operation == "where")
        take = self._single if any(map(_is_single, operands)) else self.plain
        return held(_OPERATIONS[operation](*operands[:conditions], *map(take, operands[conditions:])))

    def plain(self, value: Any) -> Any:
        """A traced value or a Python number as Taichi's own expression."""
        if isinstance(value, Traced):
            return value.value
        return self._packed([float(value)] * self.count) if isinstance(value, int | float) else value

    def converted(self, record: Any, kind: Any) -> Any:
        """The record, in the precision `kind`."""
        values = (held(cast(self.plain(value), kind)) for value in flatten(record))
        return unflatten(record, [Traced(value, self.emit) for value in values])

    def lane(self, value: Any, lane: Any) -> Any:
        return self.plain(value) if self.count == 1 else at(self.plain(value), lane)

    def broadcast(self, table: Any, row: Any, columns: Any) -> Any:
        """The same record in every lane, from the table columns that the record `columns` holds."""
        values = [self.traced(*[held(at(table, row, column))] * self.count) for column in flatten(columns)]
        return unflatten(columns, values)

    def gather(self, array: Any, kind: Layout, rows: Sequence[Any]) -> Any:
        """A record whose lanes come from the given rows of quads."""
        size = quads(kind)
        loaded = [[held(quad) for quad in _quads_of(array, row, size)] for row in rows]
        fields = [[at(row[field // QUAD], field % QUAD) for row in loaded] for field in range(width(kind))]
        return unflatten(kind, [self.traced(*field) for field in fields])

    def scatter(self, array: Any, row: Any, record: Any, lane: int = 0, *, add: bool = False) -> None:
        """Write one lane of a record to a row of quads, or add it there; never atomically."""
        size = quads(record)
        values = [self.lane(value, lane) for value in flatten(record)] + [0.0] * QUAD
        for part, target in enumerate(_quads_of(array, row, size)):
            own = values[part * QUAD : (part + 1) * QUAD]
            quad = held(ti.Vector([cast(value, target.element_type()) for value in own]))
            put(target, target + quad if add else quad)

    def load(self, array: Any, kind: Layout, block: Any, columns: Any) -> Any:
        """Some fields of a block."""
        values = [held(field) for field in self._fields(array, kind, block, columns)]
        return unflatten(columns, [Traced(value, self.emit) for value in values])

    def store(self, array: Any, kind: Layout, block: Any, columns: Any, values: Any) -> None:
        for field, value in zip(self._fields(array, kind, block, columns), flatten(values), strict=True):
            put(field, self.plain(value))

    def item(self, array: Any, kind: Layout, index: Any, column: Any) -> Any:
        """One number of an array of blocks, to read or to `put` into."""
        block, lane = self.split(index)
        if self.count == 1:
            return at(array, (block * width(kind) + column) * self.stored + lane)
        return at(at(array, block * width(kind) + column), lane)

    def split(self, index: Any) -> tuple[Any, Any]:
        """Where an item is stored: its block, and its lane there."""
        return index >> (self.stored.bit_length() - 1), index & (self.stored - 1)

    def traced(self, *values: Any) -> Traced:
        """One value for each lane, as the physics takes them."""
        return Traced(self._packed(values), self.emit)

    def _fields(self, array: Any, kind: Layout, block: Any, columns: Any) -> list[Any]:
        if self.count > 1:
            first = first_of(block, width(kind))
            return [at(array, first + column) for column in flatten(columns)]
        stored_block, lane = self.split(block)
        first = held(stored_block * (width(kind) * self.stored) + lane)
        return [at(array, first + column * self.stored) for column in flatten(columns)]

    def _packed(self, values: Sequence[Any]) -> Any:
        return held(values[0] if self.count == 1 else ti.Vector(list(values)))

    def _single(self, value: Any) -> Any:
        if isinstance(value, float):
            value = _SINGLE_MARGINS.get(value, value)
        return cast(self.plain(value), ti.f32)


SCALAR = Lanes(1)
