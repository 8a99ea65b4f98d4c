"""A start as two inertias joined by a torque law: J1 w1' = motor - coupling, J2 w2' = coupling - load."""

import math
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.integrate import solve_ivp

from dem.errors import SimulationError
from dem.system import Floats
from experiments.case.schema import RPM
from experiments.machine.bodies import fill_inertia
from experiments.machine.couplings import CREEP, Law
from experiments.machine.drive_train import DriveTrain, last_fall_to_zero, lock_up_time
from experiments.machine.heat import BODIES, Network, by_body

UP_TO_SPEED = 0.98
"""Of the drum's final speed."""
SETTLED = 1e-3
"""A start is over if the drum gains less than this share of its speed in the last tenth of the time."""
WORKING_SLIP = 0.5
"""A coupling that never locks has still started its load if it ends below this slip."""
THERMAL_SAMPLES = 400


class Motion(NamedTuple):
    """Speeds in rad/s, and energies in J since switching on. Each is one value, or one for each time."""

    rotor: Any
    drum: Any
    motor: Any  # work at the shaft
    load: Any
    heat: Any  # in the coupling
    drawn: Any  # from the supply


@dataclass(frozen=True, eq=False)
class RunUp:
    """One coupling's start. Every coupling is given the ball clutch's inertias and heat capacities."""

    train: DriveTrain
    law: Law
    heat_shares: Floats  # what each of BODIES takes
    locks: bool = True

    def motion(self, time: float | Floats) -> Motion:
        return Motion(*self._solution.sol(time))

    @cached_property
    def slip_time(self) -> float | None:
        """Until the speeds agree within 1 %, in s; None if they never do."""
        time = self._fine_times
        motion = self.motion(time)
        return lock_up_time(self.train.case, time, motion.rotor, motion.drum) if self.locks else None

    @cached_property
    def run_up_time(self) -> float | None:
        """Until the load has 98 % of its final speed, in s; None if the start fails or takes too long."""
        time, motor = self._fine_times, self.train.motor
        motion = self.motion(time)
        rotor, drum = motion.rotor[-1], motion.drum[-1]
        gripped = self.slip_time is not None if self.locks else drum > (1 - WORKING_SLIP) * rotor
        late = drum - self.motion(0.9 * time[-1]).drum > SETTLED * drum
        if not gripped or late or (motor and rotor < motor.breakdown_speed):
            return None
        return last_fall_to_zero(time, UP_TO_SPEED * drum - motion.drum)

    @property
    def duration(self) -> float:
        """What the summary covers: the start, or all of transient.max_time_s if that fails."""
        if self.run_up_time is None:
            return self.train.case.transient.max_time_s
        return max(self.run_up_time, self.slip_time or 0.0)

    def series(self, time: Floats) -> dict[str, Floats]:
        """Everything against `time`, which rises from 0; each key names its unit."""
        motion, motor = self.motion(time), self.train.motor
        columns = {
            "time_s": time,
            "rotor_speed_rpm": motion.rotor / RPM,
            "drum_speed_rpm": motion.drum / RPM,
            "torque_nm": np.vectorize(self.law)(time, motion.rotor, motion.drum),
            "current_a": np.vectorize(motor.current)(motion.rotor) if motor else np.full(len(time), np.nan),
            "energy_drawn_j": motion.drawn,
            "heat_j": motion.heat,
        }
        rises = self._network.rises(time, np.outer(motion.heat, self.heat_shares))
        ambient = self.train.case.thermal.ambient_c
        return columns | {f"{body}_c": ambient + rise for body, rise in zip(BODIES, rises.T, strict=True)}

    @cached_property
    def summary(self) -> dict[str, Any]:
        time = np.linspace(0, self.duration, THERMAL_SAMPLES)
        motion = self.motion(time)
        end, final = Motion(*(float(values[-1]) for values in motion)), Motion(*self._solution.y[:, -1])
        rises = self._network.rises(time, np.outer(motion.heat, self.heat_shares))
        stored = self._kinetic(end) - self._kinetic(self.motion(0.0))
        starts = self._starts_per_hour(time, rises)
        return {
            "started": self.run_up_time is not None,
            "slip_time_s": self.slip_time,
            "run_up_time_s": self.run_up_time,
            "duration_s": self.duration,
            "rotor_speed_rpm": float(final.rotor / RPM),
            "drum_speed_rpm": float(final.drum / RPM),
            **self._currents(),
            "mean_power_w": end.drawn / self.duration,
            "energy_j": {
                "drawn": end.drawn,
                "motor_loss": end.drawn - end.motor,
                "motor": end.motor,
                "load": end.load,
                "stored": stored,
                "heat": end.heat,
                "residual": end.motor - end.load - stored - end.heat,
            },
            "temperature_rise_k": by_body(rises.max(axis=0)),
            "starts_per_hour": starts,
            "why_no_starts": self._why_no_starts(rises) if starts == 0 else None,
        }

    def _currents(self) -> Mapping[str, float | None]:
        if not (motor := self.train.motor):
            return {"peak_current_a": None, "high_current_time_s": None}
        time = self._fine_times
        current = np.vectorize(motor.current)(self.motion(time).rotor)
        high = np.trapezoid((current > 2 * motor.rated_current).astype(float), time)
        return {"peak_current_a": float(current.max()), "high_current_time_s": float(high)}

    def _starts_per_hour(self, time: Floats, rises: Floats) -> float | None:
        """As the coupling's heat allows; the motor has a limit of its own."""
        if not self.heat_shares.any():
            return None
        if self.run_up_time is None:
            return 0.0
        room = self.train.case.thermal.allowed_rise_k - self._running_rises
        return 3600 / self._network.shortest_period(time, rises, room)

    def _why_no_starts(self, rises: Floats) -> str:
        case, rise = self.train.case, rises.max()
        if self.run_up_time is None:
            end, (rotor, drum, *_) = self._solution.t[-1], self._solution.y[:, -1]
            carried, load = self.law(end, rotor, drum), self.train.load_torque(case.drive.speed)
            if carried < load:
                return f"it carries only {carried:.3g} N m, and the load at full speed takes {load:.3g} N m"
            return f"the load is not up to speed within transient.max_time_s = {case.transient.max_time_s:g}"
        limit = f"past thermal.allowed_rise_k = {case.thermal.allowed_rise_k:g}"
        if rise >= case.thermal.allowed_rise_k:
            return f"a single start from cold heats it by {rise:.0f} K, {limit}"
        return (
            f"its slip in steady running keeps it {self._running_rises.max():.0f} K above the air, and a "
            f"start adds {rise:.0f} K, {limit}"
        )

    @cached_property
    def _running_rises(self) -> Floats:
        """Of BODIES, in K, from the heat that is still made once the start is over."""
        running = self._rates(self._solution.t[-1], self._solution.y[:, -1]).heat
        return self._network.steady_rises(running * self.heat_shares)

    @cached_property
    def _network(self) -> Network:
        return Network.of(self.train.case)

    @cached_property
    def _input_inertia(self) -> float:
        """The balls turn with the rotor."""
        return self.train.input_inertia + fill_inertia(self.train.case)

    def _kinetic(self, motion: Motion) -> float:
        return float(self._input_inertia * motion.rotor**2 + self.train.output_inertia * motion.drum**2) / 2

    def _rates(self, time: float, values: Floats) -> Motion:
        train, motor, (rotor, drum, *_) = self.train, self.train.motor, values.tolist()
        carried = self.law(time, rotor, drum)
        load = train.load_torque(drum) * math.tanh(drum / (CREEP * train.case.drive.speed))
        driving = motor.torque(rotor) if motor else carried
        return Motion(
            rotor=(driving - carried) / self._input_inertia,
            drum=(carried - load) / train.output_inertia,
            motor=driving * rotor,
            load=load * drum,
            heat=carried * (rotor - drum),
            drawn=motor.power(rotor) if motor else driving * rotor,
        )

    @cached_property
    def _solution(self) -> Any:
        """Sticking makes the equations stiff, and a stiff solver crosses the steady end in a few steps."""
        case = self.train.case
        full, energy = case.drive.speed, self._input_inertia * case.drive.speed**2
        with warnings.catch_warnings(action="ignore"):
            solution = solve_ivp(
                self._rates,
                (0.0, case.transient.max_time_s),
                Motion(0.0 if self.train.motor else full, 0.0, 0.0, 0.0, 0.0, 0.0),
                method="LSODA",
                dense_output=True,
                rtol=1e-9,
                atol=1e-9 * np.array(Motion(full, full, energy, energy, energy, energy)),
            )
        if not solution.success:
            raise SimulationError(f"the start could not be integrated: {solution.message}")
        return solution

    @cached_property
    def _fine_times(self) -> Floats:
        """The solver's own steps, which crowd where things happen, each cut in eight."""
        steps = self._solution.t
        return np.interp(np.arange(8 * len(steps) - 7) / 8, np.arange(len(steps)), steps)
