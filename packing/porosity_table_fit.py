"""Fitting the porosity table to poured beds. Lengths are in ball diameters.

A bed can be weighed under any lid. Averaging over lids near the true one takes out the sawtooth of its rows
and much of its scatter, so the table's columns and the sawtooth are fitted apart. The columns are the mean
of a Gaussian process: a straight line in 1/gap, and swings that die away as the gap widens.
"""

import math
from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from dem.system import Floats
from packing.measures import LAYER_PITCH
from packing.porosity_table import Columns, Pour, Rows, Table, term_values

GAPS = np.concatenate(
    [np.arange(1.05, 2.99, 0.025), np.arange(3, 5.99, 0.1), [6, 6.5, 7, 8, 10, 15, 30, 1e6]]
)
ROW_GAPS = [
    *(1.05, 1.12, 1.2, 1.28, 1.36, 1.45, 1.55, 1.68),
    *(1.8, 1.84, 1.87, 1.92, 2.0, 2.08, 2.16, 2.3),
    *(2.6, 2.7, 2.76, 2.86, 3.0, 3.15),
    *(3.4, 3.6, 3.85, 4.2, 10.0),
]
"""Closest where another layer just fits, because rows appear there at once."""
ORDER_TERMS = {"1": "order", "taps": "ordering"}
ROW_TERMS = ("friction", "curvature", "lid", "taps", "friction*friction", "friction*taps", "lid*lid")


class Bed(NamedTuple):
    """One pour, at rest before its first tap and after each."""

    pour: Pour
    tops: Floats  # (taps + 1, balls): the height of each ball's top above the floor, in rising order

    def weighed(self, taps: int, lid: Floats) -> Floats:
        """The porosity from the whole balls under each lid."""
        return 1 - self._solid_height(taps, lid) / lid

    def averaged(self, taps: int, lid: Floats) -> Floats:
        """The same with each lid blurred over a row either way."""
        shift = np.linspace(-1, 1, 41)
        heights = self._solid_height(taps, np.add.outer(lid, LAYER_PITCH * shift))
        return 1 - np.average(heights, axis=-1, weights=1 - np.abs(shift)) / lid

    def _solid_height(self, taps: int, lid: Floats) -> Floats:
        return np.searchsorted(self.tops[taps], lid) / (
            6 * self.pour.gap * (2 * self.pour.radius - self.pour.gap)
        )


class Prior(NamedTuple):
    """The sizes expected before the fit. They were chosen to make the pours most likely."""

    trend: float  # of the straight line
    swing: float  # of the swings in the narrowest gaps
    length: float  # in ln gap, over which a swing changes
    fading: float  # the gap at which swings have halved
    scatter: float  # between wide pours of a thousand balls
    narrow_scatter: float  # how many times that variance the narrowest gaps add
    shares: dict[str, tuple[float, float]]  # a variable's effect on the line and on the swings, as shares
    order: tuple[float, float]  # the same for the order of the rows


POURING = Prior(
    trend=0.079,
    swing=0.027,
    length=0.14,
    fading=3.3,
    scatter=0.0011,
    narrow_scatter=12.0,
    shares={"friction": (0.13, 0.29), "curvature": (0.02, 0.15), "lid": (0.092, 0.079)},
    order=(0.16, 0.72),
)
TAPPING = Prior(
    trend=0.0096,
    swing=0.0042,
    length=0.081,
    fading=3.8,
    scatter=0.0019,
    narrow_scatter=5.5,
    shares={
        "friction": (0.34, 0.68),
        "curvature": (0.079, 0.21),
        "lid": (0.13, 0.37),
        "taps": (0.52, 0.75),
        "lift": (0.15, 0.41),
    },
    order=(1.4, 1.9),
)


class States(NamedTuple):
    """What one regression is fitted to."""

    pours: Pour
    order: Floats  # of their rows, or what tapping has added to it
    found: Floats  # the porosity about its mean, or what tapping has added to it
    bed: np.ndarray  # which bed each is


def fit_table(beds: Sequence[Bed]) -> Table:
    """Tapping is fitted to the change within each bed, which scatters less than beds do."""
    pours, rows = _stacked([bed.pour for bed in beds]), _fit_rows(beds)
    untapped = np.array([bed.averaged(0, bed.pour.width) for bed in beds])
    poured = States(pours, rows.order(pours.untapped), untapped - untapped.mean(), np.arange(len(beds)))
    columns = _regress(POURING, poured, "1")
    columns["1"] += untapped.mean()
    columns |= _regress(TAPPING, _tapping(beds, rows), "taps")
    ranges = {name: [float(values.min()), float(values.max())] for name, values in pours._asdict().items()}
    rounded = {name: values.round(5).tolist() for name, values in columns.items()}
    return Table(Columns(GAPS.round(3).tolist(), rounded), rows, ranges)


def _tapping(beds: Sequence[Bed], rows: Rows) -> States:
    """The pours after a few of their taps."""
    states = [
        (number, bed, taps)
        for number, bed in enumerate(beds)
        for taps in sorted({1, bed.pour.taps // 2, bed.pour.taps})
        if 0 < taps <= bed.pour.taps
    ]
    moved = [bed.averaged(taps, bed.pour.width) - bed.averaged(0, bed.pour.width) for _, bed, taps in states]
    pours = _stacked([bed.pour._replace(taps=taps) for _, bed, taps in states])
    ordering = rows.order(pours) - rows.order(pours.untapped)
    return States(pours, ordering, np.array(moved), np.array([number for number, _, _ in states]))


def _regress(prior: Prior, states: States, factor: str) -> dict[str, Floats]:
    """The column at `GAPS` of each term: `factor` times up to two of the prior's variables, and the order."""
    names, sizes, values = _terms(prior, states, factor)
    weights = np.linalg.solve(_covariance(prior, states, factor), states.found)
    line, swings = (kernel @ (values * weights).T for kernel in _kernels(prior, GAPS, states.pours.gap))
    return dict(zip(names, (line * sizes[0] + swings * sizes[1]).T, strict=True))


def _covariance(prior: Prior, states: States, factor: str) -> Floats:
    (_, sizes, values), pours, bed = _terms(prior, states, factor), states.pours, states.bed
    kernels = _kernels(prior, pours.gap, pours.gap)
    signal = sum(kernel * ((values.T * size) @ values) for kernel, size in zip(kernels, sizes, strict=True))
    scatter = prior.scatter * np.sqrt(
        1000 / pours.balls * (1 + prior.narrow_scatter * _fade(prior, pours.gap))
    )
    # States of one bed share most of their scatter.
    shared = 0.7 * np.equal.outer(bed, bed) + 0.3 * np.eye(len(bed))
    return signal + np.outer(scatter * values[0], scatter * values[0]) * shared


def _terms(prior: Prior, states: States, factor: str) -> tuple[list[str], Floats, Floats]:
    """Their names, their variances in the line and in the swings, and their values."""
    products = [each for count in range(3) for each in combinations_with_replacement(prior.shares, count)]
    names = ["*".join([factor, *each]).removeprefix("1*") for each in products]
    sizes = [[math.prod(prior.shares[name][part] for name in each) for each in products] for part in (0, 1)]
    values = np.vstack([term_values(names, states.pours), states.order])
    return [*names, ORDER_TERMS[factor]], np.square(np.column_stack([sizes, prior.order])), values


def _kernels(prior: Prior, first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """The covariances between gaps of the line, and of the swings (Matérn's, of order 3/2)."""
    apart = math.sqrt(3) * np.abs(np.log(np.divide.outer(first, second))) / prior.length
    swings = np.outer(_fade(prior, first), _fade(prior, second)) * (1 + apart) * np.exp(-apart)
    return prior.trend**2 * (1 + 4 / np.outer(first, second)), prior.swing**2 * swings


def _fade(prior: Prior, gap: Floats) -> Floats:
    return 1 / (1 + (gap / prior.fading) ** 3)


def _fit_rows(beds: Sequence[Bed]) -> Rows:
    """Least squares over the lids from each bed's own down to three rows lower."""
    states = [
        (bed, taps, np.arange(bed.pour.width, max(bed.pour.width - 2.6, 3.5), -0.11))
        for bed in beds
        for taps in sorted({0, bed.pour.taps // 4, bed.pour.taps})
    ]
    pours = _stacked([bed.pour._replace(taps=taps, width=lid) for bed, taps, lids in states for lid in lids])
    weighed = np.concatenate([bed.weighed(taps, lids) for bed, taps, lids in states])
    averaged = np.concatenate([bed.averaged(taps, lids) for bed, taps, lids in states])
    gaps, parts = np.array(ROW_GAPS), [len(ROW_GAPS), 2 * len(ROW_GAPS)]

    def rows(unknowns: Floats) -> Rows:
        pitch, disorder, slopes = (part.tolist() for part in np.split(unknowns, parts))
        by_gap = Columns(ROW_GAPS, {"pitch": pitch, "disorder": disorder})
        return Rows(by_gap, dict(zip(ROW_TERMS, slopes, strict=True)))

    # A single layer buckles as the gap widens, which brings its rows closer. The first guess also holds the
    # unknowns where the beds show no rows.
    pitch = np.where(gaps < 1.7, LAYER_PITCH - 0.2 * (gaps - 1) ** 2, 0.856)
    guess = np.concatenate([pitch, np.interp(gaps, [1.05, 1.5], [-2, 1]), np.zeros(len(ROW_TERMS))])
    hold = np.where(np.arange(len(guess)) < parts[0], 1.0, 0.005)

    def misfit(unknowns: Floats) -> Floats:
        errors = averaged + rows(unknowns).excess(pours, 1 - averaged) - weighed
        return np.concatenate([errors, hold * (unknowns - guess)])

    return rows(least_squares(misfit, guess, x_scale=1 / hold, max_nfev=40).x.round(4))


def _stacked(pours: Sequence[Pour]) -> Pour:
    return Pour._make(np.array(pours, dtype=np.float64).T)
