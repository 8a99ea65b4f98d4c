"""The drum and the rotor as shapes to draw."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from dem.system import Floats
from experiments.machine.solids import clipped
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
DRUM_PARTS = Look((214, 208, 198))
ROTOR = Look((203, 212, 226))
GLASS = Look((150, 175, 200), 0.12)
WIRE = Look((0, 0, 0), 0.0, (105, 114, 128))
"""Edges alone, for what would hide or tint a map or the chains."""


def drawn_solids(
    solids: list[Any], look: Look, plane: tuple[int, float] | None, size: float
) -> tuple[list[Surface], list[Tubes]]:
    """PyVista meshes as faces and sharp edges, up to the clip `plane`; `size` is in m."""
    if plane:
        solids = [clipped(solid, **as_plane(plane)) for solid in solids]
    if not (solids := [solid for solid in solids if solid.n_cells]):
        return [], []
    whole = solids[0].append_polydata(*solids[1:])
    edges = whole.extract_feature_edges(
        SHARP_EDGE_DEG, boundary_edges=True, non_manifold_edges=False, manifold_edges=False
    )
    start, end = np.asarray(edges.points)[edges.lines.reshape(-1, 3)[:, 1:].T]
    outline = Tubes(start, end, np.full(len(start), OUTLINE_RADIUS * size), plain(look.edges, len(start)))
    if not look.opacity:
        return [], [outline]
    whole = whole.compute_normals(cell_normals=False, split_vertices=True)
    return [Surface.of(whole, plain(look.colour, whole.n_points), opacity=look.opacity)], [outline]


def as_plane(plane: tuple[int, float]) -> dict[str, Floats]:
    """As the arguments of a clip that takes away all beyond it."""
    axis = np.eye(3)[plane[0]]
    return {"normal": axis, "origin": plane[1] * axis}
