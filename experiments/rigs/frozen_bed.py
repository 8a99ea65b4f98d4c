"""Whether a bed has frozen and slides as one block, so that its torque test may be cut short.

Torques are (samples,) totals, and `turn` is the samples in a revolution. Only like parts of revolutions are
compared, so gravity cancels. The limits are fitted to long runs of thin and deep, smooth and rough beds.
"""

import math

import numpy as np

from dem.system import Floats
from experiments.case import Case
from experiments.case.schema import MM
from experiments.machine.fit import surface_radius
from experiments.machine.gravity import gravity_rules
from experiments.machine.shape import BED_FILL, shape_of
from experiments.rigs.clutch import CALM_FRICTION
from experiments.rigs.statistics import DRIFT_LIMIT

RUN_IN, AT_SLIP = 2, 1.25
"""The shortest waits, in revolutions. The slip change is not hurried: the bed would take long to recover."""
SETTLING_LIMIT = 0.05
"""The most that the torque may have moved since the first revolution. A bed that lost more will lose more."""
CREEP_LIMIT = 0.025
"""The most that it may differ from the revolution before."""
SLIP_LIMIT = 0.05
"""The most that the slip may change it. Sliding friction does not depend on the speed, but rolling does."""
LEAST_DEPTH = 1 + 2 * math.sqrt(2 / 3)
"""In diameters: three close-packed layers. A thinner bed may look settled, and then rearrange or roll."""


def may_freeze(case: Case) -> bool:
    """Open, tumbling, rough, oiled and thin beds may not. A length or a precision asks for the full test."""
    solver = case.solver
    if solver.precision or not solver.run_in_revolutions == solver.revolutions == "auto":
        return False
    calm = case.contact.highest_friction <= CALM_FRICTION and not case.oil.viscosity
    if not (calm and shape_of(case).sealed) or gravity_rules(case):
        return False
    lightest = min(filter(None, case.chamber_masses), default=0.0)
    depth = case.drum.radius_mm * MM - surface_radius(case, lightest, BED_FILL)
    return depth >= LEAST_DEPTH * case.balls.mean_diameter


def has_settled(run_in: Floats, turn: int) -> bool:
    """Whether a run-in of two revolutions or more has moved little, and now hardly creeps."""
    first, before, last = run_in[:turn].mean(), run_in[-2 * turn : -turn].mean(), run_in[-turn:].mean()
    return _within(first, last, SETTLING_LIMIT) and _within(before, last, CREEP_LIMIT)


def slides_on(run_in: Floats, at_slip: Floats, turn: int) -> bool:
    """Whether the torque at slip is still that of the run-in's end, and repeats itself each revolution."""
    last, repeats = at_slip[-turn:].mean(), (at_slip[turn:] - at_slip[:-turn])[-turn:]
    flat = np.sqrt(np.mean(repeats**2)) < DRIFT_LIMIT * abs(last)
    return bool(flat) and _within(run_in[-turn:].mean(), last, SLIP_LIMIT)


def _within(value: float, reference: float, share: float) -> bool:
    return bool(abs(value - reference) < share * abs(reference))
