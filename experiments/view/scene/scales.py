"""Colour scales. Every continuous one is ordered in lightness, so it also reads in grey."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import Colormap, ListedColormap, Normalize

from dem.system import Floats
from experiments.analysis.wall_plot import PALETTE
from experiments.view.scene.shapes import Colours
from validation.figures import COLOURS

BALL_PALETTE, CHAIN_PALETTE, WALL_PALETTE = "viridis", "Blues", PALETTE
"""One picture may hold all three, so each has hues of its own."""
SLICE_PALETTE = "plasma"
NO_VALUE = (205, 205, 205)
USED_RANGE = {BALL_PALETTE: (0.12, 1.0), CHAIN_PALETTE: (0.38, 1.0)}
"""Shading hides the shape of a ball that is nearly black, and a pale chain is lost against the drum."""
TOP_PERCENTILE = 98
ROUND_NUMBERS = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)


@dataclass(frozen=True)
class Quantity:
    """Something to colour by."""

    label: str  # with the unit
    palette: str  # a Matplotlib colour map, or "distinct"
    per_si: float = 1.0
    is_count: bool = False
    names: tuple[str, ...] = ()  # of the counts from 1, if they stand for something else
    span: tuple[float, float] | None = None  # of its colour bar, if that should not start at zero


class Field(NamedTuple):
    quantity: Quantity
    values: np.ndarray  # in SI units


@dataclass(frozen=True)
class Scale:
    """A quantity between two limits, in the unit of its label."""

    quantity: Quantity
    low: float
    high: float

    @property
    def colour_map(self) -> Colormap:
        name, count = self.quantity.palette, round(self.high - self.low) + 1
        if name == "distinct":
            if count < len(COLOURS):
                return ListedColormap(COLOURS[1 : count + 1])
            return ListedColormap(colormaps["turbo"](np.linspace(0.05, 0.95, count)))
        levels = min(count, 256) if self.quantity.is_count else 256
        steps = np.linspace(*USED_RANGE.get(name, (0.0, 1.0)), levels)
        return ListedColormap(colormaps[name](steps))

    @property
    def norm(self) -> Normalize:
        margin = 0.5 * self.quantity.is_count
        return Normalize(self.low - margin, self.high + margin)

    def colours(self, si_values: Floats) -> Colours:
        shares = np.asarray(self.norm(si_values * self.quantity.per_si))
        colours = np.ascontiguousarray(self.colour_map(shares, bytes=True)[..., :3])
        colours[np.isnan(shares)] = NO_VALUE
        return colours


def fitted_scale(quantity: Quantity, si_values: Floats) -> Scale:
    """From zero to a round number above all but the largest few values; a count gets its whole range."""
    if quantity.span:
        return Scale(quantity, *quantity.span)
    values = si_values[si_values > 0] * quantity.per_si
    if quantity.is_count:
        return Scale(quantity, 1, float(values.max(initial=1)))
    if not len(values):
        return Scale(quantity, 0.0, 1.0)
    top = float(np.percentile(values, TOP_PERCENTILE))
    decade = 10.0 ** math.floor(math.log10(top))
    return Scale(quantity, 0.0, decade * next(n for n in ROUND_NUMBERS if n * decade >= top * (1 - 1e-9)))
