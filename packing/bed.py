"""Porosity and gap factor of the spinning bed, which is rough, heaped against a vane and bare in places.

Each chamber is cut into strips along the axis, about one ball wide. A strip's bed reaches from the drum to
the radius at which a uniform fill would have the same mass centre as the strip's balls. That needs no
surface to be traced, and makes a single layer one diameter deep. Where another ball would fit between two
of the strip's balls, the drum is bare and holds no bed.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dem.errors import InputError
from dem.system import Floats
from packing import measures


@dataclass(frozen=True)
class BedMeasures:
    porosity: float  # 1 - ball volume / bed volume; vanes and bare drum are not bed
    gap_factor: float  # r/R, were the bed's volume spread evenly between the vanes
    mean_layers: float  # over the whole drum between the vanes; bare drum counts 0
    deepest_layers: float  # the layer of the innermost ball that is not in flight
    mass_centre_radius: float  # m
    coordination: float  # contacts with other balls, per ball


def measure_bed(
    position: ArrayLike,
    radius: ArrayLike,
    chamber: ArrayLike,
    *,
    drum_radius: float,
    width: float,
    vanes: int,
    vane_thickness: float,
    vane_angle: ArrayLike = 0.0,
    rib_area: float = 0.0,
    copies: float = 1.0,
) -> BedMeasures:
    """Measure balls in the rotor's frame, in m.

    The side walls stand at z = +-width/2, and vane k is centred on the angle 2 pi k/vanes. A swept or
    curved one lies `vane_angle` further on at each ball's radius. `rib_area` is the section of all the ribs.
    If the balls are those of only some chambers, the whole bed is `copies` times as large.
    """
    position, radius = measures.as_balls(position, radius)
    if not len(radius):
        raise InputError("a bed needs at least one ball")
    distance, volume = measures.axis_distance(position), measures.ball_volume(radius)
    diameter, largest = measures.mean_diameter(radius), 2 * float(radius.max())

    # The arc that the vanes leave free at radius a is 2 pi (a - lost), so radii count from `lost`.
    lost = vanes * vane_thickness / (2 * np.pi)
    outer = drum_radius - lost
    chambers = max(vanes, 1)
    per_chamber = max(int(2 * np.pi * (outer - largest / 2) / (chambers * largest)), 1)
    angle = np.arctan2(position[:, 1], position[:, 0]) - np.asarray(vane_angle)
    strip = _strip_numbers(angle, distance, chambers, per_chamber, vane_thickness if vanes else 0.0)
    strip = np.unique(strip, return_inverse=True)[1]

    share = copies * _covered_length(strip, position[:, 2], radius, width) / (width * chambers * per_chamber)
    inner = _inner_radius(np.bincount(strip, volume * distance) / np.bincount(strip, volume) - lost, outer)
    area = float(share @ (outer**2 - inner**2))
    layers = 1 + np.maximum((outer - inner) / diameter - 1, 0.0) / measures.LAYER_PITCH

    contacts = measures.contact_counts(position, radius, chamber)
    layer = measures.layer_numbers(position, radius, drum_radius)
    return BedMeasures(
        porosity=float(1 - copies * volume.sum() / ((np.pi * area - rib_area) * width)),
        gap_factor=float((lost + np.sqrt(max(outer**2 - area, 0.0))) / drum_radius),
        mean_layers=float(share @ layers),
        deepest_layers=float(layer[contacts > 0].max(initial=1)),
        mass_centre_radius=measures.mass_centre_radius(position, radius),
        coordination=float(contacts.mean()),
    )


def _strip_numbers(
    angle: Floats, distance: Floats, chambers: int, per_chamber: int, thickness: float
) -> NDArray[np.int64]:
    """Strips take equal shares of the arc between two vanes at every radius."""
    pitch = 2 * np.pi / chambers
    chamber, angle = np.divmod(angle, pitch)
    vane = np.arcsin(0.5 * thickness / np.maximum(distance, thickness + 1e-30))
    place = np.clip(per_chamber * (angle - vane) / (pitch - 2 * vane), 0, per_chamber - 1)
    return (chamber % chambers).astype(np.int64) * per_chamber + place.astype(np.int64)


def _covered_length(strip: NDArray[np.int64], z: Floats, radius: Floats, width: float) -> Floats:
    """Each strip's length, less the gaps along it that would take the largest ball."""
    order = np.lexsort((z, strip))
    strip, low, high = strip[order], (z - radius)[order], (z + radius)[order]
    last = np.append(np.diff(strip) > 0, True)
    first = np.roll(last, 1)
    gaps = np.concatenate([np.where(last, width / 2, np.roll(low, -1)) - high, low[first] + width / 2])
    bare = np.where(gaps >= 2 * radius.max(), gaps, 0.0)
    return np.subtract(width, np.bincount(np.concatenate([strip, strip[first]]), bare))


def _inner_radius(mass_centre: Floats, outer: float) -> Floats:
    """Solves Rs = 2/3 (R^3 - r^3)/(R^2 - r^2) for r."""
    excess = np.maximum(1.5 * mass_centre - outer, 0.0)
    return 0.5 * (excess + np.sqrt(excess * (excess + 4 * outer)))
