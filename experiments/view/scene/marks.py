"""What is drawn over a picture: its scale bar, its rotation arrow and its caption.

Sizes are shares of the picture's shorter side.
"""

import math
from functools import cache

import numpy as np
import pyvista as pv

from experiments.view.scene.shapes import Surface, plain

EDGE = 0.025
LETTERS = 0.026
LONGEST_BAR = 0.2
DIAL = 0.15
CORNER = (0.2, 0.19)
"""The width and height that are kept free in each lower corner."""
CAPTION_BAND = 0.05
INK, PALE = (48, 53, 61), (186, 196, 212)
ARROW_LABEL = "Rotation"
DIAL_REACH = 1.25
"""From the dial's centre to the edge of its square, in the radii of its arrows."""


def scale_bar(longest: float) -> tuple[float, str]:
    """The greatest round length within `longest`, both in m, and its label."""
    decade = 10.0 ** math.floor(math.log10(longest))
    length = decade * max(step for step in (1, 2, 5) if step * decade <= longest * (1 + 1e-9))
    return length, f"{length * 1000:g} mm"


@cache
def dial(sense: int) -> tuple[Surface, ...]:
    """A small drum with arrows round it, turning about z in `sense`, to be seen as the camera sees the drum.

    It has a corner of its own, so no zoom loses it. Its body hides the far arrows, which point the other way.
    """
    body = pv.Cylinder(direction=(0, 0, 1), radius=0.8, height=0.42, resolution=48)
    arrows = []
    for start in np.radians([-66, 54, 174]):
        angles = sense * (start + np.radians(np.linspace(0, 72, 13)))
        arc = np.stack([np.cos(angles), np.sin(angles), np.zeros_like(angles)], axis=1)
        lean = angles[-1] + sense * np.radians(12)
        ahead = sense * np.array([-math.sin(lean), math.cos(lean), 0.0])
        head = pv.Cone(center=arc[-1] + 0.24 * ahead, direction=ahead, height=0.52, radius=0.2, resolution=16)
        arrows += [pv.lines_from_points(arc).tube(radius=0.06, n_sides=10), head]
    parts = [(body, PALE), *((arrow, INK) for arrow in arrows)]
    meshes = [
        (mesh.triangulate().compute_normals(cell_normals=False, split_vertices=True), colour)
        for mesh, colour in parts
    ]
    return tuple(Surface.of(mesh, plain(colour, mesh.n_points)) for mesh, colour in meshes)
