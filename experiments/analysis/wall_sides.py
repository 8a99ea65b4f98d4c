"""A part's map seen from the two sides that it mostly faces, as plain arrays for a flat plot."""

import math
from typing import NamedTuple

import numpy as np

from dem.system import Floats
from experiments.analysis.wall_facets import areas_of, normals_of
from experiments.case.schema import MM

_ANGLE, _RADIUS, _AXIAL = "Angle (degrees)", "Radius (mm)", "Axial position (mm)"
_VIEWS = (
    (("facing outwards", "facing the axis"), _ANGLE, _AXIAL),
    (("leading faces", "trailing faces"), _RADIUS, _AXIAL),
    (("facing high z", "facing low z"), _ANGLE, _RADIUS),
)
"""For faces whose normals are mostly radial, round the axis, and along it."""
RADIAL_WEIGHT = 0.3
"""A swept vane also faces outwards, but is better seen from ahead."""
LEAST_SHARE = 0.02
"""A side with less of the area than this is left out."""


class Side(NamedTuple):
    name: str
    labels: tuple[str, str]
    edges: tuple[Floats, Floats]
    values: Floats  # the mean by area in each cell, so over all vanes or ribs; NaN where there is no wall


def sides_of(facets: Floats, values: Floats) -> list[Side]:
    normals, areas = normals_of(facets), areas_of(facets)
    corner_radius, centres = np.hypot(facets[..., 0], facets[..., 1]), facets.mean(axis=1)
    x, y, z = centres.T
    r, angle = np.hypot(x, y), np.arctan2(y, x) % math.tau
    cos, sin = np.cos(angle), np.sin(angle)
    facing = np.array(
        [cos * normals[:, 0] + sin * normals[:, 1], cos * normals[:, 1] - sin * normals[:, 0], normals[:, 2]]
    )
    axis = int(np.argmax(np.abs(facing) @ areas * [RADIAL_WEIGHT, 1, 1]))
    names, *labels = _VIEWS[axis]
    size = 1.5 * math.sqrt(2 * np.average(areas, weights=areas))
    scales = {
        _ANGLE: (np.degrees(angle), 0.0, 360.0, math.tau * r.max() / size),
        _RADIUS: (r / MM, corner_radius.min() / MM, corner_radius.max() / MM, np.ptp(corner_radius) / size),
        _AXIAL: (z / MM, facets[..., 2].min() / MM, facets[..., 2].max() / MM, np.ptp(facets[..., 2]) / size),
    }
    across, up = (scales[label][0] for label in labels)
    first, second = (
        np.linspace(low, high, max(int(cells), 1) + 1)
        for _, low, high, cells in (scales[label] for label in labels)
    )
    sides = []
    for name, sign in zip(names, (1, -1), strict=True):
        weights = areas * (sign * facing[axis] > 0.2)
        if weights.sum() > LEAST_SHARE * areas.sum():
            sums, area = (
                np.histogram2d(across, up, (first, second), weights=w)[0] for w in (weights * values, weights)
            )
            sides.append(
                Side(name, (labels[0], labels[1]), (first, second), sums / np.where(area > 0, area, np.nan))
            )
    return sides
