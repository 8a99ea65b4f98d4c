"""The two schedules of a time step. They add the same numbers in the same order, so their bits agree.

A ball's load is the sum over its lower partners, its higher partners and its walls, each ascending.
A wall's load is summed ball by ball within each chunk.
"""

from dem.engines.taichi_engine.blocks import move_balls, settings_of, touch_pairs, touch_walls, turn_frame
from dem.engines.taichi_engine.device import View
from dem.engines.taichi_engine.layout import CHUNK, CHUNKS, SPAN, STATUS, SUMS, TOTALS
from dem.engines.taichi_engine.meshes import find_touches
from dem.engines.taichi_engine.passes import (
    EACH_BALL_BLOCK,
    EACH_CHAMBER,
    EACH_CHUNK,
    EACH_CONTACT_BLOCK,
    EACH_PLACE,
    over,
)
from dem.engines.taichi_engine.runtime import ti
from dem.engines.taichi_engine.tables import (
    WALL,
    Index,
    Kernel,
    blocks_in,
    body,
    contact,
    field,
    group_of,
    per_lane,
    wall_field,
)
from dem.engines.taichi_engine.tracing import quads
from dem.physics.contacts import WallLoad
from dem.physics.motion import Load
from dem.physics.records import columns

# Lists are renewed at this age, so that a bed which has calmed down gets thin ones.
OLDEST_LISTS = 1024

LOAD_QUADS, WALL_LOAD_QUADS = quads(Load), quads(WallLoad)
TORQUE = columns(WallLoad).torque


def step_by_group(a: View) -> None:
    """For CPUs: a thread steps a whole group, in its own cache, until it pauses or needs new lists."""
    _step_groups(a)


def step_by_pass(a: View) -> None:
    """For GPUs and single large beds: one step of every group that is ready."""
    if a.makeup.meshes:
        _touch_meshes(a)
    _touch_blocks(a)
    _sum_chunks(a)
    _turn_groups(a)
    _move_blocks(a)


@over(EACH_CHAMBER, 1)
def _step_groups(a: Kernel, group: Index) -> None:
    first, end = a.status[group, STATUS.first_chunk], a.status[group, STATUS.end_chunk]
    while _is_ready(a, group):
        for chunk in range(first, end):
            _touch_chunk(a, chunk, group)
            _sum_walls(a, chunk)
        _turn(a, group)
        settings = ti.static(settings_of(a, group))
        strayed = 0
        for chunk in range(first, end):
            start = per_lane(a, chunk * CHUNK)
            for block in range(start, start + blocks_in(a, a.chunks[chunk, CHUNKS.balls])):
                strayed += move_balls(a, block, settings)
        if strayed:
            a.status[group, STATUS.stale] = 1


@over(EACH_PLACE, 512)
def _touch_meshes(a: Kernel, place: Index) -> None:
    chunk = place // CHUNK
    if _is_ready(a, group_of(a, chunk)) and place % CHUNK < a.chunks[chunk, CHUNKS.balls]:
        find_touches(a, place)


@over(EACH_CONTACT_BLOCK, 128)
def _touch_blocks(a: Kernel, block: Index) -> None:
    pair_blocks = per_lane(a, a.totals[0, TOTALS.pair_slots])
    if block < pair_blocks + per_lane(a, a.totals[0, TOTALS.wall_slots]):
        chunk = a.bodies[block, 0] // CHUNK
        group = group_of(a, chunk)
        if _is_ready(a, group):
            if block < pair_blocks:
                touch_pairs(a, block, settings_of(a, group), False)
            else:
                touch_walls(a, block, a.chunks[chunk, CHUNKS.first_wall], settings_of(a, group), False)


@over(EACH_CHUNK, 64)
def _sum_chunks(a: Kernel, chunk: Index) -> None:
    if _is_ready(a, group_of(a, chunk)):
        _sum_walls(a, chunk)


@over(EACH_CHAMBER, 0)
def _turn_groups(a: Kernel, group: Index) -> None:
    a.status[group, STATUS.moving] = _is_ready(a, group)
    if a.status[group, STATUS.moving]:
        _turn(a, group)


@over(EACH_BALL_BLOCK, 64)
def _move_blocks(a: Kernel, block: Index) -> None:
    start = block * a.lanes.count
    group = group_of(a, start // CHUNK)
    if a.status[group, STATUS.moving] and start % CHUNK < a.chunks[start // CHUNK, CHUNKS.balls]:
        for place in range(start, start + a.lanes.count):
            _collect_load(a, place)
        if move_balls(a, block, settings_of(a, group)):
            a.status[group, STATUS.stale] = 1


@ti.func
def _is_ready(a: Kernel, group: Index) -> Index:
    has_steps = a.status[group, STATUS.steps] > a.status[group, STATUS.pause]
    return ti.cast(has_steps and a.status[group, STATUS.stale] == 0, ti.i32)


@ti.func
def _touch_chunk(a: Kernel, chunk: Index, group: Index) -> None:
    if ti.static(a.makeup.meshes):
        for place in range(chunk * CHUNK, chunk * CHUNK + a.chunks[chunk, CHUNKS.balls]):
            find_touches(a, place)
    settings = ti.static(settings_of(a, group))
    start = per_lane(a, a.chunks[chunk, CHUNKS.pair_slot])
    for block in range(start, start + blocks_in(a, a.chunks[chunk, CHUNKS.pair_count])):
        touch_pairs(a, block, settings, True)
    first_wall = a.chunks[chunk, CHUNKS.first_wall]
    start = per_lane(a, a.chunks[chunk, CHUNKS.wall_slot])
    for block in range(start, start + blocks_in(a, a.chunks[chunk, CHUNKS.wall_count])):
        touch_walls(a, block, first_wall, settings, True)


@ti.func
def _sum_walls(a: Kernel, chunk: Index) -> None:
    first_wall, first_sum = a.chunks[chunk, CHUNKS.first_wall], a.chunks[chunk, CHUNKS.first_sum]
    start = a.chunks[chunk, CHUNKS.wall_slot]
    end = start + a.chunks[chunk, CHUNKS.wall_count]
    for slot in range(start, end):
        row = (first_sum + body(a, slot, 1)) * WALL_LOAD_QUADS
        for part in ti.static(range(WALL_LOAD_QUADS)):
            a.wall_sums[row + part] = a.wall_sums[row + part] + a.on_second[slot * WALL_LOAD_QUADS + part]
    if ti.static(len(a.records.part_heat)):
        _sum_part_heat(a, chunk)
    if a.status[group_of(a, chunk), STATUS.free]:
        rotor, drum = 0.0, 0.0
        for slot in range(start, end):
            torque = field(a.on_second, WallLoad, slot, TORQUE)
            if wall_field(a, first_wall + body(a, slot, 1), WALL.on_drum) > 0.5:
                drum += torque
            else:
                rotor += torque
        a.chunk_sums[chunk, SUMS.rotor_torque] = rotor
        a.chunk_sums[chunk, SUMS.drum_torque] = drum


@ti.func
def _sum_part_heat(a: Kernel, chunk: Index) -> None:
    for first, count in ti.static(
        ((CHUNKS.pair_slot, CHUNKS.pair_count), (CHUNKS.wall_slot, CHUNKS.wall_count))
    ):
        for slot in range(a.chunks[chunk, first], a.chunks[chunk, first] + a.chunks[chunk, count]):
            for column, total in ti.static(a.records.part_heat):
                a.chunk_sums[chunk, total] = a.chunk_sums[chunk, total] + contact(a, slot, column)


@ti.func
def _turn(a: Kernel, group: Index) -> None:
    rotor, drum = 0.0, 0.0
    if a.status[group, STATUS.free]:
        for chunk in range(a.status[group, STATUS.first_chunk], a.status[group, STATUS.end_chunk]):
            rotor += a.chunk_sums[chunk, SUMS.rotor_torque]
            drum += a.chunk_sums[chunk, SUMS.drum_torque]
    turn_frame(a, group, rotor, drum)
    a.status[group, STATUS.steps] = a.status[group, STATUS.steps] - 1
    a.status[group, STATUS.age] = a.status[group, STATUS.age] + 1
    if a.status[group, STATUS.age] >= OLDEST_LISTS:
        a.status[group, STATUS.stale] = 1


@ti.func
def _collect_load(a: Kernel, place: Index) -> None:
    total = [ti.Vector([0.0, 0.0, 0.0, 0.0]) for _ in ti.static(range(LOAD_QUADS))]
    start = a.spans[place, SPAN.lower_link]
    for link in range(start, start + a.spans[place, SPAN.lower_count]):
        slot = a.links[link, 0]
        for part in ti.static(range(LOAD_QUADS)):
            total[part] = total[part] + a.on_second[slot * LOAD_QUADS + part]
    for first, count in ti.static(((SPAN.pair_slot, SPAN.pair_count), (SPAN.wall_slot, SPAN.wall_count))):
        for slot in range(a.spans[place, first], a.spans[place, first] + a.spans[place, count]):
            for part in ti.static(range(LOAD_QUADS)):
                total[part] = total[part] + a.on_first[slot * LOAD_QUADS + part]
    for part in ti.static(range(LOAD_QUADS)):
        a.loads[place * LOAD_QUADS + part] = total[part]
