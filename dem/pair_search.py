"""Finds the pairs of spheres that overlap, in a grid of cells.

The cells suit the usual sphere. Each pair is found by its larger sphere, which looks as far as it needs to,
so a few large or fast balls do not slow the search of the rest.

A thread searches for one run of the spheres, which soon mixes with all the others. So spheres of the usual
size outside the run are passive: they are found, but seek none.
"""

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dem.native.jit import compiled, kernel
from dem.native.lanes import Index, Lanes, Pointer, on_lanes
from dem.native.masks import BYTE, append_set, bits, fill, first_bits
from dem.physics.algebra import Vec3, dot
from dem.system import Floats, Indices

SPHERE_ROW = 4  # x, y, z and the radius
REACH = 3
CELL_OVER_REACH = 2.3
PASSIVE_OVER_CELL = 0.65
"""The largest passive radius, in cell widths. Every sphere of the run must look that much farther."""
CELLS_ALONG_Z = 2
"""To each one along x or y. Cells in a row along z are read as one run, so finer ones cost no more runs."""
MOST_CELLS_PER_SPHERE = 8
STRIDE = 2 * BYTE
"""Spheres tested at once. Most runs are no longer, so the processor foresees the loop's end."""
USUAL_PAIRS = 9
SCRATCH_PER_SPHERE = 2 * USUAL_PAIRS + 2 + MOST_CELLS_PER_SPHERE + 1 + 2 * SPHERE_ROW + 1
"""32-bit items, for the pairs found, two counts of them, and the grid's starts, members and columns."""
Slots: TypeAlias = NDArray[np.uint32]


class Grid(NamedTuple):
    """Spheres sorted by cell. A slot is a place in that order."""

    low: Floats  # (3,), the corner
    density: Floats  # (3,), cells a metre
    sizes: NDArray[np.int64]  # (3,)
    starts: Slots  # each cell's first slot
    members: Slots  # each slot's sphere
    columns: Floats  # (SPHERE_ROW, slots + STRIDE); a passive sphere's radius is negated


@compiled
def overlapping_pairs(spheres: Floats, chamber: Indices, first: int, end: int, scratch: Slots) -> Indices:
    """Sorted rows (i, j), i < j, of one chamber, of which at least one lies in the run `first` to `end`.

    It works in `scratch` as far as that goes, and the rows may lie in it. Fresh memory would cost a large
    search as much as the search itself.
    """
    if first == end:
        return np.empty((0, 2), np.int32)
    flat, scratch = _taken(scratch, 2 * (USUAL_PAIRS * len(spheres) + 2 * STRIDE))
    starts, scratch = _taken(scratch, 2 * (len(spheres) + 1))
    grid = _grid_round(spheres, first, end, starts, scratch)
    found = flat.reshape(2, -1)
    passive = _make_passive(grid, first, end) if end - first < len(spheres) else 0.0
    slot, count = _scan(grid, passive, 0, found, 0)
    while slot < len(grid.members):
        larger = np.empty((2, 2 * found.shape[1]), np.uint32)
        for index in range(count):
            larger[0, index], larger[1, index] = found[0, index], found[1, index]
        found = larger
        slot, count = _scan(grid, passive, slot, found, count)

    starts[:] = 0
    count = _name_and_count(grid.members, found, count, chamber, first, end, starts.reshape(2, -1))
    pairs = found.view(np.int32).reshape(-1, 2)[:count]
    _sort(found, count, starts.reshape(2, -1), _taken(scratch, 2 * count)[0].reshape(-1, 2), pairs)
    return pairs


@compiled
def _taken(scratch: Slots, size: int) -> tuple[Slots, Slots]:
    """Room for `size` items, and what is left of the scratch."""
    if size > len(scratch):
        return np.empty(size, np.uint32), scratch
    return scratch[:size], scratch[size + size % 2 :]


@compiled
def _grid_round(spheres: Floats, first: int, end: int, cell: Slots, scratch: Slots) -> Grid:
    """Of the spheres that reach into the box round those of the run. `cell` is scratch too."""
    low, high, mean = np.empty(3), np.empty(3), 0.0
    _bound(spheres, first, end, low, high)
    if not np.isfinite(high.sum() - low.sum()):
        raise ValueError("positions must be finite")
    for sphere in range(first, end):
        mean += spheres[sphere, REACH] / (end - first)
    width, sizes, density = max(CELL_OVER_REACH * mean, 1e-12), np.empty(3, np.int64), np.empty(3)
    while True:
        cells = 1.0
        for axis in range(3):
            density[axis] = (CELLS_ALONG_Z if axis == 2 else 1) / width
            cells *= (high[axis] - low[axis]) * density[axis] + 1
        if cells <= MOST_CELLS_PER_SPHERE * (end - first) + 64:
            break
        width *= 1.1
    for axis in range(3):
        sizes[axis] = int((high[axis] - low[axis]) * density[axis]) + 1

    starts, scratch = _taken(scratch, sizes[0] * sizes[1] * sizes[2] + 3)
    starts[:] = 0
    slots = _count_cells(spheres, low, high, density, sizes, cell, starts)
    members, scratch = _taken(scratch, slots)
    columns, _ = _taken(scratch, 2 * SPHERE_ROW * (slots + STRIDE))
    grid = Grid(low, density, sizes, starts, members, columns.view(np.float64).reshape(SPHERE_ROW, -1))
    _place(spheres, cell, grid)
    return grid


@kernel
def _bound(spheres: Floats, first: int, end: int, low: Floats, high: Floats) -> None:
    x0 = y0 = z0 = np.inf
    x1 = y1 = z1 = -np.inf
    spoilt = 0.0
    for sphere in range(np.uint32(first), np.uint32(end)):
        x, y, z, reach = spheres[sphere, 0], spheres[sphere, 1], spheres[sphere, 2], spheres[sphere, REACH]
        x0, y0, z0 = min(x0, x - reach), min(y0, y - reach), min(z0, z - reach)
        x1, y1, z1 = max(x1, x + reach), max(y1, y + reach), max(z1, z + reach)
        spoilt += 0.0 * (x + y + z + reach)
    low[0], low[1], low[2], high[0], high[1], high[2] = x0 + spoilt, y0, z0, x1, y1, z1


@kernel
def _count_cells(
    spheres: Floats,
    low: Floats,
    high: Floats,
    density: Floats,
    sizes: NDArray[np.int64],
    cell: Slots,
    starts: Slots,
) -> int:
    """Leaves each cell's first slot one place late, and returns the slots. Outsiders go in a last cell."""
    outside = len(starts) - 3
    for sphere in range(np.uint32(len(spheres))):
        index, reach, inside = 0, spheres[sphere, REACH], True
        for axis in range(3):
            at = spheres[sphere, axis]
            inside &= (at + reach >= low[axis]) & (at - reach <= high[axis])
            index = index * sizes[axis] + _cell_along(at, low[axis], density[axis], sizes[axis])
        cell[sphere] = index if inside else outside
        starts[np.uint32(cell[sphere] + 2)] += 1
    total = np.uint32(0)
    for index in range(np.uint32(len(starts))):
        total = starts[index] = np.uint32(total + starts[index])
    return int(starts[outside + 1])


@kernel
def _place(spheres: Floats, cell: Slots, grid: Grid) -> None:
    for sphere in range(np.uint32(len(spheres))):
        late = np.uint32(cell[sphere] + 1)
        slot = grid.starts[late]
        if slot < len(grid.members):
            grid.starts[late], grid.members[slot] = slot + 1, sphere
            for column in range(SPHERE_ROW):
                grid.columns[column, slot] = spheres[sphere, column]


@kernel
def _make_passive(grid: Grid, first: int, end: int) -> float:
    """Negates their radii, so that they count as smaller than any other. Returns the largest."""
    limit, largest = PASSIVE_OVER_CELL / grid.density[0], 0.0
    for slot in range(np.uint32(len(grid.members))):
        sphere, reach = grid.members[slot], grid.columns[REACH, slot]
        passive = ((sphere < first) | (sphere >= end)) & (reach <= limit)
        grid.columns[REACH, slot] = -reach if passive else reach
        largest = max(largest, reach if passive else 0.0)
    return largest


@kernel
def _cell_along(at: float, low: float, density: float, size: int) -> int:
    return int(min(max((at - low) * density, 0.0), size - 1.0))


@kernel
def _scan(grid: Grid, passive: float, first_slot: int, found: Slots, count: int) -> tuple[int, int]:
    """Add the slots of each pair to `found` while it has room. Returns the next slot and the new count."""
    low, density, sizes, starts, members, columns = grid
    finders, partners, stride = found[0], found[1], columns.shape[1]
    for slot in range(first_slot, len(members)):
        if count + stride > found.shape[1]:
            return slot, count
        own = np.uint32(slot)
        reach = columns[REACH, own]
        if reach < 0:
            continue
        span = reach + max(reach, passive)
        # At least a cell each way across, so that the loops are equally long for most spheres.
        across = max(span, 1 / density[0])
        x0, x1 = _cells_within(columns[0, own], across, low[0], density[0], sizes[0])
        y0, y1 = _cells_within(columns[1, own], across, low[1], density[1], sizes[1])
        z0, z1 = _cells_within(columns[2, own], span, low[2], density[2], sizes[2])
        for x in range(x0, x1):
            for y in range(y0, y1):
                row = (x * sizes[1] + y) * sizes[2]
                start, stop = np.int64(starts[np.uint32(row + z0)]), np.int64(starts[np.uint32(row + z1)])
                while True:
                    count = _test_run(columns, stride, slot, start, stop, finders, partners, count)
                    start += STRIDE
                    if start >= stop:
                        break
    return len(members), count


@kernel
def _cells_within(at: float, span: float, low: float, density: float, size: int) -> tuple[int, int]:
    return _cell_along(at - span, low, density, size), _cell_along(at + span, low, density, size) + 1


@on_lanes(BYTE, counts=True)
def _test_run(
    lanes: Lanes,
    columns: Pointer,
    stride: Index,
    slot: Index,
    start: Index,
    stop: Index,
    finders: Pointer,
    partners: Pointer,
    count: Index,
) -> Index:
    """Appends those of the next STRIDE slots that `slot` overlaps, and that are smaller or else earlier."""
    builder = lanes.builder
    rows = [lanes.at(columns, stride, column) for column in range(SPHERE_ROW)]
    *own, own_reach = (lanes.broadcast(lanes.at(row, slot), 1)[0] for row in rows)
    for offset in range(0, STRIDE, BYTE):
        first = builder.add(start, start.type(offset))
        *centre, reach = (lanes.load_columns(lanes.at(row, first), 1)[0] for row in rows)
        apart, both = Vec3(*centre) - Vec3(*own), abs(reach) + own_reach
        square = dot(apart, apart)
        near = builder.and_(bits(lanes, square < both * both), first_bits(lanes, builder.sub(stop, first)))
        earlier = builder.and_(
            first_bits(lanes, builder.sub(slot, first)), builder.not_(bits(lanes, reach > own_reach))
        )
        mine = builder.and_(near, builder.or_(bits(lanes, reach < own_reach), earlier))
        fill(lanes, finders, count, slot)
        count = append_set(lanes, partners, count, mine, first)
    return count


@kernel
def _name_and_count(
    members: Slots, found: Slots, count: int, chamber: Indices, first: int, end: int, starts: Slots
) -> int:
    """Turn slots into the wanted (lower, higher) spheres, and count each sphere's pairs on either side."""
    kept = 0
    for index in range(np.uint32(count)):
        one, other = members[found[0, index]], members[found[1, index]]
        a, b = min(one, other), max(one, other)
        wanted = (chamber[a] == chamber[b]) & (((first <= a) & (a < end)) | ((first <= b) & (b < end)))
        found[0, np.uint32(kept)], found[1, np.uint32(kept)] = a, b
        starts[0, np.uint32(a + 1)] += wanted
        starts[1, np.uint32(b + 1)] += wanted
        kept += wanted
    return kept


@kernel
def _sort(found: Slots, count: int, starts: Slots, by_higher: Slots, pairs: Indices) -> None:
    """Two counting sorts: by the higher sphere, and then by the lower."""
    for side in range(2):
        total = np.uint32(0)
        for sphere in range(np.uint32(starts.shape[1])):
            total = starts[side, sphere] = np.uint32(total + starts[side, sphere])
    for index in range(np.uint32(count)):
        a, b = found[0, index], found[1, index]
        place = starts[1, b]
        starts[1, b], by_higher[place, 0], by_higher[place, 1] = place + 1, a, b
    for index in range(np.uint32(count)):
        a, b = by_higher[index, 0], by_higher[index, 1]
        place = starts[0, a]
        starts[0, a], pairs[place, 0], pairs[place, 1] = place + 1, a, b
