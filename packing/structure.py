"""How a packing is put together: its fabric, its forces, its order and its mixing, on plain arrays.

The arguments are those of `packing.measures`. A measure that its input leaves undefined is NaN.
"""

import math
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import lpmv

from dem.errors import InputError
from dem.system import Floats
from packing.measures import as_balls, axis_distance, neighbour_pairs

NEIGHBOUR_GAP = 0.2
"""Neighbours lie within 1.2 times their distance at contact: the first shell of a dense packing."""


class Fabric(NamedTuple):
    tensor: Floats  # (3, 3), the mean of n n over the contacts' unit normals; its trace is 1
    contacts: int

    @property
    def anisotropy(self) -> float:
        """sqrt(3/2 F':F') of the deviator F': 0 if no direction is preferred, 1 if normals are parallel."""
        return float(np.sqrt(1.5 * np.sum((self.tensor - np.eye(3) / 3) ** 2)))


class ForceDistribution(NamedTuple):
    """Of f, each force over the mean. Bin k runs from edges[k] to edges[k + 1]."""

    edges: Floats
    density: Floats  # P(f); it integrates to 1
    mean: float  # in the forces' unit
    strong_share: float  # of the contacts, those with f > 1
    participation: float  # <f>^2/<f^2>: 1 if all carry the same, 1/2 for an exponential distribution

    @property
    def centres(self) -> Floats:
        return 0.5 * (self.edges[:-1] + self.edges[1:])


class Segregation(NamedTuple):
    """Three correlation coefficients, each 0 in a random mix and NaN for equal balls."""

    neighbours: float  # between the sizes of neighbours: 1 if every ball lies among its own size
    radial: float  # of size with distance from the axis: positive if large balls lie outside
    axial: float  # of size with z


def fabric(
    position: ArrayLike,
    pairs: ArrayLike,
    *,
    weights: ArrayLike | None = None,
    axes: Literal["cylindrical", "cartesian"] = "cylindrical",
) -> Fabric:
    """Satake's fabric tensor of the contacts `pairs`, rows (i, j) such as `measures.neighbour_pairs` gives.

    Cylindrical components are radial, hoop and axial, taken midway between the two centres. With the normal
    forces as `weights`, it is the fabric of the load.
    """
    position, _ = as_balls(position, 1.0)
    rows = np.asarray(pairs) if np.size(pairs) else np.zeros((0, 2), np.int64)
    if rows.shape[1:] != (2,) or rows.dtype.kind not in "iu" or np.any((rows < 0) | (rows >= len(position))):
        raise InputError(f"pairs must be rows of two ball numbers, each from 0 to {len(position) - 1}")
    if axes not in ("cylindrical", "cartesian"):
        raise InputError(f"there are no axes {axes!r}: choose cylindrical or cartesian")
    weight = np.ones(len(rows)) if weights is None else _magnitudes(weights, "weights")
    if len(weight) != len(rows):
        raise InputError(f"weights must be one number for each of {len(rows)} pairs")
    if not weight.any():
        return Fabric(np.full((3, 3), np.nan), len(rows))
    normal = _directions(position, rows)
    if axes == "cylindrical":
        x, y, _ = position[rows].sum(axis=1).T
        turned = (normal[:, 0] + 1j * normal[:, 1]) * np.exp(-1j * np.arctan2(y, x))
        normal = np.column_stack([turned.real, turned.imag, normal[:, 2]])
    return Fabric((normal.T * weight) @ normal / weight.sum(), len(rows))


def force_distribution(
    force: ArrayLike, *, groups: ArrayLike | None = None, bins: int = 40
) -> ForceDistribution:
    """The distribution of the contacts' normal forces. Contacts that carry nothing are left out.

    A spinning bed's pressure grows with depth, which alone widens the distribution. Give each contact's
    layer as `groups`, and each force is taken over the mean of its own layer.
    """
    force = _magnitudes(force, "force")
    labels = np.zeros(len(force)) if groups is None else np.asarray(groups)
    if labels.shape != force.shape:
        raise InputError(f"groups must be one label for each of {len(force)} forces")
    if bins < 1:
        raise InputError(f"bins is {bins}: give 1 or more")
    group, force = np.unique(labels[force > 0], return_inverse=True)[1], force[force > 0]
    if not len(force):
        return ForceDistribution(np.linspace(0, 1, bins + 1), np.full(bins, np.nan), *[math.nan] * 3)
    ratio = force / (np.bincount(group, force) / np.bincount(group))[group]
    density, edges = np.histogram(ratio, bins, (0, ratio.max()), density=True)
    strong = float(np.mean(ratio > 1 + 1e-9))
    return ForceDistribution(edges, density, float(force.mean()), strong, float(1 / np.mean(ratio**2)))


def bond_order(
    position: ArrayLike,
    radius: ArrayLike,
    degree: int = 6,
    *,
    chamber: ArrayLike | None = None,
    gap: float = NEIGHBOUR_GAP,
) -> Floats:
    """Each ball's q_l = sqrt(4 pi/(2l + 1) sum_m |<Y_lm>|^2), averaging over the bonds to its neighbours.

    After Steinhardt, Nelson and Ronchetti (1983). q4 and q6 are 0.191 and 0.575 in a face-centred cubic
    crystal, and 0.097 and 0.485 in a hexagonal one. A ball with few neighbours, as at a wall, reads high.
    """
    position, radius = as_balls(position, radius)
    if degree not in range(1, 21):
        raise InputError(f"degree is {degree}: give a whole number from 1 to 20, such as 4 or 6")
    pairs, degree = neighbour_pairs(position, radius, chamber, gap), int(degree)
    x, y, z = _directions(position, pairs).T
    turn, power = np.exp(1j * np.arctan2(y, x)), np.zeros(len(radius))
    for order in range(degree + 1):
        harmonic = lpmv(order, degree, np.clip(z, -1, 1)) * turn**order
        weight = (2 if order else 1) * math.factorial(degree - order) / math.factorial(degree + order)
        for part in (harmonic.real, harmonic.imag):
            first, second = (np.bincount(end, part, len(radius)) for end in pairs.T)
            power += weight * (first + (-1) ** degree * second) ** 2
    bonds = np.bincount(pairs.ravel(), minlength=len(radius))
    return np.sqrt(power) / np.where(bonds, bonds, np.nan)


def segregation(
    position: ArrayLike, radius: ArrayLike, *, chamber: ArrayLike | None = None, gap: float = NEIGHBOUR_GAP
) -> Segregation:
    """How far the sizes of a mix have parted. It needs no sampling cells, and takes any number of sizes.

    The first is Newman's (2003) assortativity of the neighbours by size. The other two weigh balls by mass.
    """
    position, radius = as_balls(position, radius)
    pairs = neighbour_pairs(position, radius, chamber, gap)
    return Segregation(
        neighbours=_correlation(radius[pairs].ravel(), radius[pairs[:, ::-1]].ravel()),
        radial=_correlation(radius, axis_distance(position), radius**3),
        axial=_correlation(radius, position[:, 2], radius**3),
    )


def _correlation(a: Floats, b: Floats, weights: Floats | None = None) -> float:
    if not len(a) or any(np.ptp(values) <= 1e-9 * np.abs(values).max() for values in (a, b)):
        return math.nan
    covariance = np.cov(a, b, aweights=weights, ddof=0)
    return float(covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1]))


def _directions(position: Floats, pairs: np.ndarray) -> Floats:
    branch = position[pairs[:, 1]] - position[pairs[:, 0]]
    length = np.linalg.norm(branch, axis=1, keepdims=True)
    if not length.all():
        first, second = pairs[length.argmin()]
        raise InputError(f"balls {first} and {second} have the same centre, so no direction joins them")
    return branch / length


def _magnitudes(values: ArrayLike, name: str) -> Floats:
    checked = np.asarray(values, dtype=np.float64)
    if checked.ndim != 1 or not np.all(np.isfinite(checked) & (checked >= 0)):
        raise InputError(f"{name} must be one finite number, 0 or more, for each contact")
    return checked
