"""Rigs in which a motor turns the input and the output turns a load."""

from functools import cached_property

import numpy as np

from dem.physics.shafts import Shaft
from dem.system import Floats
from experiments.case import Case
from experiments.machine.drive_train import DriveTrain, members
from experiments.rigs.transients.free_shafts import FreeShaftRig, check_inertia

RESPONSE_SHARE = 0.4
"""Motor and load torques are held for at most this share of the time in which they settle a speed."""


class DrivenRig(FreeShaftRig):
    @classmethod
    def check(cls, case: Case) -> None:
        super().check(case)
        train, (driving, driven) = DriveTrain.of(case), members(case)
        if train.motor:
            check_inertia(case, train.input_inertia, driving, "motor.inertia_kg_m2")
        check_inertia(case, train.output_inertia, driven, "load.inertia_kg_m2")

    @cached_property
    def train(self) -> DriveTrain:
        return DriveTrain.of(self.case)

    @cached_property
    def holding_time(self) -> float:
        """How long, in s, the shafts' torques may go without an update."""
        train = self.train
        speeds, step = np.linspace(0, 1.1 * self.case.drive.speed, 100, retstep=True)
        load_slope = np.abs(np.diff([train.load_torque(speed) for speed in speeds])).max() / step
        motor_slope = train.motor.steepest_slope if train.motor else 0.0
        rate = max(motor_slope / train.input_inertia, load_slope / train.output_inertia)
        return float(1 / max(1 / self.sample_time, rate / RESPONSE_SHARE))

    def driven_input(self) -> Shaft:
        """Free under the motor's torque. A constant-speed motor brings it to speed in one revolution."""
        train, speed = self.train, self.input_speed
        if train.motor:
            return Shaft(inverse_inertia=1 / train.input_inertia, torque=train.motor.torque(speed))
        full = self.case.drive.speed
        return Shaft(min(full / self.period, (full - speed) / self.holding_time))

    def loaded_output(self) -> Shaft:
        train = self.train
        return Shaft(inverse_inertia=1 / train.output_inertia, brake=train.load_torque(self.output_speed))

    def before(self, name: str, rows: np.ndarray) -> Floats:
        """A shaft's speed or angle as each of those samples began."""
        return np.concatenate([[0.0], self.series[name]])[rows]

    def mean(self, values: Floats, rows: np.ndarray) -> float:
        return float(np.average(values, weights=self.series.durations[rows]))
