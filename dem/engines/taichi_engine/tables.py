"""Single numbers out of the device's arrays, for the kernels' bookkeeping."""

from typing import Any, TypeAlias

from dem.engines.taichi_engine.layout import CHUNK, CHUNKS, SOUND, STASHED, STATUS, Run
from dem.engines.taichi_engine.runtime import ti
from dem.engines.taichi_engine.target import View
from dem.engines.taichi_engine.tracing import QUAD, at, held, inline, put, quads
from dem.physics.contacts import WallLoad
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
def is_ready(a: View, group: Any) -> Any:
    """Whether the group can take a step now."""
    has_steps = at(a.status, group, STATUS.steps) > at(a.status, group, STATUS.pause)
    return ti.cast(ti.select(has_steps, at(a.status, group, STATUS.stale) == 0, False), ti.i32)


@inline
def slots_of(table: Any, row: Any, run: Run, kind: Any) -> tuple[Any, Any]:
    """The first slot of a ball's or a chunk's run of WALLS or PAIRS, and the one after its last."""
    start = held(at(table, row, run.slot.walls + kind))
    return start, held(start + at(table, row, run.size.walls + kind))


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
    """A slot's OWNER, PARTNER, OWNERS_ROW or PARTNERS_ROW."""
    block, lane = a.lanes.split(slot)
    return at(a.bodies, block, side * a.lanes.stored + lane)


@inline
def mark(a: View, place: Any, column: Any) -> Any:
    return a.lanes.item(a.marks, a.records.mark, place, column)


@inline
def contact(a: View, slot: Any, column: int) -> Any:
    return a.lanes.item(a.contacts, a.records.contact, slot, column)


@inline
def stashed(a: View, row: Any, column: int) -> Any:
    return field(a.stash, a.records.stashed, row, column)


@inline
def stashed_partner(a: View, row: Any) -> Any:
    return ti.cast(stashed(a, row, STASHED.partner), ti.i32)


@inline
def wall_sum(a: View, sums: Any, slot: Any, column: int) -> Any:
    return a.lanes.item(sums, WallLoad, slot, column)


@inline
def wall_field(a: View, row: Any, column: int) -> Any:
    return field(a.walls, a.records.wall, row, column)


@inline
def assign(target: Any, value: Any) -> None:
    """`target = value`, where the target is one of the numbers above."""
    put(target, value)
