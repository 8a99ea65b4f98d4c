"""Unbalance of a rigid rotor. Each is a complex number in kg m: mass x radius, at its angle from vane 0."""

import cmath
import math
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

GRADES = (0.4, 1.0, 2.5, 6.3, 16.0, 40.0, 100.0, 250.0, 630.0, 1600.0, 4000.0)
"""The balance quality grades G of ISO 21940-11, in mm/s."""
LEAST_BEARING_SHARE = 0.3


class Unbalance(NamedTuple):
    static: complex  # kg m
    couple: complex  # kg m2, about the place z = 0

    @classmethod
    def of(cls, unbalances: ArrayLike, places: ArrayLike) -> Self:
        """The resultant of unbalances at `places` m along the axis."""
        return cls(complex(np.sum(unbalances)), complex(np.dot(unbalances, places)))

    def in_planes(self, first: float, second: float) -> tuple[complex, complex]:
        """The two unbalances, at these places, that have the same force and moment."""
        in_second = (self.couple - first * self.static) / (second - first)
        return self.static - in_second, in_second


def achieved_grade(unbalance: Unbalance, bearings: tuple[float, float], mass: float, speed: float) -> float:
    """e w in mm/s, with e = U/m, at the worse bearing of a rotor whose centre of mass is at z = 0.

    The bearings share the allowance by the lever rule, and each has at least 30 % of it.
    """
    shares = (max(abs(share), LEAST_BEARING_SHARE) for share in Unbalance(1, 0).in_planes(*bearings))
    worst = max(abs(part) / share for part, share in zip(unbalance.in_planes(*bearings), shares, strict=True))
    return 1e3 * worst / mass * speed


def weight_angles(correction: complex, weight: float) -> tuple[float, float] | None:
    """Where two weights of `weight` kg m add up to `correction`, in degrees; None if they are too light.

    They stand at acos(|U|/(2 weight)) to either side of it (Koç and Şenel 2012, eqs. 9 to 11).
    """
    if abs(correction) > 2 * weight:
        return None
    spread = math.degrees(math.acos(abs(correction) / (2 * weight)))
    return (angle(correction) - spread) % 360, (angle(correction) + spread) % 360


def angle(unbalance: complex) -> float:
    """In degrees, from 0 to 360."""
    return round(math.degrees(cmath.phase(unbalance)), 9) % 360
