"""Least squares on ln(model/measured), so that a slow, light row counts as much as a fast, heavy one.

Rows of one fill share that fill's packing and the model's error for it. Fills are therefore the independent
samples: each has equal weight, and leave-one-out leaves out a whole fill. Only where there are no more fills
than coefficients do single rows take their place.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares
from scipy.special import stdtrit

from dem.system import Floats

Predictor: TypeAlias = Callable[[Floats], Floats]
"""From the coefficients to every row's torque."""

MOST_FOLDS = 200
"""Past this many samples, leave-one-out leaves out every 200th together."""
WIDEST_FACTOR = 1e6


@dataclass(frozen=True, eq=False)
class Fit:
    coefficients: Floats
    factors: Floats | None  # the 95 % intervals reach from coefficient/factor to coefficient x factor
    predicted: Floats
    held_out: Floats | None  # each row's torque from the fit without its sample

    def interval(self, index: int) -> list[float] | None:
        if self.factors is None:
            return None
        value, factor = float(self.coefficients[index]), float(self.factors[index])
        return [value / factor, value * factor]


def fit_coefficients(
    predict: Predictor,
    measured: Floats,
    fills: Sequence[int],
    start: Sequence[float],
    *,
    reach: Sequence[float] | None = None,
    model_noise: Floats | None = None,
) -> Fit:
    """Fit positive coefficients, each within a factor `reach` of its `start`.

    `fills` numbers each row's fill from 0. `model_noise` is the relative 95 % interval of each fill's
    prediction, if that is itself simulated; it widens the coefficients' intervals.
    """
    fill = np.asarray(fills)
    sample = fill if fill.max() + 1 > len(start) else np.arange(len(fill))
    sizes, origin = np.bincount(sample), np.log(start)
    span = np.log(WIDEST_FACTOR if reach is None else reach)

    def misfit(logs: Floats, kept: NDArray[np.bool_]) -> Floats:
        return (np.bincount(sample, np.log(predict(np.exp(logs)) / measured)) / sizes)[kept]

    bounds = (origin - span, origin + span)
    best = least_squares(misfit, origin, bounds=bounds, args=(np.ones(len(sizes), bool),))
    spare = len(sizes) - len(start)
    response = np.linalg.pinv(best.jac, rcond=0)  # of the coefficients' logarithms to each sample's misfit
    parts, held_out = [], None
    if spare > 0:
        scatter = np.sqrt(best.fun @ best.fun / spare)
        parts.append(stdtrit(spare, 0.975) * scatter * np.linalg.norm(response, axis=1))
        held_out, fold = np.empty(len(fill)), np.arange(len(sizes)) % MOST_FOLDS
        for left_out in np.unique(fold):
            without = least_squares(misfit, best.x, bounds=bounds, args=(fold != left_out,))
            rows = fold[sample] == left_out
            held_out[rows] = predict(np.exp(without.x))[rows]
    if model_noise is not None:
        by_fill = np.array([np.bincount(fill, row[sample] / sizes[sample]) for row in response])
        parts.append(np.linalg.norm(by_fill * model_noise, axis=1))
    factors = None
    if parts:
        width = np.where(best.jac.any(axis=0), np.linalg.norm(parts, axis=0), np.inf)
        factors = np.exp(np.minimum(width, np.log(WIDEST_FACTOR)))
    return Fit(np.exp(best.x), factors, predict(np.exp(best.x)), held_out)


def rms_error(predicted: Floats, measured: Floats) -> float:
    """Relative to the measurement."""
    return float(np.sqrt(np.mean((predicted / measured - 1) ** 2)))
