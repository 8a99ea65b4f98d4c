"""Whether a case's meshes fit its drum, and clear the other member as they turn."""

import math
from functools import lru_cache

import numpy as np

from dem.errors import InputError
from dem.system import Floats
from experiments.case import Case
from experiments.case.schema import MM
from experiments.machine.meshed import TOUCHING, MeshedPart, meshed_parts
from experiments.machine.shape import shape_of

SMALLEST = 0.12
"""Of the drum's radius and of its half width. A mesh within both was saved in cm, inches or m."""
HOUSING = 0.25
"""How far a drum's mesh may reach into the walls: this share of the radius, and at most of the width."""
SHAFT = 0.5
"""A rotor's mesh may pass through the side walls within this share of its own radius."""
MOST_PIECES = 200_000
_PLACING = "a mesh is in mm, with z along the axis and the origin at the drum's centre"


def check_meshes(case: Case) -> None:
    parts, shape = meshed_parts(case), shape_of(case)
    for member, part in parts.items():
        others = {"vanes": shape.vanes} if member == "drum" else {"ribs": shape.ribs}
        swept = {
            name: (min(radii), max(radii), bars[0].width / 2)
            for name, bars in others.items()
            if bars and (radii := np.linalg.norm(bars[0].faces(), axis=-1).ravel().tolist())
        }
        if member == "drum" and shape.hub_radius:
            swept["hub"] = (-math.inf, shape.hub_radius, shape.width / 2)
        if fault := _misplaced(part, shape.hub_radius) or _collision(part, tuple(swept.items())):
            raise InputError(f"{member}.mesh = {str(case.meshes[member])!r} {fault}")
    if len(parts) == 2 and (place := _meeting(*parts.values())):
        raise InputError(f"rotor.mesh runs into drum.mesh as they turn, {place}: leave a gap between them")


@lru_cache(maxsize=64)
def _misplaced(part: MeshedPart, hub_radius: float) -> str | None:
    radius, half, slack = part.radius, part.width / 2, TOUCHING * part.radius
    r, z = _meridian(part.corners.reshape(-1, 3))
    size = max(r.max() / radius, np.abs(z).max() / half)
    extent = (
        f"it reaches radius {r.max() / MM:.4g} mm and runs from z = {z.min() / MM:.4g} to {z.max() / MM:.4g} "
        f"mm, where the drum has radius {radius / MM:g} mm and side walls at z = ±{half / MM:g} mm"
    )
    if size < SMALLEST or r.max() < 0.01 * radius:
        units = {"m": 1000, "inches": 25.4, "cm": 10}
        unit = next((name for name, factor in units.items() if r.max() * factor < 1.3 * radius), "cm")
        return f"is far too small: {extent}; if its unit is {unit}, export it in mm"
    if np.ptp(part.corners, axis=(0, 1))[:2].max() > 10 * radius:
        return f"is far too large: {extent}; check its unit, which must be mm"
    if part.member == "drum":
        outside = (r > (1 + HOUSING) * radius) | (np.abs(z) > half + HOUSING * min(radius, part.width))
    else:
        outside = (r > radius + slack) | ((np.abs(z) > half + slack) & (r > max(SHAFT * r.max(), hub_radius)))
    if not outside.any():
        r, z = _meridian(_surface_points(part))
        within = (r < radius + slack) & (np.abs(z) < half + slack)
        if (r[within] > hub_radius).any():
            return None
        if within.any():
            return f"lies wholly inside the hub, where no ball can touch it: {extent}; check its unit"
    return f"lies outside the drum: {extent}; {_PLACING}"


@lru_cache(maxsize=64)
def _collision(part: MeshedPart, swept: tuple[tuple[str, tuple[float, float, float]], ...]) -> str | None:
    """`swept` gives the rings that the other member's parts pass through: two radii and a half width."""
    r, z = _meridian(_surface_points(part))
    slack = TOUCHING * part.radius
    for name, (inner, outer, half) in swept:
        hit = (inner + slack < r) & (r < min(outer, part.radius) - slack) & (np.abs(z) < half - slack)
        if hit.any():
            remedy = {
                "vanes": "raise rotor.vane_tip_gap_mm or rotor.vane_side_gap_mm, or set rotor.vanes = 0",
                "hub": "lower rotor.hub_radius_mm",
                "ribs": "lower drum.rib_height_mm",
            }
            return f"runs into the {name} as they turn, {_place(r[hit], z[hit])}: {remedy[name]}"
    return None


@lru_cache(maxsize=8)
def _meeting(first: MeshedPart, second: MeshedPart) -> str | None:
    """Each sweeps out a solid of revolution, so they meet if their shadows in the (r, z) plane overlap."""
    from packing.mesh_solid import crossings

    slack = TOUCHING * first.radius
    for part, other in ((first, second), (second, first)):
        points = _surface_points(part)
        points = points[:: 1 + len(points) // 20_000]
        r, z = _meridian(points)
        shadow = np.stack([*_meridian(_pieces(other)), np.zeros(_pieces(other).shape[:2])], axis=-1)
        hit = (r < first.radius - slack) & (np.abs(z) < first.width / 2 - slack)
        outward = np.column_stack([points[:, :2] / np.maximum(r, slack)[:, None], np.zeros(len(r))])
        for dr, dz in slack * np.array([[0.9, 0.1], [-0.1, 0.9], [-0.9, -0.1], [0.1, -0.9]]):
            shaded = crossings(shadow, np.column_stack([r + dr, z + dz, np.ones(len(r))])[hit]).any(axis=1)
            hit[hit] = shaded | other.is_solid((points + dr * outward + [0, 0, dz])[hit])
        if hit.any():
            return _place(r[hit], z[hit])
    return None


@lru_cache(maxsize=4)
def _pieces(part: MeshedPart) -> Floats:
    from packing.mesh_solid import refined

    return refined(part.corners, 0.04 * min(part.radius, 2 * part.width), MOST_PIECES)


def _surface_points(part: MeshedPart) -> Floats:
    return np.concatenate([_pieces(part).mean(axis=1), _pieces(part)[:, 0]])


def _meridian(points: Floats) -> tuple[Floats, Floats]:
    return np.hypot(points[..., 0], points[..., 1]), points[..., 2]


def _place(r: Floats, z: Floats) -> str:
    radii, heights = (f"{values.min() / MM:.3g} to {values.max() / MM:.3g} mm" for values in (r, z))
    return f"at radius {radii} and z = {heights}"
