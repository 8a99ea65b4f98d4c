"""Write examples/wavy-disc.stl: the output disc of an invented shot coupling, in mm."""

from pathlib import Path

import numpy as np
import pyvista as pv

from experiments.machine.geometry import quads

FILE = Path(__file__).parents[1] / "examples" / "wavy-disc.stl"
BORE, RADIUS, THICKNESS = 18.0, 66.0, 3.0
WAVES, AMPLITUDE = 6, 7.0
"""The waves grow from nothing at the bore to this height at the rim."""
AROUND, ACROSS = 72, 4


def wavy_disc() -> pv.PolyData:
    """A closed solid: its section runs out along one face and back along the other."""
    out = np.linspace(BORE, RADIUS, ACROSS + 1)
    radius = np.concatenate([out, out[::-1], out[:1]])
    face = THICKNESS / 2 * np.repeat([1, -1, 1], [len(out), len(out), 1])
    angle = 2 * np.pi / AROUND * (np.arange(AROUND + 1) % AROUND)[:, None]
    z = face + AMPLITUDE * (radius - BORE) / (RADIUS - BORE) * np.sin(WAVES * angle)
    points = np.stack([radius * np.cos(angle), radius * np.sin(angle), z], axis=-1)
    faces = quads(*points.shape[:2])[:, ::-1]
    return pv.PolyData.from_regular_faces(points.reshape(-1, 3), faces).triangulate()


if __name__ == "__main__":
    wavy_disc().save(FILE)
