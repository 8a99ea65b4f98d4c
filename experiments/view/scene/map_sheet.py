"""A wall map as a surface."""

import math
from typing import Any

import numpy as np
import pyvista as pv

from experiments.analysis.wall_grid import WallMap
from experiments.machine.geometry import quads
from experiments.machine.solids import FACETS


def map_sheet(wall_map: WallMap, angle: float, span: tuple[float, float]) -> Any:
    """The map over the angles `span`, turned by `angle`, facing the balls, with a "value" at each point."""
    count = len(wall_map.values)
    angles = np.linspace(*span, max(count, FACETS) + 1)
    middles = (wall_map.angle_edges[1:] + wall_map.angle_edges[:-1]) / 2
    padded = np.pad(wall_map.values, ((0, 0), (1, 1)), mode="edge")
    on_edges = (padded[:, 1:] + padded[:, :-1]) / 2
    values = [np.interp(angles - angle, middles, ring, period=2 * math.pi) for ring in on_edges.T]
    corners = wall_map.corners(angles)
    faces = quads(*corners.shape[:2])
    sheet = pv.PolyData.from_regular_faces(
        corners.reshape(-1, 3), faces if wall_map.wall == "side_high" else faces[:, ::-1]
    )
    if wall_map.wall == "inner":
        normals = sheet.points * [-1, -1, 0] / wall_map.level
    else:
        normals = np.tile([0.0, 0.0, -math.copysign(1, wall_map.level)], (sheet.n_points, 1))
    sheet.point_data.set_array(normals, "Normals")
    sheet.point_data.set_array(np.transpose(values).ravel(), "value")
    return sheet.triangulate()
