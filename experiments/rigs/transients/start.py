"""A start from rest: the balls fall to the bottom of their chambers, and the motor is switched on."""

import math
from typing import Any

import numpy as np

from dem.engines.interface import Stretch
from dem.system import State
from dem.time_step import rate_in_impact
from experiments.case import Case
from experiments.case.schema import MM, RPM
from experiments.machine.drive_train import LOCKED_SLIP, DriveTrain, lock_up_time
from experiments.rigs import clutch
from experiments.rigs.transients.driven import DrivenRig

SETTLING = 3.0
"""In the times that a ball takes to fall one drum radius."""
LOCKED_WAIT, SLIPPING_WAIT = 3, 12
"""Revolutions without a change of speed that end the start."""
STEADY_GAIN = 0.002
"""A shaft is steady once it gains less than this share of its speed in a wait."""
STILL = 1e-9
"""Of the full speed. An output that no friction drives gains no more than this, by rounding."""


class Start(DrivenRig):
    kind = "start"
    phases = ("at rest", "starting")

    @classmethod
    def usual_revolutions(cls, case: Case) -> float:
        speed, sliding = case.drive.speed, clutch.sliding_torque(case)
        seconds = DriveTrain.of(case).output_inertia * speed / max(0.8 * sliding, 1e-12)
        return (_settling_time(case) + min(seconds, case.transient.max_time_s)) * speed / (2 * math.pi) + 5

    def phase_is_over(self) -> bool:
        if self.phase == "at rest":
            return self.phase_time >= _settling_time(self.case)
        return self.phase_time >= self.case.transient.max_time_s or self._is_steady()

    def phase_stretch(self) -> Stretch:
        case = self.case
        if self.phase == "starting":
            return self.turn(self.holding_time, self.driven_input(), self.loaded_output())
        fall = math.sqrt(4 * case.drive.gravity_m_s2 * case.drum.radius_mm * MM)
        return self.stretch(self.sample_time, 2 * rate_in_impact(self.system, fall), clutch.gravity(case))

    def summarise(self, state: State) -> dict[str, Any]:
        from experiments.rigs.bed_summary import summarise_bed

        rows, series, motor = self.samples_of("starting"), self.series, self.train.motor
        time = np.cumsum(series.durations[rows])
        slip_time = lock_up_time(self.case, time, *self.speeds(rows))
        bed = summarise_bed(self, state, window=len(rows))
        return {
            "steady": self._is_steady(),
            "locked": slip_time is not None,
            "slip_time_s": slip_time,
            "duration_s": float(time[-1]),
            "rotor_speed_rpm": self.frame.rotor_speed / RPM,
            "drum_speed_rpm": self.frame.drum_speed / RPM,
            "peak_current_a": motor and max(map(motor.current, self.before(f"{self.input}_speed", rows))),
            **bed,
            "drive_energy_j": self._drive_energy(rows, bed["energy_j"]),
        }

    def _drive_energy(self, rows: np.ndarray, balls: dict[str, float]) -> dict[str, float]:
        """The motor's work against all that it became, each found on its own."""
        train, series = self.train, self.series
        input_turn, output_turn = (
            series[n][rows] - self.before(n, rows) for n in (f"{self.input}_angle", f"{self.output}_angle")
        )
        input_kinetic = 0.5 * train.input_inertia * self.input_speed**2
        if train.motor:
            work = input_turn @ [
                train.motor.torque(speed) for speed in self.before(f"{self.input}_speed", rows)
            ]
        else:
            walls = self.shape.groups["vanes" if self.input == "rotor" else "total"]
            work = series["wall_work"][rows][..., walls].sum() + input_kinetic
        load = np.abs(output_turn) @ [
            train.load_torque(speed) for speed in self.before(f"{self.output}_speed", rows)
        ]
        became = {
            "load": float(load),
            "stored": input_kinetic + 0.5 * train.output_inertia * self.output_speed**2 + balls["stored"],
            "heat": balls["heat"],
        }
        return {"motor": float(work), **became, "residual": float(work) - sum(became.values())}

    def _is_steady(self) -> bool:
        """Locked at a steady speed, or slipping with an output that gains no more."""
        if self.phase_revolutions < LOCKED_WAIT + 1:
            return False
        full, (driving, driven) = self.case.drive.speed, self.speeds()
        last = slice(-self.samples_in_last(LOCKED_WAIT), None)
        if np.abs(driving[last] - driven[last]).max() < LOCKED_SLIP * full < driven[-1]:
            return bool(abs(driven[-1] - driven[last][0]) < STEADY_GAIN * driven[-1])
        if self.phase_revolutions < 2 * SLIPPING_WAIT:
            return False
        first = -self.samples_in_last(SLIPPING_WAIT)
        output_gains = abs(driven[-1] - driven[first]) > max(STEADY_GAIN * abs(driven[-1]), STILL * full)
        return not output_gains and bool(driving[-1] - driving[first] <= STEADY_GAIN * abs(driving[-1]))


def _settling_time(case: Case) -> float:
    gravity = case.drive.gravity_m_s2
    return SETTLING * math.sqrt(2 * case.drum.radius_mm * MM / gravity) if gravity else 0.0
