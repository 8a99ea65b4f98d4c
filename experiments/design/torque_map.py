"""The ball clutch's torque against speed and slip, from a continuum model or from DEM."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from dem.system import Floats
from experiments.batch.task import Outcome
from experiments.case import Case
from experiments.case.schema import RPM
from experiments.design.simulations import Simulations, unsteady_warnings
from experiments.machine.heat import PLACES, WALLS, wear_per_joule
from experiments.models.continuum import TorqueModel, model


@dataclass(frozen=True, eq=False)
class ClutchMap:
    """Torque/w^2 is interpolated between the points and held beyond them, so torque goes as w^2 there."""

    speeds: Floats  # rad/s, rising
    slips: Floats  # rising
    torques: Floats  # (speeds, slips), N m
    heat_shares: dict[str, float]  # of the friction heat, made at each of PLACES
    sliding_shares: dict[str, float]  # of the same, made by sliding on each of WALLS
    warnings: tuple[str, ...]

    @classmethod
    def from_continuum(cls, case: Case, name: TorqueModel) -> Self:
        """The bed slides on the drum, so the torque at `drive.slip` stands for that at any slip."""
        estimate = model(case, fill_from="mass")
        torque = estimate.torque(name)
        inner = torque.inner / torque.total
        shares = {"inner": inner, "sides": 1 - inner, "vanes": 0.0}
        speeds, torques = np.array([case.drive.speed]), np.array([[torque.total]])
        return cls(speeds, np.ones(1), torques, {**shares, "balls": 0.0}, shares, estimate.warnings_of(name))

    @classmethod
    def from_dem(cls, case: Case, simulations: Simulations) -> Self:
        grid = case.torque_map
        cases = [
            case.changed({"drive.speed_rpm": share * case.drive.speed_rpm, "drive.slip": slip})
            for share in sorted(set(grid.speeds))
            for slip in sorted(set(grid.slips))
        ]
        return cls.from_outcomes(simulations.torque_tests(cases))

    @classmethod
    def from_outcomes(cls, outcomes: Sequence[Outcome]) -> Self:
        """Torque tests in order of speed, then slip. Each counts in the shares by its friction power."""
        speeds, slips = (
            np.unique([getattr(o.case.drive, key) for o in outcomes]) for key in ("speed", "slip")
        )
        torques = np.reshape([o.summary["torque_nm"]["total"] for o in outcomes], (len(speeds), len(slips)))

        def summed(key: str, name: str) -> float:
            return sum(outcome.summary[key][name] for outcome in outcomes)

        power, per_joule = summed("friction_power_w", "total"), wear_per_joule(outcomes[0].case)
        heat = {place: summed("friction_power_w", place) / power for place in PLACES}
        sliding = {wall: summed("wear_mm3_per_h", wall) / (3600 * per_joule * power) for wall in WALLS}
        return cls(speeds, slips, np.maximum(torques, 0.0), heat, sliding, unsteady_warnings(outcomes))

    def torque(self, rotor_speed: float, drum_speed: float) -> float:
        """The most that the clutch carries, in N m."""
        slip = abs(1 - drum_speed / rotor_speed) if rotor_speed else 1.0
        at_slip = [np.interp(slip, self.slips, row) for row in self.torques]
        return rotor_speed**2 * float(np.interp(rotor_speed, self.speeds, at_slip / self.speeds**2))

    @property
    def summary(self) -> dict[str, Any]:
        return {
            "speeds_rpm": (self.speeds / RPM).round(9).tolist(),
            "slips": self.slips.tolist(),
            "torque_nm": self.torques.tolist(),
            "heat_shares": self.heat_shares,
        }
