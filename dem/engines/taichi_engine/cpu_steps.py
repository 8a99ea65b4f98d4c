"""Steps on a CPU: each thread takes a tile of chunks through step after step, in its own cache.

A step has two phases: every tile's contacts, then every tile's balls. A load on a ball of an earlier tile
waits in an outbox for the second phase. It is then added just where one thread would have added it, so the
tiles change no bit.

A thread claims its own tile and then any that is still unclaimed. So none waits for a thread that is late,
or that has no core to run on, unless that one is in the middle of a tile.
"""

from typing import Any

from dem.engines.taichi_engine.blocks import (
    bodies_of,
    move_balls,
    places_in,
    settings_of,
    touch_pairs,
    touch_walls,
    turn_frame,
)
from dem.engines.taichi_engine.layout import (
    CHUNK,
    CHUNKS,
    FOUND,
    OWNER,
    PAIRS,
    PARTNER,
    STATUS,
    SUMS,
    TILE,
    WALLS,
)
from dem.engines.taichi_engine.meshes import find_touches
from dem.engines.taichi_engine.passes import EACH_TILE, over
from dem.engines.taichi_engine.runtime import ti
from dem.engines.taichi_engine.tables import Index, Kernel, blocks_in, is_ready, per_lane, slots_of
from dem.engines.taichi_engine.target import View
from dem.engines.taichi_engine.tracing import SCALAR, at, held, inline, put, write_row
from dem.physics.records import blank

# Odd phases touch, and even ones move.
FIRST_PHASE, NO_MORE_PHASES = 1, 2**30


def step_tiles(a: View) -> None:
    """Step every group until it pauses or needs new lists."""
    _work(a)


@over(EACH_TILE, 1)
def _work(a: Kernel, own: Index) -> None:
    first = a.tiles[own, TILE.first_tile]
    count = a.tiles[own, TILE.end_tile] - first
    phase = 0
    while phase < NO_MORE_PHASES:
        for turn in range(ti.select(phase > 0, count, 0)):
            tile = first + (own - first + turn) % count
            if ti.atomic_max(a.tiles[tile, TILE.claimed], phase) < phase:
                if phase & 1:
                    _touch_tile(a, tile)
                else:
                    _move_tile(a, tile)
                if ti.atomic_add(a.tiles[first, TILE.finished], 1) + 1 == phase * count:
                    _end_phase(a, first, phase)
        last = phase
        while phase == last:
            phase = ti.atomic_max(a.tiles[first, TILE.phase], last)  # Taichi has no atomic load.


@ti.func
def _end_phase(a: Kernel, first: Index, phase: Index) -> None:
    """By whichever thread finished last, while the others wait."""
    group, following = a.tiles[first, TILE.group], phase + 1
    if phase & 1:
        rotor, drum = 0.0, 0.0
        if a.status[group, STATUS.free]:
            for chunk in range(a.status[group, STATUS.first_chunk], a.status[group, STATUS.end_chunk]):
                rotor += a.chunk_sums[chunk, SUMS.rotor_torque]
                drum += a.chunk_sums[chunk, SUMS.drum_torque]
        turn_frame(a, group, rotor, drum)
    elif not is_ready(a, group):
        following = NO_MORE_PHASES
    ti.atomic_max(a.tiles[first, TILE.phase], following)


@ti.func
def _touch_tile(a: Kernel, tile: Index) -> None:
    settings = ti.static(settings_of(a, a.tiles[tile, TILE.group]))
    is_free = a.status[a.tiles[tile, TILE.group], STATUS.free]
    first_chunk, outbox_end = a.tiles[tile, TILE.first_chunk], a.tiles[tile, TILE.outbox]
    for chunk in range(first_chunk, a.tiles[tile, TILE.end_chunk]):
        if ti.static(a.makeup.meshes):
            for place in range(chunk * CHUNK, chunk * CHUNK + a.chunks[chunk, CHUNKS.balls]):
                find_touches(a, place)
        start, end = slots_of(a.chunks, chunk, CHUNKS.run, PAIRS)
        for block in range(per_lane(a, start), blocks_in(a, end)):
            outbox_end = _add_pairs(a, block, settings, first_chunk * CHUNK, outbox_end)
        start, end = slots_of(a.chunks, chunk, CHUNKS.run, WALLS)
        first_wall, rotor, drum = a.chunks[chunk, CHUNKS.first_wall], 0.0, 0.0
        for block in range(per_lane(a, start), blocks_in(a, end)):
            torques, on_drum = _add_walls(a, block, first_wall, settings)
            for lane in range(ti.min(end - block * a.lanes.count, a.lanes.count) * is_free):
                rotor += (1.0 - on_drum[lane]) * torques[lane]
                drum += on_drum[lane] * torques[lane]
        a.chunk_sums[chunk, SUMS.rotor_torque], a.chunk_sums[chunk, SUMS.drum_torque] = rotor, drum
    a.tiles[tile, TILE.outbox_end] = outbox_end


@inline
def _add_pairs(a: View, block: Any, settings: Any, tile_start: Any, outbox_end: Any) -> Any:
    """Returns the outbox's new end."""
    owners, partners = bodies_of(a, block, OWNER), bodies_of(a, block, PARTNER)
    on_owner, on_partner = map(a.lanes.as_quads, touch_pairs(a, block, settings))
    for lane, (owner, row) in enumerate(zip(owners, partners, strict=True)):
        if a.threads > 1:  # Without a branch: the address is written either way, and kept only if needed.
            is_away = held(row < tile_start)
            put(at(a.found, outbox_end, FOUND.partner), row)
            row = held(ti.select(is_away, a.spans.rows + outbox_end, row))
            outbox_end = held(outbox_end + ti.cast(is_away, ti.i32))
        write_row(a.loads, owner, on_owner[lane], add=True)
        write_row(a.loads, row, on_partner[lane], add=True)
    return outbox_end


@inline
def _add_walls(a: View, block: Any, first_wall: Any, settings: Any) -> tuple[Any, Any]:
    """Returns each lane's torque on its wall, and whether that is the drum's."""
    felt, torques, on_drum = touch_walls(a, block, first_wall, settings)
    a.lanes.scatter(a.loads, bodies_of(a, block, OWNER), felt, add=True)
    return torques.value, on_drum.value


@ti.func
def _move_tile(a: Kernel, tile: Index) -> None:
    group = a.tiles[tile, TILE.group]
    first_chunk, end_chunk = a.tiles[tile, TILE.first_chunk], a.tiles[tile, TILE.end_chunk]
    if ti.static(a.threads > 1):
        for sender in range(tile + 1, a.tiles[tile, TILE.end_tile]):
            for row in range(a.tiles[sender, TILE.outbox], a.tiles[sender, TILE.outbox_end]):
                if first_chunk * CHUNK <= a.found[row, FOUND.partner] < end_chunk * CHUNK:
                    _deliver(a, row)
    settings = ti.static(settings_of(a, group))
    strayed = 0
    for chunk in range(first_chunk, end_chunk):
        start = per_lane(a, chunk * CHUNK)
        for block in range(start, start + blocks_in(a, a.chunks[chunk, CHUNKS.balls])):
            strayed += move_balls(a, block, _taken(a, a.lanes, places_in(a, block)), settings)
    if strayed:
        a.status[group, STATUS.stale] = 1


@inline
def _deliver(a: View, row: Any) -> None:
    felt = _taken(a, SCALAR, [held(a.spans.rows + row)])
    SCALAR.scatter(a.loads, [held(at(a.found, row, FOUND.partner))], felt, add=True)


@inline
def _taken(a: View, lanes: Any, rows: list[Any]) -> Any:
    """The loads in these rows, which are left at zero."""
    felt = lanes.gather(a.loads, a.records.felt, rows)
    for row in rows:
        SCALAR.scatter(a.loads, [row], blank(a.records.felt))
    return felt
