"""The fit by simulation: which inputs it takes on, where it starts, and its runs."""

from typing import Any

import numpy as np

from dem.errors import InputError
from experiments.batch.cases import run_cases
from experiments.case import Case
from experiments.studies.calibration.friction_search import Found, Problem, Simulate, search
from experiments.studies.calibration.inputs import (
    FAST,
    FRICTION,
    ROLLING,
    SIDE,
    STATIC,
    VISCOSITY,
    WALL,
    Ladder,
    value_in,
)
from experiments.studies.calibration.rows import Rows

ONE_LAYER = 1.5
"""In diameters. A shallower fill rolls on the drum, so its torque tells of rolling friction."""
_UNSTEADY = (
    "some runs were not shown to be steady: raise solver.max_revolutions, or solver.revolutions if set"
)


def simulated_torques(
    rows: Rows, notes: list[str], cases: list[Case], **how: Any
) -> list[tuple[float, float]]:
    solver = rows.base.solver
    if solver.chambers == 1 < rows.base.scale_up and not solver.precision:
        raise InputError(
            "solver.chambers = 1 shows no scatter, so the fit would have no interval: "
            "give 2 or more, or set solver.precision"
        )
    runs = [(rows.kind(each), each.changed({"output.frames_per_revolution": 0})) for each in cases]
    found = []
    for (kind, _), outcome in zip(runs, run_cases(runs, retry_failed=True, **how), strict=True):
        summary = outcome.checked()
        if kind == "breakaway":
            found.append((summary["breakaway_torque_nm"], summary["breakaway_torque_ci95_nm"] or 0.0))
            continue
        found.append((summary["torque_nm"]["total"], summary["torque_ci95_nm"]["total"] or 0.0))
        if not summary["steady"] and _UNSTEADY not in notes:
            notes.append(_UNSTEADY)
    return found


def _usual_ladders(rows: Rows) -> list[Ladder]:
    """Friction, and each part of the case's law that a table with several slips can show."""
    contact, slips = rows.base.contact, {case.drive.slip for case in rows.cases}
    shown = {
        VISCOSITY: rows.base.oil.viscosity is not None,
        STATIC: contact.static_friction is not None and 0 in slips,
        FAST: contact.friction_table is not None and len(slips - {0}) > 1,
    }
    parts = [ladder for ladder, is_shown in shown.items() if is_shown and len(slips) > 1]
    return [FRICTION, *parts][: len(rows.cases)]


def fit_simulations(
    rows: Rows, asked: list[Ladder] | None, simulate: Simulate, notes: list[str]
) -> tuple[list[Ladder], Found]:
    thin = [depth < ONE_LAYER for depth in rows.depths]
    problem = Problem(rows.cases, thin, rows.point, rows.speed_rpm, rows.measured, rows.fastest)
    # The deepest fill is the one that the continuum guesses best.
    deepest = rows.groups[int(np.argmax(rows.depths))]
    first = rows.fit_continuum("free_surface")
    friction = first.coefficients[0] * float(np.median((rows.measured / first.predicted)[deepest]))

    def fitting(ladders: list[Ladder]) -> tuple[list[Ladder], Found]:
        usual = {FRICTION: friction, FAST: friction, WALL: friction, SIDE: friction, STATIC: 2 * friction}
        given = {each: value_in(rows.base, each, rows.fastest) for each in ladders if each is not FRICTION}
        guess = [given.get(each) or usual.get(each, each.origin) for each in ladders]
        return ladders, search(problem, ladders, guess, simulate)

    if asked:
        return fitting(asked)
    ladders, rolling = _usual_ladders(rows), rows.base.contact.rolling_friction
    reason = "that takes three fills or more, one of them a single layer and one deeper"
    if len(ladders) > 1 or rows.base.oil.viscosity:
        reason = "name it in --fit to try"
    elif rows.fills > 2 and any(thin) and not all(thin):
        both, found = fitting([FRICTION, ROLLING])
        if found.fit.factors is not None and found.fit.factors[1] <= ROLLING.widest_factor:
            return both, found
        reason = f"the data do not fix it within a factor of {ROLLING.widest_factor:g}"
    notes.append(f"rolling friction was held at {rolling:g}, not fitted: {reason}")
    return fitting(ladders)
