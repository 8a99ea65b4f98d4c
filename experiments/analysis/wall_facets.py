"""The hub, the vanes, the ribs and the meshes, cut into small triangles where a ball could touch them."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from dem.physics.algebra import Vec3
from dem.physics.records import from_rows
from dem.physics.walls import clearance
from dem.system import Floats
from experiments.case import Case
from experiments.machine.bars import Bar
from experiments.machine.geometry import quads
from experiments.machine.meshed import meshed_parts
from experiments.machine.shape import shape_of

PART_TITLES = {
    "ribs": "Ribs",
    "drum_mesh": "Drum's mesh",
    "hub": "Hub",
    "vanes": "Vanes",
    "rotor_mesh": "Rotor's mesh",
}
FACETS_PER_DIAMETER = 2
USUAL_FACETS = 40_000
"""Of one part. A larger part gets larger facets, and a finer mesh keeps its own."""
SKIN = 2e-5
"""In drum radii: how far off a facet its open side is looked for."""


def member_of(part: str) -> str:
    return "drum" if part in ("ribs", "drum_mesh") else "rotor"


@lru_cache(maxsize=8)
def facets_of(case: Case, part: str) -> Floats:
    """(facets, 3, 3) in m in the member's axes, anticlockwise from the open side. A sheet has two sides."""
    shape = shape_of(case)
    size = max(case.balls.mean_diameter / FACETS_PER_DIAMETER, _coarsest(case, part))
    if part.endswith("_mesh"):
        from packing.mesh_solid import refined

        corners = meshed_parts(case)[member_of(part)].corners
        corners = refined(corners, math.sqrt(2) * size, len(corners) + 2 * USUAL_FACETS)
    else:
        corners = np.concatenate([_triangles(grid) for grid in _grids(case, part, size)])
    corners = corners[areas_of(corners) > (SKIN * shape.radius) ** 2]
    corners = np.concatenate([corners, corners[:, ::-1]])
    if part == "hub":
        corners = corners[(normals_of(corners) * corners[:, 0]).sum(axis=1) > 0]
    # A facet stays if any of it is open, so that no gap shows where two parts meet.
    shut, points = np.ones(len(corners), bool), just_off(corners, shape.radius)
    for offset in (0.0, *(0.8 * (corners - corners.mean(axis=1, keepdims=True))).transpose(1, 0, 2)):
        shut[shut] = ~_is_open(case, member_of(part), (points + offset)[shut])
    return corners[~shut]


def areas_of(corners: Floats) -> Floats:
    return np.linalg.norm(_doubled(corners), axis=1) / 2


def normals_of(corners: Floats) -> Floats:
    return _doubled(corners) / (2 * areas_of(corners))[:, None]


def just_off(corners: Floats, drum_radius: float) -> Floats:
    """A point off the middle of each facet's open side."""
    return corners.mean(axis=1) + SKIN * drum_radius * normals_of(corners)


def _doubled(corners: Floats) -> Floats:
    return np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])


def _coarsest(case: Case, part: str) -> float:
    """The side of the squares that, halved, make USUAL_FACETS."""
    shape = shape_of(case)
    if part.endswith("_mesh"):
        area = float(areas_of(meshed_parts(case)[member_of(part)].corners).sum())
    else:
        area = sum(float(areas_of(_triangles(grid)).sum()) for grid in _grids(case, part, shape.radius / 4))
    return math.sqrt(2 * area / USUAL_FACETS)


def _grids(case: Case, part: str, size: float) -> Iterator[Floats]:
    """Each face as (rows, columns, 3) points at most `size` apart."""
    shape = shape_of(case)
    if part == "hub":
        angle = np.linspace(0, 2 * math.pi, max(math.ceil(2 * math.pi * shape.hub_radius / size), 48) + 1)
        outer = shape.hub_radius / math.cos(angle[1] / 2)  # Its facets touch the cylinder from outside.
        yield _raised(outer * np.column_stack([np.cos(angle), np.sin(angle)]), shape.width, size)
    for bar in {"vanes": shape.vanes, "ribs": shape.ribs}.get(part, ()):
        yield from _bar_faces(bar, size, is_sheet=bar.thickness < 4 * SKIN * shape.radius)


def _bar_faces(bar: Bar, size: float, *, is_sheet: bool) -> Iterator[Floats]:
    # On a bend, chords must stay within the skin of the true face.
    step = min(size, math.sqrt(4 * SKIN * math.hypot(*bar.start) / abs(bar.curvature or 1e-30)))
    along = _spaced(0.0, bar.length, step)
    if is_sheet:
        yield _raised(bar.points(along), bar.width, size)
        return
    across = _spaced(-bar.thickness / 2, bar.thickness / 2, size)
    plan = np.stack([bar.points(along, left) for left in across.tolist()])
    for line in (plan[0], plan[-1], plan[:, 0], plan[:, -1]):
        yield _raised(line, bar.width, size)
    for z in (-bar.width / 2, bar.width / 2):
        yield np.concatenate([plan, np.full((*plan.shape[:2], 1), z)], axis=2)


def _spaced(low: float, high: float, size: float) -> Floats:
    return np.linspace(low, high, max(math.ceil((high - low) / size), 1) + 1)


def _raised(line: Floats, width: float, size: float) -> Floats:
    """A line in the plane, drawn out along the axis."""
    heights = _spaced(-width / 2, width / 2, size)
    return np.stack([np.column_stack([line, np.full(len(line), z)]) for z in heights])


def _triangles(grid: Floats) -> Floats:
    return grid.reshape(-1, 3)[quads(*grid.shape[:2])[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)]


def _is_open(case: Case, member: str, points: Floats) -> NDArray[np.bool_]:
    """In the drum, and in no solid of this member."""
    shape, r = shape_of(case), np.hypot(points[:, 0], points[:, 1])
    free = (r < shape.radius) & (np.abs(points[:, 2]) < shape.width / 2)
    free &= r > shape.hub_radius * (member == "rotor")
    for bar in shape.vanes if member == "rotor" else shape.ribs:
        free[free] = clearance(bar.wall(), from_rows(Vec3, points[free])).distance > 0
    if part := meshed_parts(case).get(member):
        free[free] = ~part.is_solid(points[free])
    return free
