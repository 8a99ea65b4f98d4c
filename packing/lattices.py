"""The ordered packings of equal spheres, after Graton and Fraser (1935)."""

import math
from dataclasses import dataclass

import numpy as np

from dem.system import Floats

_ROW = math.sqrt(3) / 2


@dataclass(frozen=True)
class Lattice:
    """Rows of touching balls along x; `row` and `layer` lead to the next row and layer, in diameters."""

    row: tuple[float, float]
    layer: tuple[float, float, float]

    def positions(self, diameter: float, counts: tuple[int, int, int]) -> Floats:
        """Centres of a block of `counts` balls per row, rows and layers, the first at the origin."""
        balls, rows, layers = np.indices(counts).reshape(3, -1)
        # Whole steps are taken back out of the offsets, so that the block stays upright.
        rows = rows - np.floor(layers * self.layer[1] / self.row[1])
        x = balls + (rows * self.row[0] + layers * self.layer[0]) % 1
        y = rows * self.row[1] + layers * self.layer[1]
        return diameter * np.column_stack([x, y, layers * self.layer[2]])


LATTICES = {
    "cubic": Lattice(row=(0.0, 1.0), layer=(0.0, 0.0, 1.0)),
    "orthorhombic": Lattice(row=(0.5, _ROW), layer=(0.0, 0.0, 1.0)),
    "tetragonal-sphenoidal": Lattice(row=(0.5, _ROW), layer=(0.5, 0.0, _ROW)),
    "rhombohedral": Lattice(row=(0.5, _ROW), layer=(0.5, _ROW / 3, math.sqrt(2 / 3))),
}
