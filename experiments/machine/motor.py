"""A three-phase induction motor from its nameplate, as the clutch's rotor feels it through any belt."""

import math
from dataclasses import dataclass
from typing import Self

from dem.errors import InputError
from experiments.case import Case
from experiments.case.usual_motor import rated_slip

LARGEST_BREAKDOWN_SLIP = 0.9


def rated_torque(case: Case) -> float:
    """In N m, at the rotor."""
    return case.motor.power_kw * 1e3 / case.drive.speed


def belt_ratio(case: Case) -> float:
    """Motor speed over rotor speed."""
    return case.motor.speed_rpm / case.drive.speed_rpm


def motor_inertia(case: Case) -> float:
    """In kg m2, at the rotor. The estimate, 2.2e-4 T^1.3, is an assumed scale for cage rotors."""
    own, ratio = case.motor.inertia_kg_m2, belt_ratio(case)
    return (2.2e-4 * (rated_torque(case) / ratio) ** 1.3 if own is None else own) * ratio**2


@dataclass(frozen=True)
class InductionMotor:
    """Steady-state curves against the slip s = 1 - w/ws. Electrical transients are left out."""

    synchronous_speed: float  # rad/s
    breakdown_slip: float
    breakdown_torque: float  # N m
    starting_torque: float
    rated_current: float  # A
    magnetising_current: float
    starting_current: float
    knee_slip: float  # where the rotor's current levels off
    other_losses: float  # W at the rated point, outside the rotor's bars

    @classmethod
    def of(cls, case: Case) -> Self:
        plate, torque = case.motor, rated_torque(case)
        slip = _rated_slip(case)
        peak = plate.breakdown_torque_ratio
        breakdown_slip = slip * (peak + math.sqrt(peak**2 - 1))
        sine = math.sqrt(1 - plate.power_factor**2)
        load_over_start = plate.power_factor / math.sqrt(plate.starting_current_ratio**2 - sine**2)
        if breakdown_slip > LARGEST_BREAKDOWN_SLIP or load_over_start <= slip:
            raise InputError(
                f"motor.speed_rpm = {plate.speed_rpm:g} is {slip:.0%} below the synchronous speed at "
                f"motor.frequency_hz = {plate.frequency_hz:g}, too far for its torque and current ratios: "
                "check the nameplate, and whether it is for 50 or 60 Hz"
            )
        if plate.starting_torque_ratio > peak:
            raise InputError(
                f"motor.starting_torque_ratio = {plate.starting_torque_ratio:g} is above "
                f"motor.breakdown_torque_ratio = {peak:g}, the largest torque: raise that too"
            )
        if plate.efficiency > 1 - slip:
            raise InputError(
                f"motor.efficiency = {plate.efficiency:g} is impossible at a slip of {slip:.1%}: "
                f"it must be under {1 - slip:.3f}"
            )
        drawn = plate.power_kw * 1e3 / plate.efficiency
        current = drawn / (math.sqrt(3) * plate.voltage_v * plate.power_factor)
        synchronous_speed = case.drive.speed / (1 - slip)
        return cls(
            synchronous_speed=synchronous_speed,
            breakdown_slip=breakdown_slip,
            breakdown_torque=peak * torque,
            starting_torque=plate.starting_torque_ratio * torque,
            rated_current=current,
            magnetising_current=sine * current,
            starting_current=plate.starting_current_ratio * current,
            knee_slip=slip * math.sqrt((1 - load_over_start**2) / (load_over_start**2 - slip**2)),
            other_losses=drawn - torque * synchronous_speed,
        )

    @property
    def breakdown_speed(self) -> float:
        return self.synchronous_speed * (1 - self.breakdown_slip)

    @property
    def steepest_slope(self) -> float:
        """-dT/dw at synchronous speed, in N m s."""
        return 2 * self.breakdown_torque / (self.breakdown_slip * self.synchronous_speed)

    def torque(self, speed: float) -> float:
        """Kloss's T = 2 Tb/(s/sb + sb/s); past breakdown a parabola bends it to the starting torque."""
        slip = self._slip(speed)
        past = max(slip - self.breakdown_slip, 0.0) / (1 - self.breakdown_slip)
        return self._kloss(slip) + past**2 * (self.starting_torque - self._kloss(1.0))

    def current(self, speed: float) -> float:
        """The line current in A: I^2 = I0^2 + I2^2, with I2 going as s/sqrt(s^2 + knee^2)."""
        slip, idle = self._slip(speed), self.magnetising_current**2
        share = slip**2 * (1 + self.knee_slip**2) / (slip**2 + self.knee_slip**2)
        return math.sqrt(idle + share * (self.starting_current**2 - idle))

    def power(self, speed: float) -> float:
        """Drawn, in W: the air gap's T ws, and other losses of which half go as I^2 (assumed)."""
        losses = 0.5 * self.other_losses * (1 + (self.current(speed) / self.rated_current) ** 2)
        return self.torque(speed) * self.synchronous_speed + losses

    def _slip(self, speed: float) -> float:
        return min(1 - speed / self.synchronous_speed, 1.0)

    def _kloss(self, slip: float) -> float:
        return 2 * self.breakdown_torque * slip * self.breakdown_slip / (slip**2 + self.breakdown_slip**2)


def _rated_slip(case: Case) -> float:
    plate = case.motor
    if (slip := rated_slip(plate.speed_rpm, plate.frequency_hz)) is None:
        raise InputError(
            f"motor.speed_rpm = {plate.speed_rpm:g} is no rated speed of an induction motor at "
            f"motor.frequency_hz = {plate.frequency_hz:g}: give the nameplate's, a little under synchronous"
        )
    return slip
