"""The drum, the rotor and the ring's core as solids. The solver knows only their inner faces."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyvista as pv

from dem.system import Floats
from experiments.case import Case
from experiments.case.schema import MM
from experiments.machine.geometry import quads, turned

WHOLE = (0.0, 2 * math.pi)
UNCUT = (math.radians(100), math.radians(330))
"""What is left of a cut-away drum: the part that faces away from the oblique camera."""
WALL_THICKNESS = 0.05
CLEARANCE = 0.003
"""Both in drum radii. The clearance keeps faces that touch from flickering through each other."""
FACETS = 144


@dataclass(frozen=True)
class Apparatus:
    """Dimensions in m. A ring has no vanes, and its core stands where the hub would."""

    radius: float
    half_width: float
    hub_radius: float
    vanes: int
    vane_thickness: float

    @classmethod
    def of(cls, case: Case, *, is_ring: bool) -> "Apparatus":
        radius, half_width, rotor = case.drum.radius_mm * MM, case.drum.width_mm * MM / 2, case.rotor
        if is_ring:
            return cls(radius, half_width, case.packing.gap_factor * radius, 0, 0.0)
        return cls(radius, half_width, rotor.hub_radius_mm * MM, rotor.vanes, rotor.vane_thickness_mm * MM)

    @property
    def reach(self) -> Floats:
        """How far the drum extends from its centre along x, y and z."""
        return np.array([self.radius, self.radius, self.half_width]) + WALL_THICKNESS * self.radius

    def drum(self, *, cut: bool) -> list[Any]:
        """Cut away, it loses its near side wall and a sector of its rim. A ring has no lid."""
        outer, _, back = self.reach
        bore, side = (length + CLEARANCE * self.radius for length in (self.radius, self.half_width))
        parts = [_ring(bore, outer, -side, side, UNCUT if cut else WHOLE), _ring(0.0, outer, -back, -side)]
        return parts if cut or not self.vanes else [*parts, _ring(0.0, outer, side, back)]

    def rotor(self, angle: float) -> list[Any]:
        """Hub, shaft and vanes, turned by `angle` rad."""
        gap, side = CLEARANCE * self.radius, self.half_width
        parts = [_ring(0.0, self.hub_radius, -side, side + gap)] if self.hub_radius else []
        if self.vanes and self.hub_radius:
            shaft = min(0.5 * self.hub_radius, 0.2 * self.radius)
            parts.append(_ring(0.0, shaft, side + gap, side + 2 * shaft))
        half = max(self.vane_thickness, gap) / 2
        root, tip = (math.sqrt(max(radius**2 - half**2, 0.0)) for radius in (self.hub_radius, self.radius))
        for vane in range(self.vanes):
            rails = np.array([[[x, y, 0.0] for y in (-half, half)] for x in (root, tip)])
            inner, outer = turned(rails, angle + 2 * math.pi * vane / self.vanes)
            parts.append(_band(inner, outer, gap - side, side, closed=False))
        return parts


def _ring(inner: float, outer: float, low: float, high: float, span: tuple[float, float] = WHOLE) -> Any:
    angles = np.linspace(*span, FACETS + 1)
    circle = np.stack([np.cos(angles), np.sin(angles), np.zeros_like(angles)], axis=1)
    if span == WHOLE:
        circle[-1] = circle[0]
    return _band(inner * circle, outer * circle, low, high, closed=span == WHOLE)


def _band(inner: Floats, outer: Floats, low: float, high: float, *, closed: bool) -> Any:
    """The solid between two lines in the plane, from z = `low` to `high`."""
    section = [(inner, low), (outer, low), (outer, high), (inner, high), (inner, low)]
    points = np.stack([line + np.array([0.0, 0.0, z]) for line, z in section], axis=1)
    faces = quads(*points.shape[:2])
    if not closed:
        faces = np.vstack([faces, [0, 1, 2, 3], len(section) * (len(inner) - 1) + np.array([3, 2, 1, 0])])
    solid = pv.PolyData.from_regular_faces(points.reshape(-1, 3), faces).triangulate()
    return solid.clean(polys_to_lines=False, lines_to_points=False)
