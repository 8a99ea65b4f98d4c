"""Tests on eight lanes at once, as bits, and lists of the lanes that pass. Neither takes a branch."""

from llvmlite import ir
from numba.core import cgutils

from dem.native.lanes import Index, Lanes, Pointer, on_lanes
from dem.physics.algebra import Traced

BYTE = 8
"""The lanes of a test, on any processor."""
_INT8, _INT32, _INT64 = ir.IntType(8), ir.IntType(32), ir.IntType(64)
_LIST = ir.VectorType(_INT32, BYTE)


def bits(lanes: Lanes, test: Traced) -> Index:
    """Bit k is set if the test holds in lane k."""
    return lanes.builder.zext(lanes.builder.bitcast(test.value, ir.IntType(lanes.count)), _INT64)


@on_lanes(1, counts=True)
def ones(lanes: Lanes, byte: Index) -> Index:
    """From compiled code: how many bits are set."""
    return lanes.builder.ctpop(byte)


def first_bits(lanes: Lanes, count: Index) -> Index:
    """The lowest `count` bits of a byte; `count` may lie outside 0 to 8."""
    builder = lanes.builder
    for beyond, limit in (("<", _INT64(0)), (">", _INT64(BYTE))):
        count = builder.select(builder.icmp_signed(beyond, count, limit), limit, count)
    return builder.sub(builder.shl(_INT64(1), count), _INT64(1))


def append_set(lanes: Lanes, items: Pointer, count: Index, byte: Index, first: Index, step: int = 1) -> Index:
    """Append `first` + k `step` to 32-bit `items` for each set bit k, and return the new count.

    It always writes eight items, so the list needs that much room.
    """
    builder = lanes.builder
    row = builder.gep(_set_bits(builder.module, step), [_INT64(0), builder.mul(byte, _INT64(BYTE))])
    offsets = builder.load(builder.bitcast(row, ir.VectorType(_INT8, BYTE).as_pointer()), align=1)
    _store(lanes, items, count, builder.add(builder.zext(offsets, _LIST), _repeated(lanes, first)))
    return builder.add(count, builder.ctpop(byte))


def fill(lanes: Lanes, items: Pointer, count: Index, value: Index) -> None:
    """Write `value` into the eight items from `count` on."""
    _store(lanes, items, count, _repeated(lanes, value))


def _store(lanes: Lanes, items: Pointer, count: Index, values: ir.Value) -> None:
    lanes.builder.store(values, lanes.builder.bitcast(lanes.at(items, count), _LIST.as_pointer()), align=4)


def _repeated(lanes: Lanes, value: Index) -> ir.Value:
    builder = lanes.builder
    single = builder.insert_element(_LIST(None), builder.trunc(value, _INT32), _INT32(0))
    return builder.shuffle_vector(single, single, _LIST(None))


def _set_bits(module: ir.Module, step: int) -> ir.GlobalVariable:
    """For each byte, the numbers of its set bits, times `step`."""
    name = f"set_bits_{step}"
    if name not in module.globals:
        rows = (bytes(k * step for k in range(BYTE) if byte >> k & 1) for byte in range(1 << BYTE))
        table = b"".join(row.ljust(BYTE, b"\0") for row in rows)
        cgutils.global_constant(module, name, cgutils.make_bytearray(table))
    return module.globals[name]
