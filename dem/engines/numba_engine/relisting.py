"""A tile's new contact lists, from a search round the anchors. Contacts that stay keep their history."""

import numpy as np
from numpy.typing import NDArray

from dem.engines.numba_engine.choosing import copy_row
from dem.engines.numba_engine.layout import (
    BALL_ROW,
    FIRST_BODY,
    FIRST_LOAD,
    LOAD_ROW,
    ON_DRUM,
    RADIUS,
    SECOND_BODY,
    SECOND_LOAD,
    STRIP,
    WALL_SHAPE,
    Bed,
    ContactList,
    Counters,
    Tile,
)
from dem.mesh_grid import MeshGrids
from dem.mesh_touches import may_touch
from dem.native.jit import compiled, kernel
from dem.native.masks import BYTE
from dem.neighbours import reached_walls
from dem.pair_search import REACH, Slots, overlapping_pairs
from dem.physics.triangles import TOUCHES
from dem.physics.walls import MESH
from dem.system import Indices

SPARE_ROWS = 2 * BYTE + 1
"""A list fills its last byte, a pass may write one more, and idle lanes have a row."""


@compiled
def relist(
    bed: Bed,
    tile: Tile,
    pairs: ContactList,
    walls: ContactList,
    meshes: MeshGrids | None,
    scratch: Slots,
    wanted: Counters,
) -> bool:
    """Returns whether the lists are long enough. If not, they are left as they were."""
    own = slice(tile.first, tile.end)
    near_balls = overlapping_pairs(bed.anchors, bed.chamber, tile.first, tile.end, scratch)
    near_walls = reached_walls(
        bed.anchors[own], bed.chamber[own], bed.wall_rows, tile.frame, tile.margins[0].turn, meshes
    )
    near_walls = near_walls[: _as_rows(bed, tile, near_walls, meshes)]
    wanted[0], wanted[1] = len(near_balls), len(near_walls)
    if wanted[0] + SPARE_ROWS > len(pairs.links) or wanted[1] + SPARE_ROWS > len(walls.links):
        return False
    for side in range(2):
        contacts, bodies = (walls, near_walls) if side else (pairs, near_balls)
        _carry_history(contacts, bodies, bed.walls.shape[1] if side else BALL_ROW)
        _link(bed, tile, contacts, bodies, side == 1)
    _find_interior(tile, near_balls)
    return True


@kernel
def _as_rows(bed: Bed, tile: Tile, near: Indices, meshes: MeshGrids | None) -> int:
    """Number balls and walls as the bed does, and drop those that cannot reach the rotor's mesh."""
    kept, reached = 0, True
    for index in range(np.uint32(len(near))):
        ball = np.uint32(near[index, 0] + tile.first)
        wall = np.uint32(near[index, 1] + bed.chamber[ball] * bed.wall_rows.shape[1])
        if meshes is not None:
            mesh, touch = divmod(bed.touch_numbers[wall], TOUCHES)
            if bed.walls[wall, WALL_SHAPE] != MESH or bed.walls[wall, ON_DRUM]:
                reached = True
            elif touch == 0:  # A mesh's walls follow one another.
                margin = bed.anchors[ball, REACH] - bed.balls[ball, RADIUS]
                scratch = tile.frame, bed.touches[ball], tile.offsets, tile.notes
                reached = may_touch(meshes, mesh, bed.balls[ball], margin, *scratch)
        near[np.uint32(kept), 0], near[np.uint32(kept), 1] = ball, wall
        kept += reached
    return kept


@kernel
def _carry_history(contacts: ContactList, bodies: Indices, stride: int) -> None:
    """Survivors move to the front, then out to their new places from the back: none is overwritten early."""
    links, rows, live = contacts.links, contacts.rows, contacts.live
    sources, places, count = contacts.chosen[0], contacts.chosen[1], 0
    for old in range(np.uint32(contacts.strips[-1])):
        sources[np.uint32(count)] = old
        count += _is_set(live, old)

    kept = new = 0
    for index in range(np.uint32(count)):
        old = sources[index]
        key = np.int64(links[old, FIRST_BODY]) << 32 | links[old, SECOND_BODY]
        while new < len(bodies) and _key(bodies, new, stride) < key:
            new += 1
        if new < len(bodies) and _key(bodies, new, stride) == key:
            copy_row(rows, old, kept, rows.shape[1])
            places[np.uint32(kept)] = new
            kept += 1
            new += 1

    live[: len(bodies) // BYTE + 1] = 0
    for index in range(kept - 1, -1, -1):
        place = places[np.uint32(index)]
        copy_row(rows, index, place, rows.shape[1])
        live[place >> 3] |= 1 << (place & 7)


@kernel
def _link(bed: Bed, tile: Tile, contacts: ContactList, bodies: Indices, walls: bool) -> None:
    links, strips, count, spare = (
        contacts.links,
        contacts.strips,
        len(bodies),
        len(bed.loads) - 1 - tile.number,
    )
    stride, idle = (bed.walls.shape[1], len(bed.walls) - 1) if walls else (BALL_ROW, len(bed.balls) - 1)
    for index in range(np.uint32(count)):
        a, b = bodies[index, 0], bodies[index, 1]
        second = bed.wall_offset[np.uint32(a)] + b if walls else (b if b < tile.end else spare)
        _set_links(links, index, a, b * stride, a if a >= tile.first else spare, second)
    for lane in range(BYTE + 1):
        index = count + lane if lane < BYTE else len(links) - 1
        _set_links(links, index, len(bed.balls) - 2, idle * stride, spare, spare)

    strips[0], strips[-1], place = 0, count, 0
    for strip in range(1, len(strips) - 1):
        while place < count and bodies[np.uint32(place), 0] < tile.first + strip * STRIP:
            place += 1
        strips[strip] = place


@kernel
def _set_links(links: NDArray[np.uint32], row: int, ball: int, other: int, first: int, second: int) -> None:
    own = np.uint32(row)
    links[own, FIRST_BODY], links[own, SECOND_BODY] = ball * BALL_ROW, other
    links[own, FIRST_LOAD], links[own, SECOND_LOAD] = first * LOAD_ROW, second * LOAD_ROW


@kernel
def _find_interior(tile: Tile, pairs: Indices) -> None:
    low, high = tile.first, tile.end
    for index in range(np.uint32(len(pairs) if tile.team > 1 else 0)):
        a, b = pairs[index, 0], pairs[index, 1]
        low = max(low, b + 1 if a < tile.first else 0)
        high = min(high, a if b >= tile.end else high)
    tile.interior[0], tile.interior[1] = low, max(low, high)


@kernel
def _is_set(flags: NDArray[np.uint8], index: int) -> int:
    return int((flags[np.uint32(index >> 3)] >> (index & 7)) & 1)


@kernel
def _key(bodies: Indices, row: int, stride: int) -> np.int64:
    """The two bodies' links in one number, which sorts as they do."""
    return np.int64(bodies[np.uint32(row), 0] * BALL_ROW) << 32 | bodies[np.uint32(row), 1] * stride
