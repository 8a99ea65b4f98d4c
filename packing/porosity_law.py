"""The porosity of a poured ring as a balance gives it, from a law fitted to pours:

    Po = bulk + radial x + narrow x^2 + axial d/b,    x = d/(R - r)

Each wall loosens the packing next to it, so the wall terms go as diameter d over the distance between two
walls: the gap R - r between core and drum, and the width b between floor and lid. The square is for
narrow rings, where the two walls' zones meet.
"""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from dem.errors import InputError

FORMAT_VERSION = 1
SHIPPED_LAW = Path(__file__).with_suffix(".json")


@dataclass(frozen=True)
class PorosityLaw:
    """Lengths are in any one unit. Past the narrowest ring fitted, the wall terms grow no further."""

    bulk: float
    radial: float
    narrow: float
    axial: float
    diameter_over_gap: tuple[float, float]  # the range fitted
    diameter_over_width: tuple[float, float]
    rms_error: float  # on rings held out of the fit
    largest_error: float
    source: str

    def porosity(self, gap_factor: float, diameter: float, *, drum_radius: float, width: float) -> float:
        over_gap, over_width = wall_ratios(gap_factor, diameter, drum_radius=drum_radius, width=width)
        x, y = min(over_gap, self.diameter_over_gap[1]), min(over_width, self.diameter_over_width[1])
        return self.bulk + self.radial * x + self.narrow * x**2 + self.axial * y

    def covers(self, gap_factor: float, diameter: float, *, drum_radius: float, width: float) -> bool:
        """Whether the ring lies in the range fitted, where the law's error is known."""
        ratios = wall_ratios(gap_factor, diameter, drum_radius=drum_radius, width=width)
        ranges = (self.diameter_over_gap, self.diameter_over_width)
        return all(
            low - 1e-9 <= ratio <= high + 1e-9 for ratio, (low, high) in zip(ratios, ranges, strict=True)
        )


def wall_ratios(
    gap_factor: float, diameter: float, *, drum_radius: float, width: float
) -> tuple[float, float]:
    """d/(R - r) and d/b."""
    gap = drum_radius * (1 - gap_factor)
    return diameter / gap if gap > 0 else float("inf"), diameter / width


def shipped_law() -> PorosityLaw:
    """The law that comes with the package; scripts/fit_porosity_law.py refits it."""
    return smooth_law()


@cache
def smooth_law() -> PorosityLaw:
    """The four terms alone, which the `paper` and `free_surface` models use."""
    stored = json.loads(SHIPPED_LAW.read_text(encoding="utf-8"))
    if (version := stored.get("format_version")) != FORMAT_VERSION:
        raise InputError(
            f"{SHIPPED_LAW} has format_version {version!r}, not {FORMAT_VERSION}: reinstall clutch-dem"
        )
    law = stored["law"]
    ranges = {key: tuple(law[key]) for key in ("diameter_over_gap", "diameter_over_width")}
    return PorosityLaw(**law | ranges)
