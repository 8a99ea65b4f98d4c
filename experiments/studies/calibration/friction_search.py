"""Fitting contact inputs by simulation, in few runs.

Values are taken from fixed ladders, so that later calibrations find their runs done. Each point is run at
three neighbouring rungs and a surrogate is fitted between them; if the best fit lies outside, the rungs move.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple, TypeAlias

import numpy as np

from dem.errors import SimulationError
from dem.system import Floats
from experiments.case import Case
from experiments.studies.calibration.inputs import Ladder, with_values
from validation.measured.fitting import Fit, fit_coefficients, rms_error
from validation.measured.surrogate import Surrogate

Simulate: TypeAlias = Callable[[list[Case]], list[tuple[float, float]]]
"""From cases to their torques and the half-widths of their 95 % intervals."""


OVERREACH = 1.3
"""How far a surrogate is trusted from its centre, in rungs."""
BETTER = 0.9
"""A move is worth while if it brings the error below this share."""
LEAST_NOISE = 0.005
LEAST_TORQUE = 1e-3
"""Of the measured torque. A bearing-like bed may give zero or less, which has no logarithm."""


@dataclass(frozen=True, eq=False)
class Problem:
    cases: Sequence[Case]  # one for each point
    thin: Sequence[bool]  # the points at which sliding and rolling interact
    point: Sequence[int]  # each row's point
    speed_rpm: Floats
    measured: Floats
    fastest: float  # m/s, of sliding


class Found(NamedTuple):
    fit: Fit
    effects: Floats  # (points, inputs): what one rung does to each torque, in standard errors of that


def search(
    problem: Problem,
    ladders: Sequence[Ladder],
    guess: Sequence[float],
    simulate: Simulate,
) -> Found:
    """The coefficients that fit best. Raises SimulationError if no friction on its ladder does."""
    centre = tuple(ladder.nearest(value) for ladder, value in zip(ladders, guess, strict=True))
    errors: dict[tuple[int, ...], float] = {}
    while True:
        found = _fit_about(problem, ladders, centre, simulate)
        fit, best_before = found.fit, min(errors.values(), default=math.inf)
        errors[centre] = rms_error(fit.predicted, problem.measured)
        rungs = list(zip(ladders, centre, fit.coefficients, strict=True))
        offsets = np.abs([math.log(value / ladder.value(rung), ladder.step) for ladder, rung, value in rungs])
        if np.all(offsets <= 1):
            return found
        # Inputs that the data leave open would wander along their ladders, at a cost and to no end.
        is_open = fit.factors is not None and fit.factors > [ladder.widest_factor for ladder in ladders]
        if len(ladders) > 1 and np.all(is_open | (offsets <= 1)) and errors[centre] > BETTER * best_before:
            return found
        centre = tuple(ladder.nearest(value) for ladder, _, value in rungs)
        if centre in errors:
            break
    if offsets[0] < 0.99 * OVERREACH:
        return found
    raise SimulationError(
        f"no {ladders[0].words} reproduces these torques (the search ended at {fit.coefficients[0]:.3g}): "
        "check the table's units, and that the case describes the clutch that was measured"
    )


def _fit_about(
    problem: Problem,
    ladders: Sequence[Ladder],
    centre: tuple[int, ...],
    simulate: Simulate,
) -> Found:
    designs = [_design(ladders, centre, corners=thin and len(ladders) == 2) for thin in problem.thin]
    names = [ladder.name for ladder in ladders]
    cases = [
        with_values(case, dict(zip(names, values, strict=True)), problem.fastest)
        for case, design in zip(problem.cases, designs, strict=True)
        for values in design
    ]
    results, point = iter(simulate(cases)), np.asarray(problem.point)
    surrogates, noise = [], []
    for index, design in enumerate(designs):
        torques, intervals = np.transpose([next(results) for _ in design])
        torques = np.maximum(torques, LEAST_TORQUE * problem.measured[point == index].min())
        surrogates.append(Surrogate(design, torques))
        noise.append(np.median(intervals / torques))

    speed_law = (problem.speed_rpm / np.array([case.drive.speed_rpm for case in problem.cases])[point]) ** 2
    fit = fit_coefficients(
        lambda coefficients: np.array([torque(coefficients) for torque in surrogates])[point] * speed_law,
        problem.measured,
        problem.point,
        designs[0][0],
        reach=[ladder.step**OVERREACH for ladder in ladders],
        model_noise=np.array(noise),
    )
    per_rung = np.array([each.slopes for each in surrogates]) * np.log([ladder.step for ladder in ladders])
    # Half the difference of two runs, whose 95 % intervals are each about two standard errors.
    return Found(fit, per_rung / (np.maximum(noise, LEAST_NOISE)[:, None] / (2 * math.sqrt(2))))


def _design(ladders: Sequence[Ladder], centre: tuple[int, ...], *, corners: bool) -> list[list[float]]:
    """The centre first."""
    return [
        [ladder.value(rung + step) for ladder, rung, step in zip(ladders, centre, steps, strict=True)]
        for steps in product((0, -1, 1), repeat=len(ladders))
        if corners or np.count_nonzero(steps) <= 1
    ]
