"""The drum, the rotor and the ring's core as solids. All come from the one `Shape`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pyvista as pv

from dem.system import Floats
from experiments.case import Case
from experiments.machine.bars import Bar
from experiments.machine.geometry import quads, turned
from experiments.machine.meshed import MeshedPart, meshed_parts
from experiments.machine.shape import shape_of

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
    vanes: tuple[Bar, ...] = ()
    ribs: tuple[Bar, ...] = ()
    meshes: Mapping[str, MeshedPart] = field(default_factory=dict)  # by member
    is_ring: bool = False

    @classmethod
    def of(cls, case: Case, *, is_ring: bool) -> "Apparatus":
        shape = shape_of(case)
        radius, half_width = shape.radius, shape.width / 2
        if is_ring:
            return cls(radius, half_width, case.packing.gap_factor * radius, is_ring=True)
        return cls(radius, half_width, shape.hub_radius, shape.vanes, shape.ribs, meshed_parts(case))

    @property
    def reach(self) -> Floats:
        """How far the drum extends from its centre along x, y and z."""
        return np.array([self.radius, self.radius, self.half_width]) + WALL_THICKNESS * self.radius

    def envelope(self, top: float) -> Floats:
        """Points on a surface that holds the drum, the shaft, and balls up to z = `top`."""
        outer, _, back = self.reach
        circles = [(outer, z) for z in np.linspace(-back, max(back, top), 25)]
        circles.append((self._shaft_radius, self.half_width + 2 * self._shaft_radius))
        for part in self.meshes.values():  # A housing or a shaft may reach beyond the walls.
            points = part.corners.reshape(-1, 3)
            radii = np.hypot(points[:, 0], points[:, 1])
            circles += [(radii[k], points[k, 2]) for k in (radii.argmax(), *points[:, 2].argsort()[[0, -1]])]
        return np.vstack([radius * _arc(WHOLE) + [0.0, 0.0, z] for radius, z in circles])

    def drum(self, cutaway: Cutaway = UNCUT) -> list[Any]:
        """The rim and the side walls. A ring has no lid."""
        outer, _, back = self.reach
        bore, side = (length + CLEARANCE * self.radius for length in (self.radius, self.half_width))
        signs = [sign for sign in ((-1,) if self.is_ring else (-1, 1)) if sign != cutaway.open_side]
        sides = [
            _ring(0.0, outer, min(sign * side, sign * back), max(sign * side, sign * back)) for sign in signs
        ]
        return [_ring(bore, outer, -side, side, cutaway.rim), *sides]

    def rotor(self, angle: float, *, with_shaft: bool = True) -> list[Any]:
        """Hub, shaft, vanes and mesh, turned by `angle` rad."""
        gap, side = CLEARANCE * self.radius, self.half_width
        parts = [_ring(0.0, self.hub_radius, -side, side + gap)] if self.hub_radius else []
        if with_shaft and (shaft := self._shaft_radius):
            parts.append(_ring(0.0, shaft, side + gap, side + 2 * shaft))
        parts += [self._bar(vane.turned(angle)) for vane in self.vanes]
        return parts + [_turned(part, angle) for part in self._mesh_solids.get("rotor", ())]

    def drum_parts(self, angle: float, cutaway: Cutaway = UNCUT) -> list[Any]:
        """The ribs and the mesh, turned by `angle` rad. What the cut rim carried goes with it."""
        low, high = cutaway.rim
        ribs = (rib.turned(angle) for rib in self.ribs)
        parts = [_turned(part, angle) for part in self._mesh_solids.get("drum", ())]
        if cutaway.open_side:
            inside = cutaway.open_side * (self.half_width - 2 * CLEARANCE * self.radius)
            parts = [clipped(part, [0, 0, cutaway.open_side], [0, 0, inside]) for part in parts]
        if cutaway.rim != WHOLE:
            middle = (low + high) / 2
            halves = ((low, middle), (middle, high))
            parts = [
                clipped(clipped(part, _ahead(a + math.pi)), _ahead(b)) for part in parts for a, b in halves
            ]
        kept = (rib for rib in ribs if (math.atan2(*rib.start[::-1]) - low) % math.tau <= high - low)
        return [*map(self._bar, kept), *(part for part in parts if part.n_cells)]

    def _bar(self, bar: Bar) -> Any:
        """No further out than the inner wall, and never too thin to see."""
        gap = CLEARANCE * self.radius
        bar, points = bar._replace(thickness=max(bar.thickness, gap)), 33 if bar.curvature else 2
        left, right = (self._trimmed(bar, side * bar.thickness / 2, points) for side in (1, -1))
        return _band(left, right, max(gap - self.half_width, -bar.width / 2), bar.width / 2, closed=False)

    def _trimmed(self, bar: Bar, left: float, points: int) -> Floats:
        """One face's line, from the inner wall to the hub."""
        along = np.linspace(0, bar.length, 2049)
        radii = bar.radii(along, left)
        free = along[
            (radii <= self.radius * (1 + CLEARANCE * bar.on_drum))
            & (radii >= self.hub_radius * (1 - CLEARANCE))
        ]
        first, last = (free[0], free[-1]) if len(free) > 1 else (0.0, bar.length)
        return np.pad(bar.points(np.linspace(first, last, points), left), ((0, 0), (0, 1)))

    @cached_property
    def _mesh_solids(self) -> dict[str, list[Any]]:
        return {member: [_surface(part.corners)] for member, part in self.meshes.items()}

    @property
    def _shaft_radius(self) -> float:
        return 0.0 if self.is_ring else min(0.5 * self.hub_radius, 0.2 * self.radius)


def clipped(
    solid: Any, normal: Sequence[float] | Floats, origin: Sequence[float] | Floats = (0, 0, 0)
) -> Any:
    """Without what lies ahead of a plane. A closed solid gets a cut face."""
    if not solid.n_cells:
        return solid
    if solid.n_open_edges:
        return solid.clip(normal=normal, origin=origin).triangulate()
    return solid.clip_closed_surface(normal=-np.asarray(normal, float), origin=origin, tolerance=1e-9)


def _surface(corners: Floats) -> Any:
    """With shared vertices and one winding, which is outwards if it is watertight."""
    from packing.mesh_solid import welded

    points, faces = welded(corners)
    faces = faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]
    surface = pv.PolyData.from_regular_faces(points, faces)
    oriented = surface.compute_normals(cell_normals=False, auto_orient_normals=not surface.n_open_edges)
    return pv.PolyData.from_regular_faces(oriented.points, oriented.regular_faces)


def _turned(solid: Any, angle: float) -> Any:
    return pv.PolyData.from_regular_faces(turned(solid.points, angle), solid.regular_faces)


def _ahead(angle: float) -> list[float]:
    return [-math.sin(angle), math.cos(angle), 0.0]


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
