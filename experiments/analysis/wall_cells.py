"""A quantity on the cells of a wall, as plain arrays."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dem.system import Floats

WALL_TITLES = {
    "inner": "Inner wall",
    "side_low": "Side wall at low z",
    "side_high": "Side wall at high z",
    "floor": "Floor",
}


@dataclass(frozen=True)
class Measure:
    """What a map holds, and the unit in which it is shown."""

    name: str
    unit: str
    per_si: float
    caveat: str = ""

    @property
    def label(self) -> str:
        return "; ".join(filter(None, [f"{self.name} ({self.unit})", self.caveat]))


PRESSURE = Measure("Wall pressure", "kPa", 1e-3)


@dataclass(frozen=True, eq=False)
class WallCells:
    """A quantity on cells of (angle, across). Across is z on the inner wall and the radius on a side."""

    wall: str
    level: float  # m: the inner wall's radius, or a side's z
    angle_edges: Floats  # rad, from 0 to 2 pi in the rotor's axes
    edges: Floats  # m, across
    values: Floats  # (angles, across)
    measure: Measure = PRESSURE
    span: tuple[float, float] = (0.0, 2 * math.pi)  # rad: the chambers that were mapped
    vanes: tuple[float, ...] = ()  # rad
    note: str = ""  # when, and of which balls
    lean: Floats | None = None  # rad: how far a swept vane lies ahead of its angle, at each of `edges`

    @property
    def title(self) -> str:
        return WALL_TITLES.get(self.wall, self.wall)

    @property
    def is_whole(self) -> bool:
        return math.isclose(self.span[1] - self.span[0], 2 * math.pi)

    @property
    def covered(self) -> NDArray[np.bool_]:
        """Which rows of `values` reach into `span`. The others are unknown, though they hold zeros."""
        return (self.angle_edges[1:] > self.span[0]) & (self.angle_edges[:-1] < self.span[1])

    @property
    def centres(self) -> Floats:
        """Of the cells across, in m."""
        return (self.edges[1:] + self.edges[:-1]) / 2

    @property
    def band_areas(self) -> Floats:
        """Of each ring of cells, in m2."""
        return 2 * math.pi * (self.level if self.wall == "inner" else self.centres) * np.diff(self.edges)

    @property
    def profile(self) -> Floats:
        """The mean around the whole circle, at each of `centres`."""
        return self.values.mean(axis=0)

    @property
    def total(self) -> float:
        """The integral over the wall."""
        return float(self.profile @ self.band_areas)

    def corners(self, angles: Floats) -> Floats:
        """The points of the wall at `angles` and at `edges`, as (angles, edges, 3), in m."""
        angle, across = np.meshgrid(angles, self.edges, indexing="ij")
        level = np.full_like(angle, self.level)
        radius, z = (level, across) if self.wall == "inner" else (across, level)
        return np.stack([radius * np.cos(angle), radius * np.sin(angle), z], axis=-1)
