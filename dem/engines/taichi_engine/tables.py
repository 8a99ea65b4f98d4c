"""Single numbers out of the device's arrays, for the kernels' bookkeeping."""

from typing import Any, TypeAlias

from dem.engines.taichi_engine.device import View
from dem.engines.taichi_engine.layout import CHUNK, CHUNKS, SOUND, STATUS
from dem.engines.taichi_engine.runtime import ti
from dem.engines.taichi_engine.tracing import QUAD, at, held, inline, put, quads
from dem.physics.motion import Ball
from dem.physics.records import Layout, columns, flatten
from dem.physics.walls import Wall

# Taichi reads annotations: these two are passed at compile time, and an index by value.
Fixed: TypeAlias = ti.template()  # type: ignore[valid-type]
Kernel: TypeAlias = Fixed  # a View
Index: TypeAlias = ti.i32

BALL, WALL = columns(Ball), columns(Wall)


@inline
def per_lane(a: View, count: Any) -> Any:
    """The block that holds item number `count`."""
    return count >> (a.lanes.count.bit_length() - 1) if a.lanes.count > 1 else count


@inline
def blocks_in(a: View, count: Any) -> Any:
    return per_lane(a, count + (a.lanes.count - 1))


@inline
def group_of(a: View, chunk: Any) -> Any:
    return at(a.status, at(a.chunks, chunk, CHUNKS.chamber), STATUS.leader)


@inline
def is_listed(a: View, place: Any) -> Any:
    """Whether the place holds a ball of a group that has not failed."""
    chunk = held(place // CHUNK)
    sound = at(a.status, group_of(a, chunk), STATUS.fault) == SOUND
    return ti.select(sound, place % CHUNK < at(a.chunks, chunk, CHUNKS.balls), False)


@inline
def field(array: Any, kind: Layout, row: Any, column: int) -> Any:
    """One number from rows of quads."""
    return at(at(array, row * quads(kind) + column // QUAD), column % QUAD)


@inline
def ball_vector(a: View, place: Any, vector: Any) -> Any:
    """`BALL.position`, `BALL.velocity` or `BALL.spin` of one ball."""
    return ti.Vector([field(a.balls, Ball, place, column) for column in flatten(vector)])


@inline
def body(a: View, slot: Any, side: int) -> Any:
    """A slot's ball (side 0), or its higher ball or wall (side 1)."""
    return at(a.bodies, per_lane(a, slot), side * a.lanes.count + (slot & (a.lanes.count - 1)))


@inline
def mark(a: View, place: Any, column: int) -> Any:
    return a.lanes.item(a.marks, a.records.mark, place, column)


@inline
def contact(a: View, slot: Any, column: int) -> Any:
    return a.lanes.item(a.contacts, a.records.contact, slot, column)


@inline
def stashed(a: View, row: Any, column: int) -> Any:
    return field(a.on_second, a.records.stashed, row, column)


@inline
def wall_field(a: View, row: Any, column: int) -> Any:
    return field(a.walls, a.records.wall, row, column)


@inline
def assign(target: Any, value: Any) -> None:
    """`target = value`, where the target is one of the numbers above."""
    put(target, value)
