"""Even cells over a box, along (x, y, z), or over a ring, along (r, theta, z)."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from dem.errors import InputError
from dem.system import Floats
from packing.regions import Box, Ring

MOST_CELLS = 20_000_000


@dataclass(frozen=True)
class Grid:
    """`cells` counts along each axis. A ring of several equal `sectors` is folded onto its first."""

    region: Box | Ring
    cells: tuple[int, int, int]
    sectors: int = 1

    def __post_init__(self) -> None:
        if len(self.cells) != 3 or min(self.cells) < 1 or math.prod(self.cells) > MOST_CELLS:
            raise InputError(
                f"cells = {self.cells}: give three counts from 1, and {MOST_CELLS:,} at most in all"
            )
        if self.sectors < 1 or (self.sectors > 1 and not self.is_ring):
            raise InputError(f"sectors = {self.sectors}: give 1 or more for a ring, and 1 for a box")

    @classmethod
    def spaced(cls, region: Box | Ring, spacing: float, sectors: int = 1) -> Self:
        """With cells no longer than `spacing` any way."""
        if not 0 < spacing < math.inf:
            raise InputError(f"spacing = {spacing}: give a positive length")
        lengths = cls(region, (1, 1, 1), sectors).steps
        if isinstance(region, Ring):
            lengths = lengths * (1, region.outer, 1)
        first, second, third = (math.ceil(length / spacing - 1e-9) for length in lengths)
        return cls(region, (first, second, third), sectors)

    @property
    def is_ring(self) -> bool:
        return isinstance(self.region, Ring)

    @property
    def axes(self) -> tuple[str, str, str]:
        return ("r", "theta", "z") if self.is_ring else ("x", "y", "z")

    @cached_property
    def bounds(self) -> Floats:
        """The lowest and the highest coordinates, as (2, 3)."""
        region = self.region
        if isinstance(region, Box):
            return np.array([region.low, region.high], dtype=np.float64)
        return np.array(
            [[region.inner, 0.0, region.bottom], [region.outer, 2 * math.pi / self.sectors, region.top]]
        )

    @property
    def steps(self) -> Floats:
        return (self.bounds[1] - self.bounds[0]) / self.cells

    def edges(self, axis: int) -> Floats:
        return np.linspace(self.bounds[0, axis], self.bounds[1, axis], self.cells[axis] + 1)

    def centres(self, axis: int) -> Floats:
        return self.edges(axis)[:-1] + self.steps[axis] / 2

    @property
    def volumes(self) -> Floats:
        """Of each cell, together with its images in the other sectors."""
        stretch = self.sectors * self.centres(0)[:, None, None] if self.is_ring else 1.0
        return np.broadcast_to(stretch * self.steps.prod(), self.cells)

    def places(self, points: Floats) -> Floats:
        """Cartesian points in cells from the grid's lowest corner. Angles are not yet folded."""
        if self.is_ring:
            x, y, z = points.T
            points = np.column_stack([np.hypot(x, y), np.arctan2(y, x), z])
        return (points - self.bounds[0]) / self.steps

    def components(self, vectors: Floats, points: Floats) -> Floats:
        """Cartesian vectors along the grid's own axes at `points`."""
        if not self.is_ring:
            return vectors
        angle = np.arctan2(points[:, 1], points[:, 0])
        cos, sin, (x, y, z) = np.cos(angle), np.sin(angle), vectors.T
        return np.column_stack([cos * x + sin * y, cos * y - sin * x, z])
