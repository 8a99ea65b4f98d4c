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
WALL_THICKNESS = 0.05
CLEARANCE = 0.003
"""Both in drum radii. The clearance keeps faces that touch from flickering through each other."""
FACETS = 144


@dataclass(frozen=True)
class Cutaway:
    """What is left of a drum that is opened to show its inside."""

    rim: tuple[float, float] = WHOLE  # from and to, in rad
    open_side: int = 0  # the sign of z at the side wall that is taken off, or 0 for neither


UNCUT = Cutaway()


@dataclass(frozen=True)
class Apparatus:
    """Dimensions in m. A ring has no vanes, and its core stands where the hub would."""

    radius: float
    half_width: float
    hub_radius: float
    vanes: int
    vane_thickness: float
    is_ring: bool = False

    @classmethod
    def of(cls, case: Case, *, is_ring: bool) -> "Apparatus":
        radius, half_width, rotor = case.drum.radius_mm * MM, case.drum.width_mm * MM / 2, case.rotor
        if is_ring:
            return cls(radius, half_width, case.packing.gap_factor * radius, 0, 0.0, is_ring=True)
        return cls(radius, half_width, rotor.hub_radius_mm * MM, rotor.vanes, rotor.vane_thickness_mm * MM)

    @property
    def reach(self) -> Floats:
        """How far the drum extends from its centre along x, y and z."""
        return np.array([self.radius, self.radius, self.half_width]) + WALL_THICKNESS * self.radius

    def envelope(self, top: float) -> Floats:
        """Points on a surface that holds the drum, the shaft, and balls up to z = `top`."""
        outer, _, back = self.reach
        circles = [(outer, z) for z in np.linspace(-back, max(back, top), 25)]
        circles.append((self._shaft_radius, self.half_width + 2 * self._shaft_radius))
        return np.vstack([radius * _arc(WHOLE) + [0.0, 0.0, z] for radius, z in circles])

    def drum(self, cutaway: Cutaway = UNCUT) -> list[Any]:
        """The rim and the side walls. A ring has no lid."""
        outer, _, back = self.reach
        bore, side = (length + CLEARANCE * self.radius for length in (self.radius, self.half_width))
        signs = [sign for sign in ((-1,) if self.is_ring else (-1, 1)) if sign != cutaway.open_side]
        sides = [_ring(0.0, outer, *sorted((sign * side, sign * back))) for sign in signs]
        return [_ring(bore, outer, -side, side, cutaway.rim), *sides]

    def rotor(self, angle: float, *, with_shaft: bool = True) -> list[Any]:
        """Hub, shaft and vanes, turned by `angle` rad."""
        gap, side = CLEARANCE * self.radius, self.half_width
        parts = [_ring(0.0, self.hub_radius, -side, side + gap)] if self.hub_radius else []
        if with_shaft and (shaft := self._shaft_radius):
            parts.append(_ring(0.0, shaft, side + gap, side + 2 * shaft))
        half = max(self.vane_thickness, gap) / 2
        root, tip = (math.sqrt(max(radius**2 - half**2, 0.0)) for radius in (self.hub_radius, self.radius))
        for vane in range(self.vanes):
            rails = np.array([[[x, y, 0.0] for y in (-half, half)] for x in (root, tip)])
            inner, outer = turned(rails, angle + 2 * math.pi * vane / self.vanes)
            parts.append(_band(inner, outer, gap - side, side, closed=False))
        return parts

    @property
    def _shaft_radius(self) -> float:
        return 0.0 if self.is_ring else min(0.5 * self.hub_radius, 0.2 * self.radius)


def _arc(span: tuple[float, float]) -> Floats:
    angles = np.linspace(*span, FACETS + 1)
    return np.stack([np.cos(angles), np.sin(angles), np.zeros_like(angles)], axis=1)


def _ring(inner: float, outer: float, low: float, high: float, span: tuple[float, float] = WHOLE) -> Any:
    circle = _arc(span)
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
