"""The ball clutch's torque against speed and slip, from a continuum model or from DEM."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np

from dem.system import Floats
from experiments.batch.task import Outcome
from experiments.case import Case
from experiments.case.schema import MM, RPM
from experiments.design.simulations import Simulations, unsteady_warnings
from experiments.machine.contacts import friction_points, sliding_friction
from experiments.machine.heat import PLACES, WALLS, wear_per_joule
from experiments.models.continuum import TorqueModel, model

MOST_ADDED_SLIPS = 3


@dataclass(frozen=True, eq=False)
class ClutchMap:
    """Torque/w^2 is interpolated between the points and held beyond them, so torque goes as w^2 there."""

    speeds: Floats  # rad/s, rising
    slips: Floats  # rising
    torques: Floats  # (speeds, slips), N m
    heat_shares: dict[str, float]  # of the friction heat, made at each of PLACES
    sliding_shares: dict[str, float]  # of the same, made by sliding on each of WALLS
    warnings: tuple[str, ...]
    breakaway: Floats | None = None  # (speeds,), N m, where static friction was simulated

    @classmethod
    def from_continuum(cls, case: Case, name: TorqueModel) -> Self:
        """The bed slides on the drum, so only a friction table makes the torque follow the slip."""
        estimate = model(case, fill_from="mass")
        torque = estimate.torque(name)
        inner = torque.inner / torque.total if torque.total else 1.0
        shares = {"inner": inner, "sides": 1 - inner, "vanes": 0.0}
        grid = np.array([case.drive.speed]), np.ones(1), np.array([[torque.total]])
        if len(friction_points(case, "inner")) > 1:
            grid = _tabled_torques(case, name)
        return cls(*grid, {**shares, "balls": 0.0}, shares, estimate.warnings_of(name))

    @classmethod
    def from_dem(cls, case: Case, simulations: Simulations) -> Self:
        speeds = [
            case.changed({"drive.speed_rpm": share * case.drive.speed_rpm})
            for share in sorted(set(case.torque_map.speeds))
        ]
        cases = [each.changed({"drive.slip": slip}) for each in speeds for slip in _slips(case)]
        if case.contact.static_friction is None:
            return cls.from_outcomes(simulations.torque_tests(cases))
        tests = simulations.torque_tests(speeds, "breakaway")  # First, since these may be refused.
        found = cls.from_outcomes(simulations.torque_tests(cases))
        return replace(found, breakaway=np.array([test.summary["breakaway_torque_nm"] for test in tests]))

    @classmethod
    def from_outcomes(cls, outcomes: Sequence[Outcome]) -> Self:
        """Torque tests in order of speed, then slip. Each counts in the shares by its friction power."""
        speeds, slips = (
            np.unique([getattr(o.case.drive, key) for o in outcomes]) for key in ("speed", "slip")
        )
        torques = np.reshape([o.summary["torque_nm"]["total"] for o in outcomes], (len(speeds), len(slips)))

        def summed(key: str, name: str) -> float:
            return sum(outcome.summary[key][name] for outcome in outcomes)

        power = summed("friction_power_w", "total")
        heat = {place: summed("friction_power_w", place) / power for place in PLACES}
        sliding = {wall: sum(_sliding_power(o, wall) for o in outcomes) / power for wall in WALLS}
        return cls(speeds, slips, np.maximum(torques, 0.0), heat, sliding, unsteady_warnings(outcomes))

    def torque(self, rotor_speed: float, drum_speed: float) -> float:
        """What the clutch carries while it slips, in N m."""
        slip = abs(1 - drum_speed / rotor_speed) if rotor_speed else 1.0
        at_slip = [np.interp(slip, self.slips, row) for row in self.torques]
        return rotor_speed**2 * float(np.interp(rotor_speed, self.speeds, at_slip / self.speeds**2))

    def holding_torque(self, rotor_speed: float) -> float:
        """The most that it carries while it is locked, in N m."""
        sliding = self.torque(rotor_speed, rotor_speed)
        if self.breakaway is None:
            return sliding
        return max(
            sliding,
            rotor_speed**2 * float(np.interp(rotor_speed, self.speeds, self.breakaway / self.speeds**2)),
        )

    def fall(self, rotor_speed: float, drum_speed: float) -> float:
        """How steeply the torque falls as the drum slows, in N m s/rad."""
        step = 1e-6 * self.speeds[-1]
        return (self.torque(rotor_speed, drum_speed) - self.torque(rotor_speed, drum_speed - step)) / step

    @property
    def summary(self) -> dict[str, Any]:
        return {
            "speeds_rpm": (self.speeds / RPM).round(9).tolist(),
            "slips": self.slips.tolist(),
            "torque_nm": self.torques.tolist(),
            "heat_shares": self.heat_shares,
            **({} if self.breakaway is None else {"breakaway_nm": self.breakaway.tolist()}),
        }


def _sliding_power(outcome: Outcome, wall: str) -> float:
    per_joule = wear_per_joule(outcome.case, wall)
    return outcome.summary["wear_mm3_per_h"][wall] / (3600 * per_joule) if per_joule else 0.0


def _knot_slips(case: Case) -> Floats:
    """The slips at which the rim slides at the speeds of the friction table."""
    speeds = np.array([speed for speed, _ in friction_points(case, "inner")])
    return speeds / (case.drive.speed * case.drum.radius_mm * MM)


def _slips(case: Case) -> list[float]:
    """The case's. Unless it names them, a few of the friction table's points join the usual ones."""
    slips, knots = set(case.torque_map.slips), _knot_slips(case)
    knots = knots[(knots >= 0.001) & (knots < 1)]
    if "slips" not in case.torque_map.model_fields_set and len(knots):
        chosen = knots[np.linspace(0, len(knots) - 1, MOST_ADDED_SLIPS).round().astype(int)]
        slips |= {float(f"{slip:.2g}") for slip in chosen}
    return sorted(slips)


def _tabled_torques(case: Case, name: TorqueModel) -> tuple[Floats, Floats, Floats]:
    """Speeds, slips and torques. The friction, and so torque/w^2, follows the sliding speed alone."""
    knots = _knot_slips(case)
    known = np.unique([0.0, *knots[knots < 1], case.drive.slip, 1.0])
    between = {"contact.friction": sliding_friction(case, "balls"), "contact.static_friction": None}
    torques = [
        model(case, {**between, "contact.wall_friction": mu}, fill_from="mass").torque(name).total
        for mu in sliding_friction(case, "inner", known).tolist()
    ]
    shares = np.linspace(0.2, 1, 5)
    slips = np.unique(np.minimum(np.outer(known, 1 / shares), 1.0))
    return (
        shares * case.drive.speed,
        slips,
        shares[:, None] ** 2 * np.interp(np.outer(shares, slips), known, torques),
    )
