"""A vane or a rib: a flat or bent bar of rectangular section, centred between the side walls."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from dem.physics.walls import Wall, bar, bent_bar
from dem.system import Floats

POINTS = 257
"""Along a bar, wherever it is measured."""


class Bar(NamedTuple):
    """Its middle line runs from `start` at the outer end, inwards. In m and rad, in its member's axes."""

    start: tuple[float, float]
    heading: float  # of the middle line at its start, from the x axis
    curvature: float  # 1/m, positive when it turns left
    length: float
    thickness: float
    width: float  # along the axis
    on_drum: bool = False

    def points(self, along: ArrayLike, left: float = 0.0) -> Floats:
        """(..., 2): `along` the middle line from its start, and `left` of it."""
        along = np.asarray(along, float)
        turn = self.curvature * along
        chord = along * np.sinc(turn / (2 * np.pi)) * np.exp(1j * (self.heading + turn / 2))
        point = complex(*self.start) + chord + 1j * left * np.exp(1j * (self.heading + turn))
        return np.stack([point.real, point.imag], axis=-1)

    def radii(self, along: ArrayLike, left: float = 0.0) -> Floats:
        """How far `points` lie from the axis."""
        return np.linalg.norm(self.points(along, left), axis=-1)

    def faces(self, points: int = 33) -> tuple[Floats, Floats]:
        """The right and the left face as (points, 2) lines. A vane's right face is the one that leads."""
        along = np.linspace(0, self.length, points)
        return self.points(along, -self.thickness / 2), self.points(along, self.thickness / 2)

    def between(self, first: float, last: float) -> "Bar":
        """The piece between two lengths along it, which may lie beyond its ends."""
        x, y = self.points(first).tolist()
        return self._replace(start=(x, y), heading=self.heading + self.curvature * first, length=last - first)

    def turned(self, angle: float) -> "Bar":
        """About the axis."""
        start = complex(*self.start) * complex(math.cos(angle), math.sin(angle))
        return self._replace(start=(start.real, start.imag), heading=self.heading + angle)

    def section(self, inner: float, outer: float) -> tuple[float, float]:
        """The area, m2, and its polar moment, m4, between two radii, with the bar taken as thin."""
        edges = np.linspace(0, self.length, POINTS)
        radii = np.sort(np.lib.stride_tricks.sliding_window_view(self.radii(edges), 2), axis=1)
        within = np.clip(radii, inner, outer)
        areas = self.thickness * edges[1] * np.diff(within)[:, 0] / np.maximum(np.diff(radii)[:, 0], 1e-300)
        return float(areas.sum()), float(areas @ within.mean(axis=1) ** 2)

    def nearest_to_axis(self) -> float:
        """The length along the middle line, were it endless, at which it first stops closing on the axis."""
        ahead = -complex(*self.start) * complex(math.cos(self.heading), -math.sin(self.heading))
        if not self.curvature:
            return ahead.real
        bend = abs(self.curvature)
        return math.atan2(bend * ahead.real, 1 - self.curvature * ahead.imag) / bend

    def wall(self) -> Wall:
        if not self.curvature:
            x, y = self.points(self.length).tolist()
            return bar(self.start, (x, y), self.thickness, self.width, on_drum=self.on_drum)
        x, y = self.points(0.0, 1 / self.curvature).tolist()
        first = self.heading - math.copysign(math.pi / 2, self.curvature)
        angles = first, first + self.curvature * self.length
        return bent_bar(
            (x, y), 1 / abs(self.curvature), angles, self.thickness, self.width, on_drum=self.on_drum
        )
