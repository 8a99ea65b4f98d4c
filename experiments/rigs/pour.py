"""The porosity experiment: pour into the ring, tap if asked, strike off at the lid, and weigh."""

import math
from typing import Any

import numpy as np

from dem.engines.interface import Stretch
from dem.physics.algebra import Vec3
from dem.system import State, System
from dem.time_step import safe_time_step
from experiments.case import Case
from experiments.case.schema import MM
from experiments.machine.fit import missing_size_warnings
from experiments.rigs import ring
from experiments.rigs.rig import Rig, smallest_ball

# A period is half the time that a ball takes to fall the cloud's height.
SAMPLES_PER_PERIOD = 8
USUAL_POUR, USUAL_TAP, LONGEST_WAIT = 5, 2, 60
REST_SAMPLES = 4
REST_SINKING = 1e-3
"""A bed rests when its heat over REST_SAMPLES is less than it would make by sinking this many diameters."""
CARRIED_WEIGHT = 0.5
"""A bed in flight makes no heat either, so the walls must also carry at least this share of its weight."""


class Pour(Rig):
    kind = "pack"
    phases = ("pour", "tap", "settle")
    wall_names = ring.WALL_NAMES

    @classmethod
    def check(cls, case: Case) -> None:
        ring.check_ring(case)

    @classmethod
    def size(cls, case: Case) -> tuple[int, float, float]:
        ball = smallest_ball(case, ring.stiffness_scale(case))
        dt = case.solver.time_step_scale * safe_time_step(ball, ring.expected_rate(case, ball))
        periods = USUAL_POUR + USUAL_TAP * case.packing.taps
        return case.packing.pours * sum(ring.pour_counts(case)), periods * _period(case) / dt, periods

    @classmethod
    def stiffness_scale(cls, case: Case) -> float:
        return ring.stiffness_scale(case)

    @classmethod
    def build(cls, case: Case) -> tuple[System, State]:
        return ring.filled_ring(case)

    @property
    def period(self) -> float:
        return _period(self.case)

    def next_stretch(self) -> Stretch | None:
        rate = ring.expected_rate(self.case, self.system)
        if self.phase == "tap":
            self.enter("settle")
        elif self._is_at_rest() or self.phase_samples >= LONGEST_WAIT * SAMPLES_PER_PERIOD:
            if self._taps_done() == self.case.packing.taps:
                return None
            self.enter("tap")
            # Jerking the ring down at 2 g for a time t reverses gravity in it, and lifts the bed by g t^2.
            jerk = math.sqrt(self.case.packing.tap_lift_mm * MM / ring.GRAVITY)
            return self.stretch(jerk, rate, Vec3(0.0, 0.0, ring.GRAVITY))
        return self.stretch(self.period / SAMPLES_PER_PERIOD, rate, Vec3(0.0, 0.0, -ring.GRAVITY))

    def fraction_done(self) -> float:
        usual = USUAL_POUR if self.phase == "pour" else USUAL_TAP
        this = max(usual - self.phase_samples / SAMPLES_PER_PERIOD, 0.5)
        left = this + USUAL_TAP * (self.case.packing.taps - self._taps_done())
        return self.series.samples / (self.series.samples + SAMPLES_PER_PERIOD * left)

    def summarise(self, state: State) -> dict[str, Any]:
        from experiments.rigs.weighing import weigh_pours

        return {
            **weigh_pours(self.case, self.system, state),
            "steady": self._is_at_rest(),
            "interval_samples": self.case.packing.pours,
            "warnings": missing_size_warnings(self.case, [ring.pour_mass(self.case)], "the ring"),
        }

    def _taps_done(self) -> int:
        return int(np.count_nonzero(self.series.get("phase") == self.phases.index("tap")))

    def _is_at_rest(self) -> bool:
        if self.phase_samples < REST_SAMPLES:
            return False
        last, series = slice(-REST_SAMPLES, None), self.series
        weight = ring.GRAVITY * self.system.mass.sum()
        heat = series["pair_heat"][last].sum() + series["wall_heat"][last].sum()
        carried = -series["wall_force"][last, :, :, 2].sum(axis=(1, 2))
        still = heat < REST_SINKING * self.case.balls.mean_diameter * weight
        return bool(still and carried.min() > CARRIED_WEIGHT * weight)


def _period(case: Case) -> float:
    return 0.5 * math.sqrt(2 * ring.cloud_height(case) / ring.GRAVITY)
