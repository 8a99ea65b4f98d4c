"""Published porosities of random beds of equal spheres.

The correlations are fits to weighed tubes, N balls across. We have not seen the papers: each formula is
second-hand, the first from the `fluids` package and the rest from other public codes. Those codes name Dixon
(1988), Jeschar, and Sato and others beside their formulas, but give no year for the last two.

`UNCONFIRMED` is the exception. The one code in which we found it names no author, and has 0.1 for our 0.01,
which would give porosities above 1. The name and the 0.01 are from memory. It alone sets the band's upper
edge, so the report also gives the band without it.
"""

import math
from collections.abc import Callable

from validation.published import Porosity, Source, cylinder_porosity

LEAST_ACROSS, MOST_ACROSS = 4.0, 49.0
"""The tubes that the band is drawn for. In narrower ones the correlations part widely."""

UNCONFIRMED = "Zou and Yu 1995, unconfirmed"
CORRELATIONS: dict[str, Callable[[float], float]] = {
    "Benyahia and O'Neill 2005": lambda n: each.porosity if (each := cylinder_porosity(n)) else math.nan,
    "Jeschar": lambda n: 0.375 + 0.34 / n,
    "Sato and others": lambda n: 0.3494 + 0.4381 / n,
    "Dixon 1988": lambda n: 0.4 + 0.05 / n + 0.412 / n**2,
    UNCONFIRMED: lambda n: 0.4 + 0.01 * (math.exp(10.686 / n) - 1),
}

VIBRATED_SHOT = Porosity(0.375, Source("measured", "McGeary 1961, second-hand"))
"""Equal steel shot, vibrated in a wide vessel."""


def porosity_band(gap: float, *, confirmed: bool = False) -> tuple[float, float] | None:
    """The least and most that the correlations give for a ring `gap` balls wide; None outside their range.

    A ring has as much wall for its volume as a tube twice as wide as its gap. `confirmed` leaves out
    the `UNCONFIRMED` correlation.
    """
    if not LEAST_ACROSS <= 2 * gap <= MOST_ACROSS:
        return None
    values = [
        correlation(2 * gap)
        for name, correlation in CORRELATIONS.items()
        if not (confirmed and name == UNCONFIRMED)
    ]
    return min(values), max(values)
