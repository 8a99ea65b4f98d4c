"""A fill's simulated torque between the few coefficients at which it was run."""

from collections.abc import Sequence

import numpy as np

from dem.system import Floats


class Surrogate:
    """ln(torque) as a quadratic in the coefficients' logarithms, about the first point.

    The points are a centre and a step each way along every coefficient. With two coefficients, any corners
    add the cross term.
    """

    def __init__(self, points: Sequence[Sequence[float]], torques: Sequence[float]) -> None:
        self._centre = np.log(points[0])
        self._crossed = len(points) > 1 + 2 * len(points[0])
        terms = np.array([self._terms(np.asarray(point)) for point in points])
        self._weights = np.linalg.lstsq(terms, np.log(torques))[0]

    def __call__(self, coefficients: Floats) -> float:
        return float(np.exp(self._terms(coefficients) @ self._weights))

    @property
    def slopes(self) -> Floats:
        """Of ln(torque) against each coefficient's logarithm, at the centre."""
        return self._weights[1 : 1 + len(self._centre)]

    def _terms(self, coefficients: Floats) -> Floats:
        steps = np.log(coefficients) - self._centre
        return np.array([1.0, *steps, *steps**2, *([steps.prod()] if self._crossed else [])])
