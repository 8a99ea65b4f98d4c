"""The three things that a renderer must be able to draw. Lengths are in m, and colours are RGB bytes."""

from dataclasses import dataclass, fields
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from dem.system import Floats, Indices

Colours: TypeAlias = NDArray[np.uint8]


@dataclass(frozen=True, eq=False)
class Spheres:
    centre: Floats
    radius: Floats
    colour: Colours


@dataclass(frozen=True, eq=False)
class Tubes:
    start: Floats
    end: Floats
    radius: Floats
    colour: Colours


@dataclass(frozen=True, eq=False)
class Surface:
    points: Floats
    normals: Floats
    colour: Colours  # at each point
    triangles: Indices
    opacity: float = 1.0
    is_map: bool = False  # Unlit, so that it has the colours of its bar, and seen from its front only.

    @classmethod
    def of(cls, mesh: Any, colour: Colours, **look: Any) -> "Surface":
        """From a PyVista mesh of triangles that has point normals."""
        triangles = np.asarray(mesh.regular_faces, np.int32)
        return cls(np.asarray(mesh.points), np.asarray(mesh.point_data["Normals"]), colour, triangles, **look)


def arrays_of(shape: Spheres | Tubes | Surface) -> dict[str, np.ndarray]:
    values = {field.name: getattr(shape, field.name) for field in fields(shape)}
    return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}


def plain(colour: tuple[int, int, int], count: int) -> Colours:
    return np.tile(np.array(colour, np.uint8), (count, 1))
