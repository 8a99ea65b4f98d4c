"""Measures of a packing, on plain arrays: `position` is (balls, 3) and `radius` is (balls,) or one number.

Lengths are in any one unit, and the axis is z. A ball cut by a region's face counts with the part inside.
Where two balls overlap, both count in full, as they would on a balance.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dem.errors import InputError
from dem.neighbours import close_pairs
from dem.system import Floats, Indices
from packing.cut_spheres import volume_in_box, volume_in_rings
from packing.regions import Box, Ring

LAYER_PITCH = 3**0.5 / 2
"""Diameters from one layer to the next: between close packing's 0.816 and a cubic stack's 1."""

TOUCHING = 1e-9
"""Balls this near, in diameters, touch: rounding must not part the balls of a lattice."""


class Profile(NamedTuple):
    """Porosity in bins; bin k runs from edges[k] to edges[k + 1]."""

    edges: Floats
    porosity: Floats

    @property
    def centres(self) -> Floats:
        return 0.5 * (self.edges[:-1] + self.edges[1:])


def as_balls(position: ArrayLike, radius: ArrayLike) -> tuple[Floats, Floats]:
    """Both as checked float arrays, with a radius for each ball."""
    centres, radii = np.ascontiguousarray(position, dtype=np.float64), np.asarray(radius, dtype=np.float64)
    if centres.ndim != 2 or centres.shape[1] != 3 or not np.isfinite(centres).all():
        raise InputError(f"position, of shape {centres.shape}, must be three finite numbers for each ball")
    if radii.shape not in ((), (len(centres),)) or not np.all(np.isfinite(radii) & (radii > 0)):
        raise InputError(f"radius must be one positive number, or one for each of {len(centres)} balls")
    return centres, np.full(len(centres), radii)


def as_chambers(chamber: ArrayLike | None, balls: int) -> Indices:
    """Each ball's chamber, checked; all share one if none is given."""
    numbers = np.zeros(balls, np.int32) if chamber is None else np.asarray(chamber, dtype=np.int32)
    if numbers.shape != (balls,):
        raise InputError(f"chamber must be one number for each of {balls} balls")
    return numbers


def ball_volume(radius: Floats) -> Floats:
    return (4 / 3) * np.pi * radius**3


def porosity(position: ArrayLike, radius: ArrayLike, region: Ring | Box) -> float:
    """Po = 1 - (solid volume inside the region)/(the region's volume)."""
    if isinstance(region, Ring):
        return float(radial_profile(position, radius, region, bins=1).porosity[0])
    corners = np.array([region.low, region.high], dtype=np.float64)
    return 1 - volume_in_box(*as_balls(position, radius), corners[0], corners[1]) / region.volume


def weighed_porosity(position: ArrayLike, radius: ArrayLike, ring: Ring) -> float:
    """The porosity that a balance gives once every ball that stands above the ring's top is taken out."""
    position, radius = as_balls(position, radius)
    under_lid = position[:, 2] + radius * (1 - TOUCHING) <= ring.top
    return float(1 - ball_volume(radius[under_lid]).sum() / ring.volume)


def radial_profile(position: ArrayLike, radius: ArrayLike, ring: Ring, bins: int = 100) -> Profile:
    """Porosity in shells of equal thickness, from the ring's inner face to its outer."""
    edges = _edges(ring.inner, ring.outer, bins)
    solid = volume_in_rings(*as_balls(position, radius), edges, _edges(ring.bottom, ring.top, 1))[:, 0]
    return Profile(edges, 1 - solid / (np.pi * np.diff(edges**2) * (ring.top - ring.bottom)))


def axial_profile(position: ArrayLike, radius: ArrayLike, ring: Ring, bins: int = 100) -> Profile:
    """Porosity in slices of equal thickness, from the ring's bottom to its top."""
    edges = _edges(ring.bottom, ring.top, bins)
    solid = volume_in_rings(*as_balls(position, radius), _edges(ring.inner, ring.outer, 1), edges)[0]
    return Profile(edges, 1 - solid / replace(ring, top=edges[1]).volume)


def contact_counts(
    position: ArrayLike, radius: ArrayLike, chamber: ArrayLike | None = None
) -> NDArray[np.int64]:
    """How many other balls each ball touches; the mean is the coordination number. Walls do not count."""
    position, radius = as_balls(position, radius)
    return np.bincount(neighbour_pairs(position, radius, chamber).ravel(), minlength=len(radius))


def neighbour_pairs(
    position: ArrayLike, radius: ArrayLike, chamber: ArrayLike | None = None, gap: float = 0.0
) -> Indices:
    """Rows (i, j), i < j, of balls that touch, or are parted by up to `gap` times their summed radii."""
    position, radius = as_balls(position, radius)
    if not 0 <= gap < np.inf:
        raise InputError(f"gap is {gap}: give a share of the distance at contact, 0 or more")
    return close_pairs(position, radius * (1 + gap + TOUCHING), as_chambers(chamber, len(radius)))


def layer_numbers(position: ArrayLike, radius: ArrayLike, drum_radius: float) -> NDArray[np.int64]:
    """Each ball's layer: 1 on the drum, and one more for every `LAYER_PITCH` mean diameters of clearance."""
    position, radius = as_balls(position, radius)
    clearance = np.maximum(drum_radius - axis_distance(position) - radius, 0.0)
    return 1 + np.rint(clearance / (LAYER_PITCH * mean_diameter(radius))).astype(np.int64)


def mass_centre_radius(position: ArrayLike, radius: ArrayLike) -> float:
    """Rs, the mass-weighted distance of the centres from the axis: the centrifugal load is m w^2 Rs."""
    position, radius = as_balls(position, radius)
    return float(np.average(axis_distance(position), weights=radius**3))


def mean_diameter(radius: Floats) -> float:
    """Sauter's mean, sum d^3 / sum d^2: the one size with the same surface per volume."""
    return float(2 * (radius**3).sum() / (radius**2).sum())


def axis_distance(position: Floats) -> Floats:
    return np.hypot(position[:, 0], position[:, 1])


def _edges(low: float, high: float, bins: int) -> Floats:
    if bins < 1:
        raise InputError(f"bins is {bins}: give 1 or more")
    return np.linspace(low, high, bins + 1)
