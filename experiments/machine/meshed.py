"""A case's meshes as parts of the clutch: where they are solid, and what they weigh."""

import math
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from dem.system import Floats, Mesh
from experiments.case import Case
from experiments.case.schema import MM
from experiments.inputs.mesh_file import MeshFile

TOUCHING = 0.005
"""In drum radii. Surfaces that cross by less only touch, as facets of a circle and square vane tips do."""
SAMPLES = 200_000
LINING = 0.35
"""A drum's closed surface round its centre and this share of its volume holds the balls: it is no solid."""


class MeshedPart:
    """One member's mesh in a drum of `radius` and `width`. In m, in that member's axes."""

    def __init__(self, member: str, file: MeshFile, radius: float, width: float) -> None:
        self.member, self.corners, self.radius, self.width = member, file.corners, radius, width
        self.mesh = Mesh(file.corners)

    def is_solid(self, points: Floats) -> NDArray[np.bool_]:
        """Where the mesh leaves no room: in a closed part, or outside a closed lining. Sheets have none."""
        from packing.mesh_solid import encloses

        solid = np.zeros(len(points), bool)
        for part, is_lining in self._closed:
            solid |= encloses(part, points) != is_lining
        return solid

    def section(self, hub_radius: float = 0.0) -> tuple[float, float]:
        """The solid's volume between hub and drum, m3, and its polar moment, m5, to about 1 %."""
        squares = self._solid_squares[self._solid_squares > hub_radius**2]
        each = math.pi * self.radius**2 * self.width / SAMPLES
        return each * len(squares), each * float(squares.sum())

    @cached_property
    def _solid_squares(self) -> Floats:
        points = self._even_points(SAMPLES)
        return (points[self.is_solid(points), :2] ** 2).sum(axis=1)

    @cached_property
    def _closed(self) -> list[tuple[Floats, bool]]:
        from packing.mesh_solid import closed_parts, encloses

        def is_lining(part: Floats) -> bool:
            if self.member != "drum" or not encloses(part, np.full((1, 3), 1e-6 * self.radius))[0]:
                return False
            return bool(encloses(part, self._even_points(1000)).mean() > LINING)

        ends = self.width / 2 - TOUCHING * self.radius
        return [(part, is_lining(part)) for part in closed_parts(self.corners, ends)]

    def _even_points(self, count: int) -> Floats:
        """A Kronecker sequence through the drum: far more even than random points."""
        steps = np.arange(count) + 0.5
        radius, angle = self.radius * np.sqrt(steps * 0.7548776662467 % 1), steps * 0.5698402909981 % 1
        x, y = radius * np.cos(2 * math.pi * angle), radius * np.sin(2 * math.pi * angle)
        return np.column_stack([x, y, self.width * (steps / count - 0.5)])


def meshed_parts(case: Case) -> dict[str, MeshedPart]:
    """By member, in the order of `System.meshes`."""
    size = case.drum.radius_mm * MM, case.drum.width_mm * MM
    return {member: _part(member, file, *size) for member, file in case.meshes.items()}


_part = lru_cache(maxsize=8)(MeshedPart)
