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
"""Of the full speed. A drum that no friction drives gains no more than this, by rounding."""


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
            return self.turn(self.holding_time, self.driven_rotor(), self.loaded_drum())
        fall = math.sqrt(4 * case.drive.gravity_m_s2 * case.drum.radius_mm * MM)
        return self.stretch(self.sample_time, 2 * rate_in_impact(self.system, fall), clutch.gravity(case))

    def summarise(self, state: State) -> dict[str, Any]:
        from experiments.rigs.bed_summary import summarise_bed

        rows, series, motor = self.samples_of("starting"), self.series, self.train.motor
        time = np.cumsum(series.durations[rows])
        rotor, drum = series["rotor_speed"][rows], series["drum_speed"][rows]
        slip_time = lock_up_time(self.case, time, rotor, drum)
        bed = summarise_bed(self, state, window=len(rows))
        return {
            "steady": self._is_steady(),
            "locked": slip_time is not None,
            "slip_time_s": slip_time,
            "duration_s": float(time[-1]),
            "rotor_speed_rpm": float(rotor[-1] / RPM),
            "drum_speed_rpm": float(drum[-1] / RPM),
            "peak_current_a": motor and max(map(motor.current, self.before("rotor_speed", rows))),
            **bed,
            "drive_energy_j": self._drive_energy(rows, bed["energy_j"]),
        }

    def _drive_energy(self, rows: np.ndarray, balls: dict[str, float]) -> dict[str, float]:
        """The motor's work against all that it became, each found on its own."""
        train, series, frame = self.train, self.series, self.frame
        rotor_turn, drum_turn = (
            series[n][rows] - self.before(n, rows) for n in ("rotor_angle", "drum_angle")
        )
        rotor_kinetic = 0.5 * train.input_inertia * frame.rotor_speed**2
        if train.motor:
            work = rotor_turn @ [train.motor.torque(speed) for speed in self.before("rotor_speed", rows)]
        else:
            work = series["wall_work"][rows][..., self.shape.groups["vanes"]].sum() + rotor_kinetic
        load = np.abs(drum_turn) @ [train.load_torque(speed) for speed in self.before("drum_speed", rows)]
        became = {
            "load": float(load),
            "stored": rotor_kinetic + 0.5 * train.output_inertia * frame.drum_speed**2 + balls["stored"],
            "heat": balls["heat"],
        }
        return {"motor": float(work), **became, "residual": float(work) - sum(became.values())}

    def _is_steady(self) -> bool:
        """Locked at a steady speed, or slipping with a drum that gains no more."""
        if self.phase_revolutions < LOCKED_WAIT + 1:
            return False
        full, rotor, drum = self.case.drive.speed, self.series["rotor_speed"], self.series["drum_speed"]
        last = slice(-self.samples_in_last(LOCKED_WAIT), None)
        if np.abs(rotor[last] - drum[last]).max() < LOCKED_SLIP * full < drum[-1]:
            return bool(abs(drum[-1] - drum[last][0]) < STEADY_GAIN * drum[-1])
        if self.phase_revolutions < 2 * SLIPPING_WAIT:
            return False
        first = -self.samples_in_last(SLIPPING_WAIT)
        drum_gains = abs(drum[-1] - drum[first]) > max(STEADY_GAIN * abs(drum[-1]), STILL * full)
        return not drum_gains and bool(rotor[-1] - rotor[first] <= STEADY_GAIN * abs(rotor[-1]))


def _settling_time(case: Case) -> float:
    gravity = case.drive.gravity_m_s2
    return SETTLING * math.sqrt(2 * case.drum.radius_mm * MM / gravity) if gravity else 0.0
