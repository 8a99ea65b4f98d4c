"""Small tools for points and grids."""

import math

import numpy as np

from dem.system import Floats


def turned(vectors: Floats, angle: float) -> Floats:
    """Vectors along the last axis, turned by `angle` rad about z."""
    cos, sin = math.cos(angle), math.sin(angle)
    return vectors @ np.array([[cos, sin, 0.0], [-sin, cos, 0.0], [0.0, 0.0, 1.0]])


def quads(rows: int, columns: int) -> np.ndarray:
    """The cells of a grid of points that is numbered row by row."""
    first = np.arange(rows * columns).reshape(rows, columns)[:-1, :-1].ravel()
    return first[:, None] + [0, columns, columns + 1, 1]
