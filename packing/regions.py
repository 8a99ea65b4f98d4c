"""Regions to measure a packing in. Lengths are in any one unit; the axis is z."""

import math
from dataclasses import dataclass

from dem.errors import InputError


@dataclass(frozen=True)
class Ring:
    """The space between two cylinders about the axis. With `inner` 0 it is a full cylinder."""

    inner: float
    outer: float
    bottom: float
    top: float

    def __post_init__(self) -> None:
        if not (self.inner >= 0 and _ascends(self.inner, self.outer) and _ascends(self.bottom, self.top)):
            raise InputError(f"{self} needs finite bounds with 0 <= inner < outer and bottom < top")

    @property
    def volume(self) -> float:
        return math.pi * (self.outer**2 - self.inner**2) * (self.top - self.bottom)


@dataclass(frozen=True)
class Box:
    """A box along the axes, from its lowest corner to its highest."""

    low: tuple[float, float, float]
    high: tuple[float, float, float]

    def __post_init__(self) -> None:
        if not all(_ascends(low, high) for low, high in zip(self.low, self.high, strict=True)):
            raise InputError(f"{self} needs finite corners with low < high along each axis")

    @property
    def volume(self) -> float:
        return math.prod(high - low for low, high in zip(self.low, self.high, strict=True))


def _ascends(low: float, high: float) -> bool:
    return -math.inf < low < high < math.inf
