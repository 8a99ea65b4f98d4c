"""A finding against ball size, carried on to a size that was not run.

A wall disturbs a layer about one ball thick, which suggests a straight line in the diameter. Nothing proves
that, so other forms are fitted too, and the error covers every form that the runs do not rule out.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from dem.system import Floats

FORMS = {"a + b sqrt(d)": (0, 0.5), "a + b d": (0, 1), "a + b d^2": (0, 2), "a + b d + c d^2": (0, 1, 2)}
"""The powers of the diameter in each."""
FEWEST_SIZES = 4
RULED_OUT = 6.0
"""A form whose Akaike criterion lies this far above the best has under 5 % of its likelihood."""
SCATTER_POWERS = (0.0, 0.5, 1.0)
"""One run's scatter goes as d^p: p is 1 if the balls on a wall act independently, and 0 if all act as one."""
ROUNDING = 1e-12


class Prediction(NamedTuple):
    value: float  # the forms' mean, weighted by Akaike's criterion
    error: float  # reaches the far end of every kept form's 95 % interval
    scatter: float  # the same mean of those intervals' half-widths
    form: float  # to the farthest kept form's own value
    by_form: dict[str, float]


class _Fit(NamedTuple):
    powers: Floats
    coefficients: Floats
    covariance: Floats
    misfit: float  # chi squared

    def at(self, size: float) -> tuple[float, float]:
        """The value and its standard error."""
        terms = size**self.powers
        return float(terms @ self.coefficients), float(np.sqrt(terms @ self.covariance @ terms))


class Trend:
    """Weighted least squares through independent runs, of which some must share a diameter."""

    def __init__(self, diameters: ArrayLike, values: ArrayLike) -> None:
        values = np.asarray(values, float)
        self.sizes, size_of, self.runs = np.unique(diameters, return_inverse=True, return_counts=True)
        self.means = np.bincount(size_of, values) / self.runs
        squares = np.bincount(size_of, (values - self.means[size_of]) ** 2).astype(float)
        self._errors = self._scatter(squares + (ROUNDING * (np.abs(values).max() or 1)) ** 2) / self.runs**0.5
        self._student = float(stdtrit((self.runs - 1).sum(), 0.975))
        fits = {name: self._fit(np.array(powers)) for name, powers in FORMS.items()}
        # Balls lie in whole layers, so the means may wander about any smooth curve by more than seeds do.
        self._excess = max(
            1.0, min(fit.misfit / (len(self.sizes) - len(fit.powers)) for fit in fits.values())
        )
        scores = {name: fit.misfit / self._excess + 2 * len(fit.powers) for name, fit in fits.items()}
        behind = {name: score - min(scores.values()) for name, score in scores.items()}
        self._kept = {name: fit for name, fit in fits.items() if behind[name] < RULED_OUT}
        self._weights = np.exp([-behind[name] / 2 for name in self._kept])

    @property
    def intervals(self) -> Floats:
        """The 95 % half-width of each size's mean, from the scatter of all the sizes."""
        return self._student * self._errors

    def at(self, diameter: float) -> Prediction:
        values, errors = np.transpose([fit.at(diameter / self.sizes[-1]) for fit in self._kept.values()])
        widths = self._student * self._excess**0.5 * errors
        value, scatter = (float(np.average(each, weights=self._weights)) for each in (values, widths))
        apart, by_form = np.abs(values - value), dict(zip(self._kept, values.tolist(), strict=True))
        return Prediction(value, float((apart + widths).max()), scatter, float(apart.max()), by_form)

    def _scatter(self, squares: Floats) -> Floats:
        """One run's standard deviation at each size, by the likeliest power. Fine sizes have too few runs."""
        freedom, repeated = self.runs - 1, self.runs > 1

        def variances(power: float) -> Floats:
            shape = self.sizes ** (2 * power)
            return shape * (squares / shape)[repeated].sum() / freedom.sum()

        return np.sqrt(min(map(variances, SCATTER_POWERS), key=lambda each: freedom @ np.log(each)))

    def _fit(self, powers: Floats) -> _Fit:
        terms = (self.sizes[:, None] / self.sizes[-1]) ** powers / self._errors[:, None]
        inverse, scaled = np.linalg.pinv(terms), self.means / self._errors
        coefficients = inverse @ scaled
        misfit = float(np.square(terms @ coefficients - scaled).sum())
        return _Fit(powers, coefficients, inverse @ inverse.T, misfit)
