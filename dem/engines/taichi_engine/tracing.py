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

QUAD, WIDE = 4, 8

Function = TypeVar("Function", bound=Callable[..., Any])

_EXPRESSION = ti.lang.expr.Expr
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "sqrt": ti.sqrt,
    # One instruction each; `ti.max` and `ti.min` spend two more on NaN.
    "max": lambda one, other: ti.select(one > other, one, other),
    "min": lambda one, other: ti.select(one < other, one, other),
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


def write_row(array: Any, row: Any, own: Sequence[Any], *, add: bool = False) -> None:
    for target, quad in zip(_quads_of(array, row, len(own)), own, strict=True):
        put(target, target + cast(quad, target.element_type()) if add else quad)


def _transposed(vectors: Sequence[Any]) -> list[Any]:
    """Minus the 4 x 4 transposes of both halves of four wide vectors, in two rounds of shuffles."""
    evens, odds = (
        [
            _negated([at(own, k) for k in range(first, WIDE, 2) for own in two])
            for two in (vectors[:2], vectors[2:])
        ]
        for first in (0, 1)
    )
    return [
        held(ti.Vector([at(own, half + k) for half in halves for own in two for k in (0, 1)]))
        for halves in ((0, QUAD), (2, QUAD + 2))
        for two in (evens, odds)
    ]


def _negated(values: list[Any]) -> Any:
    """Ends a round of shuffles. LLVM would merge the rounds into many more shuffles, but stops at 0 - x."""
    vector = held(ti.Vector(values))
    return held(ti.Vector([cast(0.0, vector.element_type())] * WIDE) - vector)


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
        fields = [field for own in zip(*loaded, strict=True) for field in self._to_lanes(own)]
        return unflatten(kind, [Traced(field, self.emit) for field in fields])

    def as_quads(self, record: Any) -> list[tuple[Any, ...]]:
        """Each lane's row of quads."""
        fields = [self.plain(value) for value in [*flatten(record), *[0.0] * (-width(record) % QUAD)]]
        kind = ti.f32 if any(map(_is_single, fields)) else ti.f64
        fields = [cast(field, kind) for field in fields]
        parts = [self._to_quads(fields[first : first + QUAD]) for first in range(0, len(fields), QUAD)]
        return list(zip(*parts, strict=True))

    def scatter(self, array: Any, rows: Sequence[Any], record: Any, *, add: bool = False) -> None:
        """Write each lane of a record to its row of quads, or add it there; never atomically."""
        for row, own in zip(rows, self.as_quads(record), strict=True):
            write_row(array, row, own, add=add)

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

    def _to_lanes(self, rows: Sequence[Any]) -> list[Any]:
        if self.count < WIDE:
            return [self._packed([at(row, field) for row in rows]) for field in range(QUAD)]
        joined = [
            _negated([at(row, field) for row in rows[k::QUAD] for field in range(QUAD)]) for k in range(QUAD)
        ]
        return _transposed(joined)

    def _to_quads(self, fields: Sequence[Any]) -> list[Any]:
        if self.count < WIDE:
            return [held(ti.Vector([self.lane(own, lane) for own in fields])) for lane in range(self.count)]
        joined = [_negated([at(own, k) for k in range(WIDE)]) for own in _transposed(fields)]
        return [
            held(ti.Vector([at(own, half + k) for k in range(QUAD)])) for half in (0, QUAD) for own in joined
        ]

    def _packed(self, values: Sequence[Any]) -> Any:
        return held(values[0] if self.count == 1 else ti.Vector(list(values)))

    def _single(self, value: Any) -> Any:
        if isinstance(value, float):
            value = _SINGLE_MARGINS.get(value, value)
        return cast(self.plain(value), ti.f32)


SCALAR = Lanes(1)
