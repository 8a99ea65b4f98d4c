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

    def prefetch(self, pointer: Pointer, offset: int) -> None:
        """Ask for the cache line of an item that will be needed soon."""
        address = self.builder.bitcast(self.at(pointer, offset), cgutils.voidptr_t)
        signature = ir.FunctionType(ir.VoidType(), [address.type, _INT32, _INT32, _INT32])
        hint = cgutils.get_or_insert_function(self.builder.module, signature, "llvm.prefetch.p0")
        self.builder.call(hint, [address, _INT32(0), _INT32(3), _INT32(1)])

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

    def total(self, value: Real) -> ir.Value:
        """The sum over the lanes, as a plain double."""
        vector, total = self._vector(value), self.first(value)
        for lane in range(1, self.count):
            total = self.builder.fadd(total, self.builder.extract_element(vector, _INT32(lane)))
        return total

    def load_columns(self, block: Pointer, columns: int) -> list[Traced]:
        """From a block stored column by column."""
        return [self._traced(self._load(block, c * self.count, self.count)) for c in range(columns)]

    def store_columns(self, block: Pointer, values: Sequence[Real]) -> None:
        for column, value in enumerate(values):
            self._store(block, column * self.count, self._vector(value))

    def gather(self, rows: Sequence[Pointer], columns: int) -> list[Traced]:
        """One row into each lane. Loading half vectors does the first round of the transpose for free."""
        half, values = self.count // 2, []
        for column in range(0, columns, half):
            parts = [self._load(row, column, half) for row in rows]
            joined = [self._shuffle(parts[i], range(self.count), parts[i + half]) for i in range(half)]
            values += self._transposed(joined)
        return [self._traced(value) for value in values[:columns]]

    def scatter(self, rows: Sequence[Pointer], values: Sequence[Real]) -> None:
        """Each lane into its row, which must be a whole number of vectors."""
        for row, parts in zip(rows, self._as_rows(values), strict=True):
            for number, part in enumerate(parts):
                self._store(row, number * self.count, part)

    def scatter_add(self, *targets: tuple[Sequence[ir.Value], Sequence[Real]]) -> None:
        """Add each (rows, values), lane by lane, so a row's sum does not depend on how lanes were filled."""
        count, transposed = self.count, [(rows, self._as_rows(values)) for rows, values in targets]
        for lane in range(count):
            for rows, parts in transposed:
                for number, part in enumerate(parts[lane]):
                    total = self.builder.fadd(self._load(rows[lane], number * count, count), part)
                    self._store(rows[lane], number * count, total)

    def _as_rows(self, values: Sequence[Real]) -> list[tuple[ir.Value, ...]]:
        vectors, count = [self._vector(value) for value in values], self.count
        squares = [self._transposed(vectors[c : c + count]) for c in range(0, len(vectors), count)]
        return list(zip(*squares, strict=True))

    def _transposed(self, vectors: list[ir.Value]) -> list[ir.Value]:
        """Transposes each square that the vectors hold side by side, by swapping ever larger blocks."""
        count, size = self.count, 1
        while size < len(vectors):
            low = [lane + count - size if lane & size else lane for lane in range(count)]
            high = [lane + size for lane in low]
            vectors = [
                self._shuffle(vectors[i & ~size], high if i & size else low, vectors[i | size])
                for i in range(len(vectors))
            ]
            size *= 2
        return vectors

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


def on_lanes(count: int) -> Callable[[Callable[..., Any]], Any]:
    """Make `function(lanes, ...)` callable from compiled code, which inlines what it emits.

    Contiguous arrays arrive as pointers and integers as int64. It returns a plain double or nothing.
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
            return types.float64(types.StarArgTuple.from_types(kinds)), generate

        typed.__name__ = function.__name__
        return intrinsic(typed)

    return decorate
