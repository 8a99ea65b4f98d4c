"""Checks that turn a run which has gone wrong into a named cause, never a result."""

import math

import numpy as np

from dem.engines.interface import Stretch, Tally
from dem.errors import Fault, InputError, SimulationError
from dem.physics.algebra import Vec3
from dem.physics.records import from_rows
from dem.physics.walls import Wall, clearance_at
from dem.system import State, System
from dem.time_step import stability_limit

OVERLAP_LIMIT = 0.1
"""In smallest diameters. Hertz's small-strain theory has no meaning beyond it."""
LOST_OVERLAP = 0.5


def check_start(system: System, state: State) -> None:
    """Refuse a state that is not finite or has a ball outside its chamber."""
    for name, values in (("position", state.position), ("velocity", state.velocity), ("spin", state.spin)):
        if values.shape != (len(system.radius), 3) or not np.isfinite(values).all():
            raise InputError(f"{name} must be three finite numbers for each of {len(system.radius)} balls")
    if not np.isfinite(state.frame).all():
        raise InputError(f"the shafts' angles and speeds must be finite: {state.frame}")
    if (lost := _lost_ball(system, state)) is not None:
        raise InputError(lost)


def check_stretch(system: System, stretch: Stretch, tally: Tally) -> None:
    """Stop a run whose last stretch cannot be trusted."""
    if fault := find_fault(system, stretch, tally):
        stiffer = "use stiffer balls, or fewer balls or less friction if they jam"
        raise SimulationError(
            f"{fault.finding}: {'use a smaller time step' if fault.is_unstable else stiffer}"
        )


def find_fault(system: System, stretch: Stretch, tally: Tally) -> Fault | None:
    """Why the last stretch cannot be trusted, if it cannot."""
    when = f"by t = {tally.frame.time:.6g} s"
    overlap = tally.peak_overlap / (2 * system.smallest_radius)
    if not np.isfinite([overlap, tally.wall_sums.sum(), tally.pair_heat.sum()]).all():
        return Fault(f"a position or force became NaN {when}", math.inf, 0.0)
    dt, limit = stretch.controls.dt, stability_limit(system, tally.peak_rate)
    if overlap > LOST_OVERLAP:
        finding = f"a ball was lost through a wall or another ball {when}, in an overlap past its radius"
    elif dt > limit:
        finding = (
            f"the time step, {dt:.3g} s, passed the stability limit of the stiffest contacts, "
            f"{limit:.3g} s, {when}"
        )
    elif overlap > OVERLAP_LIMIT:
        finding = (
            f"an overlap reached {overlap:.1%} of a diameter {when}, past the limit of {OVERLAP_LIMIT:.0%}"
        )
    else:
        return None
    return Fault(finding, dt / limit if limit else math.inf, overlap)


def _lost_ball(system: System, state: State) -> str | None:
    starts = system.chamber_starts
    for chamber, rows in enumerate(system.wall_rows):
        centres = from_rows(Vec3, state.position[starts[chamber] : starts[chamber + 1]])
        for index, row in enumerate(rows):
            behind = np.flatnonzero(clearance_at(from_rows(Wall, row), centres, state.frame).distance < 0)
            if len(behind):
                return f"ball {starts[chamber] + behind[0]} is outside chamber {chamber}, behind wall {index}"
    return None
