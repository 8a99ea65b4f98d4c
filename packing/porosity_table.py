"""The porosity of a poured ring, tabulated against its gap. Lengths are in ball diameters.

    Po = sum_k T_k(gap) term_k + rows

Each term is a product of `variables`, and its column T_k follows the swings as layers fit the gap or fail to.
`rows` is the sawtooth in the width: balls that stack in rows from the floor pass under the lid row by row.
A bed that crystallises is also denser, so two more terms are the `order` of those rows as poured, and the
`ordering` that tapping adds.
"""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from dem.system import Floats


class Pour(NamedTuple):
    """A ring and how it is filled: numbers, or arrays of one length."""

    gap: Any  # R - r
    radius: Any  # R
    width: Any  # b, from floor to lid
    friction: Any
    taps: Any
    lift: Any  # how high a tap throws the bed

    @property
    def balls(self) -> Any:
        """Roughly how many lie under the lid."""
        return 3.3 * self.gap * (2 * self.radius - self.gap) * self.width

    @property
    def untapped(self) -> "Pour":
        return self._replace(taps=0 * self.taps)


def variables(pour: Pour) -> dict[str, Any]:
    """What the porosity at one gap depends on, each scaled to vary by about 1 around a usual ring."""
    return {
        "friction": (pour.friction / (pour.friction + 0.2) - 0.4) / 0.2,
        "curvature": (1 / (pour.radius - pour.gap / 2) - 0.12) / 0.07,
        "lid": (1 / pour.width - 0.13) / 0.05,
        "taps": np.log1p(pour.taps) / 2,
        "lift": np.log(pour.lift / 0.6) / 0.4,
    }


def term_values(names: list[str], pour: Pour, **others: Any) -> Floats:
    """One row for each name, such as "1" or "friction*lid". `others` are further variables."""
    values = {"1": np.ones_like(pour.gap, dtype=np.float64), **variables(pour), **others}
    return np.array([math.prod((values[v] for v in name.split("*")), start=values["1"]) for name in names])


@dataclass(frozen=True)
class Columns:
    """Named values at rising gaps, joined by straight lines in 1/gap."""

    gaps: list[float]
    values: dict[str, list[float]]

    def at(self, gap: Any, name: str) -> Any:
        return np.interp(-1 / gap, -1 / np.array(self.gaps), self.values[name])

    def total(self, pour: Pour, **others: Any) -> Any:
        """The sum of each column times the term that names it."""
        names = list(self.values)
        terms = term_values(names, pour, **others)
        return sum(self.at(pour.gap, name) * term for name, term in zip(names, terms, strict=True))


@dataclass(frozen=True)
class Rows:
    """Rows of balls one `pitch` apart, whose order at the lid is q = exp(-exp(`disorder` + slopes))."""

    by_gap: Columns  # pitch and disorder
    slopes: dict[str, float]  # of the disorder, by term

    def order(self, pour: Pour) -> Any:
        """q, from 0 in a random bed to 1 in perfect rows."""
        slopes = np.array(list(self.slopes.values())) @ term_values(list(self.slopes), pour)
        return np.exp(-np.exp(np.minimum(self.by_gap.at(pour.gap, "disorder") + slopes, 5.0)))

    def excess(self, pour: Pour, solid: Any) -> Any:
        """What they add to the porosity, at a mean solid fraction `solid`.

        Sharp rows give the sawtooth sum_n sin(n phase)/n, and order q damps its harmonics by q^n.
        """
        pitch, order = self.by_gap.at(pour.gap, "pitch"), self.order(pour)
        phase = 2 * np.pi * (pour.width - 1) / pitch
        tooth = np.arctan2(order * np.sin(phase), 1 - order * np.cos(phase))
        return -solid * pitch / (np.pi * pour.width) * tooth


@dataclass(frozen=True)
class Table:
    columns: Columns
    rows: Rows
    ranges: dict[str, list[float]]  # the least and most of each field of `Pour` that was fitted

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Table":
        """The reverse of `dataclasses.asdict`."""
        rows = Rows(Columns(**stored["rows"]["by_gap"]), stored["rows"]["slopes"])
        return cls(Columns(**stored["columns"]), rows, stored["ranges"])

    def porosity(self, pour: Pour) -> Any:
        """Larger rings than those fitted follow the table's trend. Any other input stops at its range."""
        held = Pour._make(
            np.clip(value, self.ranges[name][0], None if name in Pour._fields[:3] else self.ranges[name][1])
            for name, value in pour._asdict().items()
        )
        order = self.rows.order(held.untapped)
        mean = self.columns.total(held, order=order, ordering=self.rows.order(held) - order)
        return mean + self.rows.excess(held, 1 - mean)

    def covers(self, pour: Pour) -> bool:
        given = pour._asdict()
        if not pour.taps:
            del given["lift"]
        return all(
            self.ranges[k][0] - 1e-9 <= value <= self.ranges[k][1] + 1e-9 for k, value in given.items()
        )
