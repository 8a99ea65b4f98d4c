"""The porosity of a poured ring as a balance gives it, from two laws fitted to pours.

`shipped_law` is a table, which follows the swings as layers fit the gap or fail to. `smooth_law` has four
terms and no swings:

    Po = bulk + radial x + narrow x^2 + axial d/b,    x = d/(R - r)

Each wall loosens the packing next to it, so the wall terms go as diameter d over the distance between two
walls: the gap R - r between core and drum, and the width b between floor and lid. The square is for
narrow rings, where the two walls' zones meet.
"""

import json
import math
from dataclasses import asdict, dataclass, field
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dem.errors import InputError

if TYPE_CHECKING:
    from packing.porosity_table import Pour, Table

FORMAT_VERSION = 1
SHIPPED_LAW = Path(__file__).with_suffix(".json")
SHIPPED_TABLE = SHIPPED_LAW.with_name("porosity_table.json")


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


@dataclass(frozen=True)
class TabulatedLaw(PorosityLaw):
    """The law of `packing.porosity_table`. It carries the smooth law's four terms, but does not use them.

    Lengths are in any one unit. `friction` holds between balls and on the walls, and each of the `taps`
    throws the bed up by `tap_lift`, by default half a diameter.
    """

    table: "Table" = field(repr=False, hash=False)

    def porosity(
        self,
        gap_factor: float,
        diameter: float,
        *,
        drum_radius: float,
        width: float,
        friction: float = 0.1,
        taps: int = 0,
        tap_lift: float | None = None,
    ) -> float:
        """Continuous in every input, and finite outside the range that the law `covers`."""
        return float(
            self.table.porosity(_pour(gap_factor, diameter, drum_radius, width, friction, taps, tap_lift))
        )

    def covers(
        self,
        gap_factor: float,
        diameter: float,
        *,
        drum_radius: float,
        width: float,
        friction: float = 0.1,
        taps: int = 0,
        tap_lift: float | None = None,
    ) -> bool:
        return self.table.covers(_pour(gap_factor, diameter, drum_radius, width, friction, taps, tap_lift))


def _pour(
    gap_factor: float,
    diameter: float,
    radius: float,
    width: float,
    friction: float,
    taps: int,
    lift: float | None,
) -> "Pour":
    from packing.porosity_table import Pour

    lift = diameter / 2 if lift is None else lift
    for name, length in {
        "diameter": diameter,
        "drum_radius": radius,
        "width": width,
        "tap_lift": lift,
    }.items():
        if not 0 < length < math.inf:
            raise InputError(f"{name} is {length}: give a positive length")
    for name, value in {"friction": friction, "taps": taps}.items():
        if not value >= 0:
            raise InputError(f"{name} is {value}: give 0 or more")
    if not 0 <= gap_factor <= 1:
        raise InputError(f"gap_factor is {gap_factor}: give a number from 0 to 1")
    radius /= diameter
    return Pour(radius * (1 - gap_factor), radius, width / diameter, friction, taps, lift / diameter)


def wall_ratios(
    gap_factor: float, diameter: float, *, drum_radius: float, width: float
) -> tuple[float, float]:
    """d/(R - r) and d/b."""
    gap = drum_radius * (1 - gap_factor)
    return diameter / gap if gap > 0 else float("inf"), diameter / width


@cache
def shipped_law() -> TabulatedLaw:
    """The law for poured rings that comes with the package; scripts/fit_porosity_law.py refits it."""
    from packing.porosity_table import Table

    stored = _read(SHIPPED_TABLE)
    table = Table.from_json(stored["table"])
    gap, width = table.ranges["gap"], table.ranges["width"]
    ranges = {
        "diameter_over_gap": (1 / gap[1], 1 / gap[0]),
        "diameter_over_width": (1 / width[1], 1 / width[0]),
    }
    return TabulatedLaw(**asdict(smooth_law()) | ranges | stored["law"], table=table)


@cache
def smooth_law() -> PorosityLaw:
    """The law of the `paper` and `free_surface` models, whose beds have no core for layers to fit against."""
    law = _read(SHIPPED_LAW)["law"]
    ranges = {key: tuple(law[key]) for key in ("diameter_over_gap", "diameter_over_width")}
    return PorosityLaw(**law | ranges)


def _read(path: Path) -> dict[str, Any]:
    stored: dict[str, Any] = json.loads(path.read_text(encoding="utf-8"))
    if (version := stored.get("format_version")) != FORMAT_VERSION:
        raise InputError(f"{path} has format_version {version!r}, not {FORMAT_VERSION}: reinstall clutch-dem")
    return stored
