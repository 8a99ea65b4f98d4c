"""A step on a GPU is three passes: a thread for each contact, for each group's shafts, and for each ball.

A contact writes its loads into its balls' runs of `loads`, and each ball adds up its own run in order.
Meshes need a pass more, before the others.
"""

from typing import Any

from dem.engines.taichi_engine.blocks import move_balls, settings_of, touch_pairs, touch_walls, turn_frame
from dem.engines.taichi_engine.exact_sums import add_torque, taken_torque
from dem.engines.taichi_engine.layout import (
    CHUNK,
    CHUNKS,
    OWNER,
    OWNERS_ROW,
    PARTNER,
    PARTNERS_ROW,
    SPAN,
    STATUS,
)
from dem.engines.taichi_engine.meshes import find_touches
from dem.engines.taichi_engine.passes import EACH_CHAMBER, EACH_PLACE, EACH_SLOT, over
from dem.engines.taichi_engine.runtime import ti
from dem.engines.taichi_engine.tables import Index, Kernel, body, group_of, is_ready
from dem.engines.taichi_engine.target import View
from dem.engines.taichi_engine.tracing import QUAD, SCALAR, at, cast, held, inline, quads
from dem.physics.records import unflatten

STEPS_AT_ONCE = 8


def step(a: View) -> None:
    """One step of every group that is ready."""
    if a.makeup.meshes:
        _touch_meshes(a)
    _touch(a)
    _turn(a)
    _move(a)


def several_steps(a: View) -> None:
    """On CUDA, each run of a kernel allocates and uploads its arguments, however many passes it has."""
    for _ in range(STEPS_AT_ONCE):
        step(a)


@over(EACH_PLACE)
def _touch_meshes(a: Kernel, place: Index) -> None:
    chunk = place // CHUNK
    if is_ready(a, group_of(a, chunk)) and place % CHUNK < a.chunks[chunk, CHUNKS.balls]:
        find_touches(a, place)


@over(EACH_SLOT)
def _touch(a: Kernel, slot: Index) -> None:
    chunk = body(a, slot, OWNER) // CHUNK
    group = group_of(a, chunk)
    if is_ready(a, group):
        if body(a, slot, PARTNER) >= 0:
            _post_pair(a, slot, group)
        else:
            torque, on_drum = _post_wall(a, slot, a.chunks[chunk, CHUNKS.first_wall], group)
            if a.status[group, STATUS.free]:
                add_torque(a, group, ti.cast(on_drum, ti.i32), slot, torque)


@inline
def _post_pair(a: View, slot: Any, group: Any) -> None:
    felt = touch_pairs(a, slot, settings_of(a, group))
    for side, own in zip((OWNERS_ROW, PARTNERS_ROW), felt, strict=True):
        SCALAR.scatter(a.loads, [held(body(a, slot, side))], own)


@inline
def _post_wall(a: View, slot: Any, first_wall: Any, group: Any) -> tuple[Any, Any]:
    felt, torque, on_drum = touch_walls(a, slot, first_wall, settings_of(a, group))
    SCALAR.scatter(a.loads, [held(body(a, slot, OWNERS_ROW))], felt)
    return torque.value, on_drum.value


@over(EACH_CHAMBER)
def _turn(a: Kernel, group: Index) -> None:
    a.status[group, STATUS.moving] = is_ready(a, group)
    if a.status[group, STATUS.moving]:
        rotor, drum = 0.0, 0.0
        if a.status[group, STATUS.free]:
            rotor, drum = taken_torque(a, group, 0), taken_torque(a, group, 1)
        turn_frame(a, group, rotor, drum)


@over(EACH_PLACE)
def _move(a: Kernel, place: Index) -> None:
    group = group_of(a, place // CHUNK)
    if a.status[group, STATUS.moving] and place % CHUNK < a.chunks[place // CHUNK, CHUNKS.balls]:
        size = ti.static(quads(a.records.felt))
        total = [ti.Vector([0.0, 0.0, 0.0, 0.0]) for _ in ti.static(range(size))]
        start = a.spans[place, SPAN.first_load]
        for row in range(start, start + a.spans[place, SPAN.loads]):
            for part in ti.static(range(size)):
                total[part] = total[part] + cast(a.loads[row * size + part], ti.f64)
        if move_balls(a, place, _as_record(a, total), settings_of(a, group)):
            a.status[group, STATUS.stale] = 1


@inline
def _as_record(a: View, total: list[Any]) -> Any:
    return unflatten(a.records.felt, (SCALAR.traced(at(quad, k)) for quad in total for k in range(QUAD)))
