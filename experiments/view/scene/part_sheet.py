"""The map of a hub, of vanes, of ribs or of a mesh as a surface."""

import math
from typing import Any

import numpy as np
import pyvista as pv

from experiments.analysis.wall_parts import PartMap
from experiments.machine.geometry import turned
from experiments.machine.solids import WHOLE


def part_sheet(part: PartMap, angle: float, span: tuple[float, float] = WHOLE) -> Any:
    """Turned by `angle`, within the angles `span`, with a "value" at each point."""
    from packing.mesh_solid import welded

    bearing = np.arctan2(part.centres[:, 1], part.centres[:, 0]) + angle
    kept = (bearing - span[0]) % math.tau <= span[1] - span[0]
    if not kept.any():
        return pv.PolyData()
    points, vertices = welded(part.facets[kept])
    # Facets share a point only if they face much the same way, so that no colour runs round an edge.
    normals = part.normals[kept]
    way = np.rint(1.2 * normals).astype(int) @ [9, 3, 1] + 13
    keys, faces = np.unique(27 * vertices + way[:, None], return_inverse=True)
    areas = np.repeat(part.areas[kept], 3)

    def at_points(values: np.ndarray) -> np.ndarray:
        return np.bincount(faces.ravel(), areas * np.repeat(values, 3)) / np.bincount(faces.ravel(), areas)

    sheet = pv.PolyData.from_regular_faces(
        turned(points[keys // 27], angle), faces.reshape(-1, 3).astype(int)
    )
    sheet.point_data.set_array(turned(np.column_stack([*map(at_points, normals.T)]), angle), "Normals")
    sheet.point_data.set_array(at_points(part.values[kept]), "value")
    return sheet
