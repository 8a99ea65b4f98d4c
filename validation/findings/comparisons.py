"""Our results beside the measured torque and beside other solvers."""

import math
from dataclasses import dataclass, replace

from scipy.optimize import brentq

from validation.continuum import MODELS, implied_friction
from validation.findings.evidence import FRICTION, Evidence, PourRun, TorqueRun, Value
from validation.findings.verdicts import exponent
from validation.published import EXPERIMENT, MEASURED_TORQUE, PouredRing, SolverTorque

# Targets, as shares of the other solver's torque.
DEEP_TOTAL, DEEP_SIDES, THIN_TOTAL = 0.07, 0.25, 0.25
BEARING_TORQUE = 0.3
"""In N m: a row that gives less rolls like a ball bearing, and ours must too."""
POROSITY_TOLERANCE = 0.015


@dataclass(frozen=True)
class Check:
    """One number of ours against the other solver's."""

    setting: str
    quantity: str
    ours: Value
    theirs: float
    target: str
    met: bool | None  # None where no target is set


def implied_frictions(evidence: Evidence) -> dict[str, Value]:
    """The friction at which each model gives the measured torque.

    For DEM it is scaled from the measured case by the power law through the three nearest frictions run.
    """
    run, measured = evidence.measured_case, MEASURED_TORQUE.total
    series = sorted(
        evidence.series[FRICTION], key=lambda each: abs(math.log(each[FRICTION] / run[FRICTION]))
    )[:3]
    power = exponent([each[FRICTION] for each in series], [each.total for each in series])
    frictions = {}
    for name, torque in (("dem", run.total), ("dem_breakaway", evidence.breakaway.torque)):
        step = math.log(measured / torque.mean) / power.mean
        spread = math.hypot(torque.ci95 / torque.mean, step * power.ci95) / abs(power.mean)
        frictions[name] = Value(1.0, spread) * (run[FRICTION] * math.exp(step))
    for name in MODELS:
        frictions[name] = Value(implied_friction(name, run.fill, speed=run.speed, total=measured))

    def excess(friction: float) -> float:
        return replace(run.bed, friction=friction, ball_friction=friction).torque(run.speed).total - measured

    frictions["equilibrium"] = Value(brentq(excess, 0.0, 1e3))
    return frictions


def torque_checks(evidence: Evidence) -> list[Check]:
    return [check for row, run in evidence.peer_torques for check in _torque_row(row, run)]


def pour_checks(evidence: Evidence) -> list[Check]:
    return [check for row, pour in evidence.peer_pours for check in _pour_row(row, pour)]


def _torque_row(row: SolverTorque, run: TorqueRun) -> list[Check]:
    setting = f"{row.diameter * 1e3:g} mm, {row.mass:g} kg, slip {row.slip:g}"
    if row.rolling_friction:
        setting += f", rolling {row.rolling_friction:g}"

    def check(quantity: str, tolerance: float | None) -> Check:
        ours, theirs = getattr(run, quantity), getattr(row, quantity)
        if tolerance is None:
            return Check(setting, quantity, ours, theirs, "", None)
        if theirs < BEARING_TORQUE:
            met = abs(ours.mean) < BEARING_TORQUE
            return Check(setting, quantity, ours, theirs, f"under {BEARING_TORQUE:g} N m", met)
        met = abs(ours.mean / theirs - 1) <= tolerance
        return Check(setting, quantity, ours, theirs, f"within {tolerance:.0%}", met)

    deep = row.mass == max(EXPERIMENT.masses)
    return [check("total", DEEP_TOTAL if deep else THIN_TOTAL), check("sides", DEEP_SIDES if deep else None)]


def _pour_row(row: PouredRing, pour: PourRun) -> list[Check]:
    setting, target = (
        f"{pour.diameter_mm:g} mm, gap factor {row.gap_factor:g}",
        f"within {POROSITY_TOLERANCE}",
    )
    pairs = (
        ("as weighed", pour.weighed, row.porosity),
        ("cut at the lid", pour.geometric, row.porosity_geometric),
    )
    return [
        Check(setting, quantity, ours, theirs, target, abs(ours.mean - theirs) <= POROSITY_TOLERANCE)
        for quantity, ours, theirs in pairs
    ]
