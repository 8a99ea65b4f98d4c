"""Traces the physics into LLVM vector instructions, one contact or ball to a SIMD lane.

Balls are stored as rows, so that one costs few cache lines, and computed as columns. The transposes between
the two are written out here as shuffles: compilers make slow hardware gathers of them.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from dem.native.jit import processor_features
from dem.physics.algebra import Real, Traced

Value: TypeAlias = ir.Value
Pointer: TypeAlias = ir.Value
"""The address of an array's item, inside the compiler."""
Index: TypeAlias = ir.Value
"""A 64-bit integer, inside the compiler."""

QUAD = 4
WIDEST = 8 if "+avx512f" in processor_features() else QUAD
_DOUBLE, _INT32, _INT64 = ir.DoubleType(), ir.IntType(32), ir.IntType(64)
_ARITHMETIC = {"add": "fadd", "sub": "fsub", "mul": "fmul", "div": "fdiv", "neg": "fneg"}
_INTRINSICS = {"sqrt": "llvm.sqrt", "fma": "llvm.fmuladd"}
_NEGATED_OPERAND = {"fms": 2, "fnma": 0}


def padded(columns: int) -> int:
    """The width of a row that holds `columns` numbers in whole quads."""
    return -(-columns // QUAD) * QUAD


class Lanes:
    """Emits instructions that work on `count` doubles at once: one, four or eight."""

    def __init__(self, builder: ir.IRBuilder, count: int) -> None:
        self.builder = builder
        self.count = count
        self.type = ir.VectorType(_DOUBLE, count)
        self.flags: tuple[str, ...] = ("contract",)  # lets the compiler fuse multiplications into additions

    def emit(self, operation: str, *operands: Any) -> ir.Value:
        """An operation of `Traced`, or a fused one: fma is a b + c, fms a b - c, and fnma c - a b."""
        builder, values = self.builder, [self._vector(operand) for operand in operands]
        if operation in _NEGATED_OPERAND:
            values[_NEGATED_OPERAND[operation]] = builder.fneg(values[_NEGATED_OPERAND[operation]])
            operation = "fma"
        if operation in _ARITHMETIC:
            return getattr(builder, _ARITHMETIC[operation])(*values, flags=self.flags)
        if operation in _INTRINSICS:
            signature = ir.FunctionType(self.type, [self.type] * len(values))
            name = f"{_INTRINSICS[operation]}.v{self.count}f64"
            return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), values)
        if operation == "where":
            return builder.select(*values)
        holds = builder.fcmp_ordered(">" if operation == "max" else "<", *values)
        return holds if operation == "less" else builder.select(holds, *values)

    def at(self, pointer: Pointer, index: Index | int, stride: int = 1) -> ir.Value:
        """The address of item `index` x `stride`."""
        return self.builder.gep(pointer, [self.times(index, stride)], inbounds=True)

    def times(self, a: Index | int, b: Index | int) -> Index:
        return self.builder.mul(*(_INT64(factor) if isinstance(factor, int) else factor for factor in (a, b)))

    def index(self, pointer: Pointer, offset: Index | int) -> ir.Value:
        """An entry of an int32 array, widened for addressing."""
        return self.builder.zext(self.builder.load(self.at(pointer, offset)), _INT64)

    def prefetch(self, pointer: Pointer, offset: int = 0, *, soon: bool = True) -> None:
        """Ask for the cache line of an item: into the nearest cache if it is needed `soon`, or the next."""
        address = self.builder.bitcast(self.at(pointer, offset), cgutils.voidptr_t)
        signature = ir.FunctionType(ir.VoidType(), [address.type, _INT32, _INT32, _INT32])
        hint = cgutils.get_or_insert_function(self.builder.module, signature, "llvm.prefetch.p0")
        self.builder.call(hint, [address, _INT32(0), _INT32(3 if soon else 2), _INT32(1)])

    def run_of(self, first: Index, end: Index) -> list[ir.Value]:
        """Consecutive indices, one a lane; lanes past the end repeat the last."""
        builder = self.builder
        last = builder.sub(end, _INT64(1))
        indices = [builder.add(first, _INT64(lane)) for lane in range(self.count)]
        return [builder.select(builder.icmp_signed("<", index, last), index, last) for index in indices]

    def broadcast(self, row: Pointer, columns: int) -> list[Traced]:
        """One row, the same in every lane."""
        return [self._traced(self._shuffle(self._load(row, c, 1), [0] * self.count)) for c in range(columns)]

    def first(self, value: Real) -> ir.Value:
        """Lane 0 as a plain double."""
        return self.builder.extract_element(self._vector(value), _INT32(0))

    def load_columns(self, block: Pointer, columns: int) -> list[Traced]:
        """From a block stored column by column."""
        return [self._traced(self._load(block, c * self.count, self.count)) for c in range(columns)]

    def store_columns(self, block: Pointer, values: Sequence[Real]) -> None:
        for column, value in enumerate(values):
            self._store(block, column * self.count, self._vector(value))

    def gather(self, rows: Sequence[Pointer], columns: int) -> list[Traced]:
        """One row into each lane. Loading half vectors does the first round of the transpose for free."""
        values = []
        for column in range(0, columns, self.count // 2):
            values += self._transposed(self._halves(rows, column))
        return [self._traced(value) for value in values[:columns]]

    def gather_sum(
        self, rows: Sequence[Pointer], others: Sequence[Pointer], signs: Sequence[int]
    ) -> list[Traced]:
        """Each row plus `signs` times another, for the price of one transpose. Only for eight lanes."""
        factors = ir.Constant(self.type, [float(sign) for sign in signs] * 2)
        sums = [
            self.emit("fma", factors, b, a)
            for a, b in zip(*(self._halves(r, 0) for r in (rows, others)), strict=True)
        ]
        return [self._traced(value) for value in self._transposed(sums)]

    def scatter(self, rows: Sequence[Pointer], values: Sequence[Real]) -> None:
        """Each lane into its row, which must be a whole number of half vectors."""
        count, half = self.count, self.count // 2
        whole = len(values) - len(values) % count
        for row, parts in zip(rows, self._as_rows(values[:whole]), strict=False):
            for number, part in enumerate(parts):
                self._store(row, number * count, part)
        if whole < len(values):
            vectors = self._interleaved([self._vector(value) for value in values[whole:]])
            for i, joined in enumerate(vectors):
                self._store(rows[i], whole, self._shuffle(joined, range(half)))
                self._store(rows[i + half], whole, self._shuffle(joined, range(half, count)))

    def scatter_add(self, *targets: tuple[Callable[[int], Pointer], Sequence[Real], Sequence[float]]) -> None:
        """Add each (row of a lane, values, their signs) lane by lane, so lanes do not change any sum."""
        count = self.count
        transposed = [(row_of, self._as_rows(values), signs) for row_of, values, signs in targets]
        for lane in range(count):
            for row_of, parts, signs in transposed:
                row = row_of(lane)
                for start, part in zip(range(0, len(signs), count), parts[lane], strict=True):
                    factors = ir.Constant(self.type, list(signs[start : start + count]))
                    self._store(row, start, self.emit("fma", factors, part, self._load(row, start, count)))

    def _halves(self, rows: Sequence[Pointer], column: int) -> list[ir.Value]:
        """Half a vector of each row, joined in the pairs that `_transposed` puts in order."""
        half = self.count // 2
        parts = [self._load(row, column, half) for row in rows]
        return [
            self._shuffle(parts[i], range(self.count), parts[i + 2]) for i in range(self.count) if not i & 2
        ]

    def _as_rows(self, values: Sequence[Real]) -> list[tuple[ir.Value, ...]]:
        vectors, count = [self._vector(value) for value in values], self.count
        squares = [self._transposed(vectors[c : c + count]) for c in range(0, len(vectors), count)]
        return list(zip(*squares, strict=True))

    def _transposed(self, vectors: list[ir.Value]) -> list[ir.Value]:
        """Deals out single numbers, and then pairs, between two vectors: one cheap instruction each."""
        count, step = self.count, 1
        while step < len(vectors):
            if step == 1:
                low = [lane + count - 1 if lane & 1 else lane for lane in range(count)]
            else:
                low = [item for item in range(2 * count) if not item & 2]
            vectors = self._swapped(vectors, step, low, min(step, 2))
            step *= 2
        return vectors

    def _interleaved(self, vectors: list[ir.Value]) -> list[ir.Value]:
        """Transposes the two squares that half as many vectors as lanes hold side by side."""
        count, step = self.count, 1
        while step < len(vectors):
            low = [lane + count - step if lane & step else lane for lane in range(count)]
            vectors = self._swapped(vectors, step, low, step)
            step *= 2
        return [self._fenced(vector) for vector in vectors]

    def _swapped(self, vectors: list[ir.Value], step: int, low: list[int], shift: int) -> list[ir.Value]:
        high = [item + shift for item in low]
        return [
            self._shuffle(vectors[i & ~step], high if i & step else low, vectors[i | step])
            for i in range(len(vectors))
        ]

    def _fenced(self, vector: ir.Value) -> ir.Value:
        """Keeps the compiler from splitting a shuffle into twice as many narrow ones."""
        signature, name = ir.FunctionType(self.type, [self.type]), f"llvm.arithmetic.fence.v{self.count}f64"
        return self.builder.call(
            cgutils.get_or_insert_function(self.builder.module, signature, name), [vector]
        )

    def _shuffle(self, a: ir.Value, mask: Sequence[int], b: ir.Value | None = None) -> ir.Value:
        order = ir.Constant(ir.VectorType(_INT32, len(mask)), list(mask))
        return self.builder.shuffle_vector(a, a if b is None else b, order)

    def _load(self, pointer: Pointer, offset: int, count: int) -> ir.Value:
        kind = ir.VectorType(_DOUBLE, count)
        return self.builder.load(self.builder.bitcast(self.at(pointer, offset), kind.as_pointer()), align=8)

    def _store(self, pointer: Pointer, offset: int, vector: ir.Value) -> None:
        address = self.builder.bitcast(self.at(pointer, offset), vector.type.as_pointer())
        self.builder.store(vector, address, align=8)

    def _vector(self, value: Any) -> ir.Value:
        value = value.value if isinstance(value, Traced) else value
        return value if isinstance(value, ir.Value) else ir.Constant(self.type, [float(value)] * self.count)

    def _traced(self, value: ir.Value) -> Traced:
        return Traced(value, self.emit)


def on_lanes(count: int, *, counts: bool = False) -> Callable[[Callable[..., Any]], Any]:
    """Make `function(lanes, ...)` callable from compiled code, which inlines what it emits.

    Contiguous arrays arrive as pointers and integers as int64. It returns a plain double or nothing,
    or an integer if it `counts`.
    """

    def decorate(function: Callable[..., Any]) -> Any:
        def generate(context: Any, builder: ir.IRBuilder, signature: Any, packed: Any) -> ir.Value:
            arguments = [
                context.make_array(kind)(context, builder, value).data
                if isinstance(kind, types.Array)
                else context.cast(builder, value, kind, types.int64)
                for kind, value in zip(
                    signature.args[0], cgutils.unpack_tuple(builder, packed[0]), strict=True
                )
            ]
            result = function(Lanes(builder, count), *arguments)
            return _DOUBLE(0.0) if result is None else result

        def typed(_typing: Any, *kinds: Any) -> Any:
            if any(isinstance(kind, types.Array) and kind.layout != "C" for kind in kinds):
                return None
            return (types.int64 if counts else types.float64)(types.StarArgTuple.from_types(kinds)), generate

        typed.__name__ = function.__name__
        return intrinsic(typed)

    return decorate
