"""`solver.chambers`: whether a few chambers can stand for all of them."""

import math

from dem.errors import InputError
from experiments.case import Case
from experiments.machine.gravity import froude_number
from experiments.machine.shape import shape_of

GRAVITY_LEFT = 0.005
"""Of the drum's torque: the most that gravity may leave in one chamber's mean."""


def check_chambers(case: Case) -> None:
    asked, count = case.solver.chambers, len(case.chamber_masses)
    if asked and asked > count:
        raise InputError(
            f"solver.chambers = {asked} is more than this clutch has, with rotor.vanes = {case.rotor.vanes}: "
            f"give at most {count}, or leave it out"
        )
    if reason := why_unlike(case):
        require_all_chambers(case, reason)


def require_all_chambers(case: Case, reason: str) -> None:
    if case.scale_up > 1:
        raise InputError(
            f"solver.chambers = {case.solver.chambers} cannot stand for all {case.rotor.vanes} chambers, "
            f"because {reason}: leave solver.chambers out"
        )


def why_unlike(case: Case) -> str | None:
    """Why one chamber's torque test does not give every other's; None if it does."""
    shape = shape_of(case)
    reasons = {
        "the vanes do not seal them": not shape.sealed,
        "balls.chamber_masses_kg fills them unequally": len(set(case.chamber_masses)) > 1,
        "balls.bed gives each its own balls": case.balls.bed,
        "a mesh or ribs may make them differ": shape.meshed or case.drum.ribs,
        f"at drive.slip = {case.drive.slip:g} the rotor turns too slowly for gravity to treat them alike": (
            _gravity_left(case) > GRAVITY_LEFT
        ),
    }
    return next((reason for reason, holds in reasons.items() if holds), None)


def _gravity_left(case: Case) -> float:
    """Gravity swings a chamber's torque by 1/Froude in each turn of the rotor.

    Means are over whole turns of the input. A rotor that lags by s keeps at most s/(1 - s) of the swing.
    """
    slip = case.drive.slip
    if case.drive.input == "rotor" or not case.drive.gravity_m_s2:
        return 0.0
    if slip == 1:
        return math.inf
    return min(slip / (1 - slip), 1.0) / froude_number(case, (1 - slip) * case.drive.speed)
