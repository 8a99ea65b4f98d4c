"""The rules that turn values and their intervals into a verdict."""

from collections.abc import Sequence
from itertools import combinations
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from validation.findings.evidence import Value

Verdict: TypeAlias = Literal["holds", "fails", "within the noise", "too few runs"]


class Ordering(NamedTuple):
    """How series that are claimed to rise came out."""

    series: int
    rising: int  # whose last value is clearly above the first, with no clear fall on the way
    falling: int  # in which a later value is clearly below an earlier one

    @property
    def verdict(self) -> Verdict:
        if self.falling:
            return "fails"
        return "holds" if self.rising == self.series else "within the noise"

    def tally(self, what: str) -> str:
        return f"Clear for {self.rising} of {self.series} {what}, reversed for {self.falling}."


def rises(*series: Sequence[Value]) -> Ordering:
    """A difference is clear if its own 95 % interval leaves out zero."""
    falls = [any((later - earlier).sign < 0 for earlier, later in combinations(each, 2)) for each in series]
    climbs = [(each[-1] - each[0]).sign > 0 and not fell for each, fell in zip(series, falls, strict=True)]
    return Ordering(len(series), sum(climbs), sum(falls))


def lies_within(value: Value, low: float, high: float) -> Verdict:
    """Holds if the whole interval is inside the bounds, and fails if it is all outside."""
    if low <= value.mean - value.ci95 and value.mean + value.ci95 <= high:
        return "holds"
    return "fails" if value.mean + value.ci95 < low or value.mean - value.ci95 > high else "within the noise"


def exponent(x: Sequence[float], y: Sequence[Value]) -> Value:
    """The k of y = a x^k, by least squares on the logarithms."""
    offsets = np.log(x) - np.log(x).mean()
    weights = offsets / (offsets @ offsets)
    means, intervals = np.array([(value.mean, value.ci95) for value in y]).T
    return Value(float(weights @ np.log(means)), float(np.linalg.norm(weights * intervals / means)))
