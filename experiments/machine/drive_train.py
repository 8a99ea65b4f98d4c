"""What turns on each side of the clutch, and when the two sides count as locked."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from dem.system import Floats
from experiments.case import Case
from experiments.case.schema import RPM
from experiments.machine.bodies import Body, drum_body, rotor_body
from experiments.machine.motor import InductionMotor, motor_inertia, rated_torque

LOCKED_SLIP = 0.01
"""The shafts are locked while their speeds differ by less than this share of drive.speed_rpm."""
USUAL_LOAD = 0.8
"""Of the motor's rated torque."""
SHARE_AT_REST = {"constant": 1.0, "pump": 0.1, "fan": 0.0}
"""Of each load's torque; the rest goes as the square of speed. The pump's is its seals' drag (assumed)."""


def members(case: Case) -> tuple[str, str]:
    """The input and the output."""
    return ("rotor", "drum") if case.drive.input == "rotor" else ("drum", "rotor")


def member_body(case: Case, member: str) -> Body:
    return rotor_body(case) if member == "rotor" else drum_body(case)


@dataclass(frozen=True)
class DriveTrain:
    case: Case
    motor: InductionMotor | None  # None holds the input's speed
    input_inertia: float  # kg m2: the motor and the member that it drives, without the balls
    output_inertia: float  # the other member and the load

    @classmethod
    def of(cls, case: Case) -> Self:
        driving, driven = (member_body(case, member) for member in members(case))
        return cls(
            case,
            InductionMotor.of(case) if case.motor.kind == "induction" else None,
            motor_inertia(case) + driving.inertia,
            case.load.inertia_kg_m2 + driven.inertia,
        )

    def load_torque(self, speed: float) -> float:
        """The size, in N m, of the torque that resists the output. A table is level beyond its ends."""
        load = self.case.load
        if load.table is not None:
            return float(np.interp(abs(speed) / RPM, *np.transpose(load.table)))
        rated = USUAL_LOAD * rated_torque(self.case) if load.torque_nm is None else load.torque_nm
        at_rest = SHARE_AT_REST[load.kind]
        return rated * (at_rest + (1 - at_rest) * (speed / self.case.drive.speed) ** 2)


def last_fall_to_zero(time: Floats, excess: Floats) -> float | None:
    """When `excess` last fell through zero: 0 if it was never above, None if it still is."""
    above = np.flatnonzero(excess > 0)
    if not len(above):
        return 0.0
    if (last := above[-1]) == len(time) - 1:
        return None
    return float(np.interp(0.0, excess[[last + 1, last]], time[[last + 1, last]]))


def lock_up_time(case: Case, time: Floats, input_speed: Floats, output_speed: Floats) -> float | None:
    """When slipping ended, in s; None if it has not, or if the shafts agree only because both stand still."""
    margin = LOCKED_SLIP * case.drive.speed
    return last_fall_to_zero(time, input_speed - output_speed - margin) if output_speed[-1] > margin else None
