"""The drum and the rotor as shapes to draw."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dem.system import Floats
from experiments.view.scene.shapes import Surface, Tubes, plain

OUTLINE_RADIUS = 0.0022
"""Of the apparatus's size."""
SHARP_EDGE_DEG = 30


@dataclass(frozen=True)
class Look:
    """How a solid is drawn."""

    colour: tuple[int, int, int]
    opacity: float = 1.0
    edges: tuple[int, int, int] = (60, 66, 76)


DRUM = Look((226, 226, 229))
ROTOR = Look((203, 212, 226))
GLASS = Look((150, 175, 200), 0.12)
WIRE = Look((0, 0, 0), 0.0, (105, 114, 128))
"""Edges alone, for what would hide or tint a map or the chains."""


def drawn_solids(
    solids: list[Any], look: Look, plane: tuple[int, float] | None, size: float
) -> tuple[list[Surface], list[Tubes]]:
    """Closed PyVista meshes as faces and sharp edges, up to the clip `plane`; `size` is in m."""
    if plane:
        solids = [solid.clip_closed_surface(**as_plane(plane, -1), tolerance=1e-9) for solid in solids]
    if not (solids := [solid for solid in solids if solid.n_cells]):
        return [], []
    whole = solids[0].append_polydata(*solids[1:])
    edges = whole.extract_feature_edges(
        SHARP_EDGE_DEG, boundary_edges=False, non_manifold_edges=False, manifold_edges=False
    )
    start, end = np.asarray(edges.points)[edges.lines.reshape(-1, 3)[:, 1:].T]
    outline = Tubes(start, end, np.full(len(start), OUTLINE_RADIUS * size), plain(look.edges, len(start)))
    if not look.opacity:
        return [], [outline]
    whole = whole.compute_normals(cell_normals=False, split_vertices=True)
    return [Surface.of(whole, plain(look.colour, whole.n_points), opacity=look.opacity)], [outline]


def as_plane(plane: tuple[int, float], sign: int) -> dict[str, Floats]:
    """For PyVista, whose two ways of clipping keep opposite sides."""
    axis = np.eye(3)[plane[0]]
    return {"normal": sign * axis, "origin": plane[1] * axis}
