"""Thin contact lists, pruned in place from the wide candidate lists.

Each ball has an allowance: how far it may move before the lists are stale. A contact is listed when its gap
is less than its bodies' allowances, so a few fast balls do not thicken the lists of a frozen bed.
"""

import numpy as np

from dem.engines.numba_engine.contact_loops import prepare_pairs, prepare_walls
from dem.engines.numba_engine.layout import (
    LANES,
    LINK_ROW,
    ON_DRUM,
    RADIUS,
    REDUCED,
    VELOCITY,
    WALL_SHAPE,
    Bed,
    ContactList,
    Tile,
)
from dem.mesh_grid import MeshGrids
from dem.mesh_touches import may_touch
from dem.native.jit import kernel
from dem.neighbours import wall_distance
from dem.physics.triangles import TOUCHES
from dem.physics.walls import ENDLESS, MESH
from dem.system import Floats

LAST_ENDLESS = ENDLESS[-1]


@kernel
def drop_anchors(bed: Bed, tile: Tile) -> bool:
    """Anchor the tile's balls where they are. Returns whether one has outrun the candidate lists."""
    balls, anchors, searched = bed.balls, bed.anchors, bed.search_anchors
    least, horizon = bed.allowance[0], bed.allowance[1] * bed.controls[0]
    outrun = False
    for ball in range(np.uint32(tile.first), np.uint32(tile.end)):
        travelled = speed = 0.0
        for axis in range(3):
            anchors[ball, axis] = balls[ball, axis]
            travelled += (balls[ball, axis] - searched[ball, axis]) ** 2
            speed += balls[ball, VELOCITY + axis] ** 2
        left = searched[ball, 3] - np.sqrt(travelled)
        anchors[ball, 3] = min(least + horizon * np.sqrt(speed), left)
        outrun |= not left >= 0.1 * searched[ball, 3]
    return outrun


@kernel
def prune(bed: Bed, tile: Tile, contacts: ContactList, walls: bool, meshes: MeshGrids | None) -> None:
    """Choose the near candidates; those that were listed before keep their history."""
    candidates, chosen, links, blocks, _ = contacts
    count = 0
    for index in range(len(candidates)):
        chosen[np.uint32(count)] = index
        count += _near(bed, np.uint32(candidates[index, 0]), np.uint32(candidates[index, 1]), walls)
    if meshes is not None:  # noqa: SIM102  Numba drops the branch only if the test stands alone.
        if walls:
            count = _thin_meshes(bed, tile, contacts, count, meshes)

    # Survivors move to the front, then out to their new places from the back: none is overwritten early.
    kept = wanted = 0
    for old in range(contacts.count[0]):
        key = _key(links[old, 0], links[old, 1])
        while wanted < count and _key(candidates[chosen[wanted], 0], candidates[chosen[wanted], 1]) < key:
            wanted += 1
        if wanted < count and _key(candidates[chosen[wanted], 0], candidates[chosen[wanted], 1]) == key:
            links[kept, 0], links[kept, 1] = links[old, 0], links[old, 1]
            _copy_history(blocks, old, kept, 1.0)
            kept += 1

    spare = len(bed.loads) - 1 - tile.number
    for new in range(count - 1, -1, -1):
        a, b = candidates[chosen[new], 0], candidates[chosen[new], 1]
        known = kept > 0 and links[kept - 1, 0] == a and links[kept - 1, 1] == b
        kept -= known
        _copy_history(blocks, kept, new, 1.0 * known)
        links[new, 0], links[new, 1] = a, b
        links[new, 2] = a if a >= tile.first else spare
        links[new, 3] = bed.wall_offset[a] + b if walls else (b if b < tile.end else spare)

    block_count = (count + LANES - 1) // LANES
    for idle in range(count, block_count * LANES):
        links[idle, 0], links[idle, 1] = len(bed.balls) - 2, (len(bed.walls) if walls else len(bed.balls)) - 1
        for link in range(2, LINK_ROW):
            links[idle, link] = spare
        _copy_history(blocks, idle, idle, 0.0)
    if walls:
        prepare_walls(links, blocks, block_count, blocks.shape[1], bed.balls)
    else:
        prepare_pairs(links, blocks, block_count, blocks.shape[1], bed.balls)
    contacts.count[0] = count


@kernel
def _near(bed: Bed, a: int, b: int, walls: bool) -> bool:
    balls, anchors = bed.balls, bed.anchors
    reach = balls[a, RADIUS] + anchors[a, 3]
    if walls:
        # A turning wall's candidates all stay, and a mesh's are thinned later.
        shape = bed.walls[b, WALL_SHAPE]
        if shape == MESH or (shape > LAST_ENDLESS and bed.walls[b, ON_DRUM]):
            return True
        return wall_distance(bed.walls[b], balls[a]) < reach
    reach += balls[b, RADIUS] + anchors[b, 3]
    apart = 0.0
    for axis in range(3):
        apart += (balls[a, axis] - balls[b, axis]) ** 2
    return apart < reach * reach


@kernel
def _thin_meshes(bed: Bed, tile: Tile, contacts: ContactList, count: int, meshes: MeshGrids) -> int:
    """Drop the chosen candidates that cannot reach the rotor's mesh. A mesh's walls follow one another."""
    kept, near = 0, True
    for index in range(count):
        chosen = contacts.chosen[kept] = contacts.chosen[index]
        ball, wall = contacts.candidates[chosen, 0], contacts.candidates[chosen, 1]
        mesh, touch = divmod(bed.touch_numbers[wall], TOUCHES)
        if bed.walls[wall, WALL_SHAPE] != MESH or bed.walls[wall, ON_DRUM]:
            near = True
        elif touch == 0:
            scratch = tile.frame, bed.touches[ball], tile.offsets, tile.notes
            near = may_touch(meshes, mesh, bed.balls[ball], bed.anchors[ball, 3], *scratch)
        kept += near
    return kept


@kernel
def _key(a: int, b: int) -> np.int64:
    return np.int64(a) << 32 | b


@kernel
def _copy_history(blocks: Floats, source: int, target: int, factor: float) -> None:
    lanes, start, end = np.uint64(LANES), np.uint64(source), np.uint64(target)
    for column in range(np.uint64(REDUCED), np.uint64(blocks.shape[1])):
        blocks[end // lanes, column, end % lanes] = factor * blocks[start // lanes, column, start % lanes]
