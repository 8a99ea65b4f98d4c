"""Fitting friction by simulation, in few runs.

Frictions are taken from a fixed ladder, so that later calibrations find their runs done. Each fill is run at
three neighbouring rungs and a surrogate is fitted between them; if the best fit lies outside, the rungs move.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from dem.errors import SimulationError
from dem.system import Floats
from experiments.case import Case
from validation.measured.fitting import Fit, fit_coefficients
from validation.measured.surrogate import Surrogate

Simulate: TypeAlias = Callable[[list[Case]], list[dict[str, Any]]]
"""From cases to their runs' summaries."""


class Ladder(NamedTuple):
    key: str
    origin: float
    step: float
    centres: range  # the rungs that a design may be centred on

    def value(self, rung: int) -> float:
        return float(f"{self.origin * self.step**rung:.3g}")

    def nearest(self, value: float) -> int:
        rung = round(math.log(max(value, 1e-9) / self.origin, self.step))
        return min(max(rung, self.centres[0]), self.centres[-1])


FRICTION = Ladder("contact.friction", 0.1, 1.4, range(-6, 6))
ROLLING = Ladder("contact.rolling_friction", 0.01, 3.0, range(-2, 3))
OVERREACH = 1.3
"""How far a surrogate is trusted from its centre, in rungs."""
LEAST_TORQUE = 1e-3
"""Of the measured torque. A bearing-like bed may give zero or less, which has no logarithm."""


@dataclass(frozen=True, eq=False)
class Problem:
    cases: Sequence[Case]  # one for each fill
    thin: Sequence[bool]  # the fills in which the two frictions interact
    fill: Sequence[int]  # each row's fill
    speed_rpm: Floats
    measured: Floats


def search(
    problem: Problem,
    ladders: Sequence[Ladder],
    guess: Sequence[float],
    simulate: Simulate,
) -> Fit:
    """The coefficients that fit best. Raises SimulationError if none on the ladders does."""
    centre = tuple(ladder.nearest(value) for ladder, value in zip(ladders, guess, strict=True))
    tried = set()
    while True:
        fit = _fit_about(problem, ladders, centre, simulate)
        tried.add(centre)
        rungs = list(zip(ladders, centre, fit.coefficients, strict=True))
        if all(abs(math.log(value / ladder.value(rung), ladder.step)) <= 1 for ladder, rung, value in rungs):
            return fit
        centre = tuple(ladder.nearest(value) for ladder, _, value in rungs)
        if centre in tried:
            break
    if abs(math.log(fit.coefficients[0] / ladders[0].value(rungs[0][1]), ladders[0].step)) < 0.99 * OVERREACH:
        return fit
    raise SimulationError(
        f"no friction reproduces these torques (the search ended at {fit.coefficients[0]:.3g}): "
        "check the table's units, and that the case describes the clutch that was measured"
    )


def _fit_about(
    problem: Problem,
    ladders: Sequence[Ladder],
    centre: tuple[int, ...],
    simulate: Simulate,
) -> Fit:
    designs = [_design(ladders, centre, corners=thin) for thin in problem.thin]
    keys = [ladder.key for ladder in ladders]
    cases = [
        case.changed(dict(zip(keys, point, strict=True)))
        for case, design in zip(problem.cases, designs, strict=True)
        for point in design
    ]
    results, fill = iter(simulate(cases)), np.asarray(problem.fill)
    surrogates, noise = [], []
    for index, design in enumerate(designs):
        summaries = [next(results) for _ in design]
        floor = LEAST_TORQUE * problem.measured[fill == index].min()
        torques = np.maximum([summary["torque_nm"]["total"] for summary in summaries], floor)
        surrogates.append(Surrogate(design, torques))
        noise.append(np.median([summary["torque_ci95_nm"]["total"] for summary in summaries] / torques))

    speed_law = (problem.speed_rpm / np.array([case.drive.speed_rpm for case in problem.cases])[fill]) ** 2
    return fit_coefficients(
        lambda coefficients: np.array([torque(coefficients) for torque in surrogates])[fill] * speed_law,
        problem.measured,
        problem.fill,
        designs[0][0],
        reach=[ladder.step**OVERREACH for ladder in ladders],
        model_noise=np.array(noise),
    )


def _design(ladders: Sequence[Ladder], centre: tuple[int, ...], *, corners: bool) -> list[list[float]]:
    """The centre first."""
    return [
        [ladder.value(rung + step) for ladder, rung, step in zip(ladders, centre, steps, strict=True)]
        for steps in product((0, -1, 1), repeat=len(ladders))
        if corners or np.count_nonzero(steps) <= 1
    ]
