"""The volume of spheres that lies in a ring or a box.

A slice across z cuts a sphere in a disc, whose area inside a circle or a rectangle has a closed form. That
area is smooth between the heights where the disc meets a face or an edge, so Gauss quadrature from one such
height to the next gives the volume to about 1e-8 of a sphere. Spheres cut by z faces alone are closed forms.
"""

import math

import numpy as np

from dem.native.jit import compiled
from dem.system import Floats

# Nodes on [0, 1], crowded to both ends, where the area grows as a power 3/2.
_ROOTS, _ROOT_WEIGHTS = np.polynomial.legendre.leggauss(20)
_NODES = 0.5 + 0.5 * np.sin(0.5 * np.pi * _ROOTS)
_WEIGHTS = 0.25 * np.pi * np.cos(0.5 * np.pi * _ROOTS) * _ROOT_WEIGHTS


@compiled
def volume_in_rings(position: Floats, radius: Floats, radii: Floats, heights: Floats) -> Floats:
    """Solid volume in each cell between ascending `radii` (rows) and ascending `heights` (columns)."""
    volume = np.zeros((len(radii) - 1, len(heights) - 1))
    for ball in range(len(radius)):
        size, z = radius[ball], position[ball, 2]
        offset = math.hypot(position[ball, 0], position[ball, 1])
        first, stop = _cells_reached(radii, offset, size)
        for column in range(*_cells_reached(heights, z, size)):
            low, high = max(heights[column] - z, -size), min(heights[column + 1] - z, size)
            within = _volume_in_cylinder(size, offset, radii[first], low, high)
            for row in range(first, stop):
                within_next = _volume_in_cylinder(size, offset, radii[row + 1], low, high)
                volume[row, column] += within_next - within
                within = within_next
    return volume


@compiled
def volume_in_box(position: Floats, radius: Floats, low: Floats, high: Floats) -> float:
    """Solid volume between the corners `low` and `high`."""
    volume = 0.0
    for ball in range(len(radius)):
        size = radius[ball]
        x, y, z = position[ball]
        bottom, top = max(low[2] - z, -size), min(high[2] - z, size)
        if bottom < top:
            volume += (
                _volume_past_corner(size, low[0] - x, low[1] - y, bottom, top)
                - _volume_past_corner(size, high[0] - x, low[1] - y, bottom, top)
                - _volume_past_corner(size, low[0] - x, high[1] - y, bottom, top)
                + _volume_past_corner(size, high[0] - x, high[1] - y, bottom, top)
            )
    return volume


@compiled
def _cells_reached(edges: Floats, centre: float, size: float) -> tuple[int, int]:
    first = max(int(np.searchsorted(edges, centre - size, side="right")) - 1, 0)
    return first, min(int(np.searchsorted(edges, centre + size)), len(edges) - 1)


@compiled
def _volume_in_slab(size: float, low: float, high: float) -> float:
    return math.pi * (size * size * (high - low) - (high**3 - low**3) / 3)


@compiled
def _slices(size: float, low: float, high: float, kinks: tuple[float, ...]) -> Floats:
    """Rows of (radius, thickness) from `low` to `high`; spans end at the radii in `kinks`."""
    heights = np.empty(2 * len(kinks) + 2)
    heights[-2], heights[-1] = low, high
    for index, kink in enumerate(kinks):
        height = math.sqrt(max(size * size - kink * kink, 0.0))
        heights[2 * index] = min(max(height, low), high)
        heights[2 * index + 1] = min(max(-height, low), high)
    heights.sort()
    slices, count = np.empty((len(heights) * len(_NODES), 2)), 0
    for span in range(len(heights) - 1):
        length = heights[span + 1] - heights[span]
        for node in range(len(_NODES) if length > 0 else 0):
            slices[count, 0] = _slice_radius(size, heights[span] + length * _NODES[node])
            slices[count, 1] = length * _WEIGHTS[node]
            count += 1
    return slices[:count]


@compiled
def _volume_in_cylinder(size: float, offset: float, bore: float, low: float, high: float) -> float:
    """Of a sphere `offset` from the axis, between heights `low` and `high` above its centre."""
    if bore <= max(offset - size, 0.0):
        return 0.0
    if bore >= offset + size:
        return _volume_in_slab(size, low, high)
    volume = 0.0
    for disc, thickness in _slices(size, low, high, (bore - offset, bore + offset)):
        volume += thickness * _lens_area(disc, bore, offset)
    return volume


@compiled
def _volume_past_corner(size: float, x: float, y: float, low: float, high: float) -> float:
    """Of a sphere at the origin, beyond both `x` and `y`, between heights `low` and `high`."""
    if max(x, y) >= size:
        return 0.0
    if max(x, y) <= -size:
        return _volume_in_slab(size, low, high)
    volume = 0.0
    for disc, thickness in _slices(size, low, high, (x, y, math.hypot(x, y))):
        volume += thickness * _area_past_corner(disc, x, y)
    return volume


@compiled
def _slice_radius(size: float, height: float) -> float:
    return math.sqrt(max(size * size - height * height, 0.0))


@compiled
def _lens_area(a: float, b: float, apart: float) -> float:
    """The area common to two discs of radii `a` and `b`."""
    if apart >= a + b:
        return 0.0
    if apart <= abs(a - b):
        return math.pi * min(a, b) ** 2
    to_chord = ((apart - b) * (apart + b) + a * a) / (2 * apart)
    half_chord = _slice_radius(a, to_chord)
    sectors = a * a * math.atan2(half_chord, to_chord) + b * b * math.atan2(half_chord, apart - to_chord)
    return sectors - apart * half_chord


@compiled
def _area_past_corner(disc: float, x: float, y: float) -> float:
    """Of a disc at the origin, beyond both `x` and `y`. Mirror images reduce it to x, y >= 0."""
    u, v = abs(x), abs(y)
    area = _area_in_quadrant(disc, u, v)
    if x < 0:
        area = 2 * _area_in_quadrant(disc, 0.0, v) - area
    if y < 0:
        segment = 2 * _area_in_quadrant(disc, u, 0.0)
        area = (math.pi * disc * disc - segment if x < 0 else segment) - area
    return area


@compiled
def _area_in_quadrant(disc: float, x: float, y: float) -> float:
    if x * x + y * y >= disc * disc:
        return 0.0
    far_x, far_y = _slice_radius(disc, y), _slice_radius(disc, x)
    angle = math.atan2(far_y, x) - math.atan2(y, far_x)
    return 0.5 * (disc * disc * angle - x * far_y - y * far_x) + x * y
