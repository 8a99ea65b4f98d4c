"""The surface and the depth profile of a tumbling bed, from frames of equal beads.

Arrays are (frames, beads, 2 or more), in SI units and the lab's axes. -y is down, and the drum turns
anticlockwise, so the surface rises towards +x. Everything is averaged along the drum and over the frames.
"""

import math
from dataclasses import dataclass

import numpy as np

from dem.system import Floats

STRIP = 4
"""The width, in diameters, of the strip that gives a profile, and of each column that gives a level."""
LEAST_FILLED = 0.1
"""A layer with less than this share of the bed's density holds only stray beads, and gives no velocity."""


@dataclass(frozen=True)
class Surface:
    angle_deg: float
    level: float  # m, its y at x = 0 in axes tilted with it


@dataclass(frozen=True)
class Profile:
    """Layers one diameter thick, from the wall up, in tilted axes: x up the slope, y out of the bed."""

    y: tuple[float, ...]  # m, the mean of each layer's beads
    velocity: tuple[float, ...]  # m/s, along x

    def at(self, y: Floats) -> Floats:
        """On straight lines between the layers, and level beyond the last."""
        return np.interp(y, self.y, self.velocity)

    @property
    def turning_point(self) -> float:
        """The y, in m, at which the rising bed gives way to the falling layer."""
        falling = int(np.argmax(np.array(self.velocity) < 0))
        pair = [falling, falling - 1]
        return float(np.interp(0, np.take(self.velocity, pair), np.take(self.y, pair)))


def tilted(vectors: Floats, angle_deg: float) -> tuple[Floats, Floats]:
    """The components up a slope of that angle, and out of it."""
    cos, sin = math.cos(math.radians(angle_deg)), math.sin(math.radians(angle_deg))
    x, y = vectors[..., 0], vectors[..., 1]
    return cos * x + sin * y, cos * y - sin * x


def surface(position: Floats, radius: float, diameter: float) -> Surface:
    """The straight line that best fits the bed's level within half the drum's `radius` of its middle.

    Columns stand square to the bed, as its centre of mass tells. A column's level is where its density has
    fallen to half of the bed's.
    """
    centre = position.mean(axis=(0, 1))
    lean = math.degrees(math.atan2(centre[0], -centre[1]))
    x, y = tilted(position, lean)
    width = STRIP * diameter
    reach = int(radius / 2 / width + 1e-9)
    columns = width * np.arange(-reach, reach + 1)
    levels = [_level(y[abs(x - column) < width / 2], radius, diameter) for column in columns]
    slope, level = np.polyfit(columns, levels, 1)
    return Surface(lean + math.degrees(math.atan(slope)), float(level / math.hypot(1, slope)))


def depth_profile(
    position: Floats, velocity: Floats, angle_deg: float, radius: float, diameter: float
) -> Profile:
    """At x = 0, in axes tilted by `angle_deg`."""
    (x, y), (along, _) = tilted(position, angle_deg), tilted(velocity, angle_deg)
    strip = abs(x) < STRIP * diameter / 2
    counts, heights, speeds = (
        _layers(y[strip], radius, diameter, weights) for weights in (None, y[strip], along[strip])
    )
    kept = counts >= LEAST_FILLED * _bed_count(counts)
    return Profile(*(tuple((sums[kept] / counts[kept]).tolist()) for sums in (heights, speeds)))


def _layers(y: Floats, radius: float, diameter: float, weights: Floats | None = None) -> Floats:
    return np.histogram(y, np.arange(-radius, radius + diameter, diameter), weights=weights)[0].astype(float)


def _bed_count(counts: Floats) -> float:
    """The beads in a layer well inside the bed."""
    return float(np.median(counts[counts > counts.max() / 2]))


def _level(y: Floats, radius: float, diameter: float) -> float:
    counts = _layers(y, radius, diameter)
    half = _bed_count(counts) / 2
    top = np.flatnonzero(counts >= half)[-1]
    return float(-radius + diameter * (top + 0.5 + (counts[top] - half) / (counts[top] - counts[top + 1])))
