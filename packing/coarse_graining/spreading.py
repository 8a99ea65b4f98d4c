"""Amounts at points and along lines, shared among a grid's cells and then blurred. Nothing is lost."""

import math

import numpy as np
from scipy.linalg import expm
from scipy.ndimage import gaussian_filter1d

from dem.native.jit import kernel
from dem.system import Floats
from packing.coarse_graining.grid import Grid

SHORTEST = 1e-4
"""In cells. A point is a line of this length, so that no share divides by zero."""


def add_along_lines(sums: Floats, grid: Grid, starts: Floats, ends: Floats, amounts: Floats) -> None:
    """Add each row of `amounts` to `sums`, of shape (*cells, columns), spread evenly along a short line.

    Each part of a line is shared among the nearest cells by the lever rule.
    """
    first, last = grid.places(starts), grid.places(ends)
    if grid.is_ring:
        turn = grid.sectors * grid.cells[1]
        last[:, 1] -= turn * np.rint((last[:, 1] - first[:, 1]) / turn)
    low, high = np.minimum(first, last) - SHORTEST / 2, np.maximum(first, last) + SHORTEST / 2
    _add_boxes(sums, low, high, np.ascontiguousarray(amounts), grid.is_ring)


def add_at_points(sums: Floats, grid: Grid, points: Floats, amounts: Floats) -> None:
    add_along_lines(sums, grid, points, points, amounts)


def blurred(sums: Floats, grid: Grid, width: float) -> Floats:
    """After a Gaussian of standard deviation `width`, whose tails are folded back at the region's faces.

    The lever rule has already added a variance of a sixth of a cell squared.
    """

    def deviation(step: float) -> float:
        return math.sqrt(max((width / step) ** 2 - 1 / 6, 0.0))

    def along(values: Floats, axis: int, step: float, mode: str) -> Floats:
        cells = min(deviation(step), 2.0 * values.shape[axis])
        return gaussian_filter1d(values, cells, axis, mode=mode) if cells > 0.01 else values

    sums = along(sums, 2, grid.steps[2], "reflect")
    if not grid.is_ring:
        return along(along(sums, 1, grid.steps[1], "reflect"), 0, grid.steps[0], "reflect")
    arcs = grid.centres(0) * grid.steps[1]
    sums = np.stack([along(shell, 0, arc, "wrap") for shell, arc in zip(sums, arcs, strict=True)])
    if cells := deviation(grid.steps[0]):
        sums = np.tensordot(_radial_blur(grid, cells), sums, 1)
    return sums


def _radial_blur(grid: Grid, deviation: float) -> Floats:
    """A Gaussian is what diffusion makes of a point. Between curved walls, that keeps an even field even."""
    steps = np.diff(np.eye(grid.cells[0]), axis=0)
    outflow = steps.T @ (grid.edges(0)[1:-1, None] * steps) / grid.centres(0)
    return np.maximum(expm(-0.5 * deviation**2 * outflow), 0.0)


@kernel
def _add_boxes(sums: Floats, low: Floats, high: Floats, amounts: Floats, wraps: bool) -> None:
    """Each cell takes its share of each box. What lies past a face goes to the cell at that face."""

    def below(offset: float) -> float:
        """The integral of the lever rule's triangle, up to `offset` cells past its peak."""
        offset = min(max(offset, -1.0), 1.0)
        return offset - offset * abs(offset) / 2

    def part(start: float, end: float, cell: int) -> float:
        return (below(end - cell - 0.5) - below(start - cell - 0.5)) / (end - start)

    first, second, third, columns = sums.shape
    for row in range(len(low)):
        a, b = low[row], high[row]
        for i in range(math.floor(a[0] - 0.5), math.ceil(b[0] + 0.5)):
            of_slab = part(a[0], b[0], i)
            for j in range(math.floor(a[1] - 0.5), math.ceil(b[1] + 0.5)):
                of_row = of_slab * part(a[1], b[1], j)
                around = j % second if wraps else min(max(j, 0), second - 1)
                for k in range(math.floor(a[2] - 0.5), math.ceil(b[2] + 0.5)):
                    share = of_row * part(a[2], b[2], k)
                    cell = sums[min(max(i, 0), first - 1), around, min(max(k, 0), third - 1)]
                    for column in range(columns):
                        cell[column] += share * amounts[row, column]
