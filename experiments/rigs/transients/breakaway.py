"""Türkbay's test: the load on a locked clutch is raised until it slips. The input's speed is held."""

from typing import Any

import numpy as np

from dem.engines.interface import Stretch
from dem.errors import InputError
from dem.physics.shafts import Shaft
from dem.system import Floats, State
from experiments.case import Case
from experiments.machine.drive_train import LOCKED_SLIP, member_body, members
from experiments.rigs.clutch import TORQUE_FLOOR, sliding_torque
from experiments.rigs.transients.free_shafts import (
    PREPARATION,
    FreeShaftRig,
    check_inertia,
    harmless_inertia,
    run_in_revolutions,
)

RUNAWAY_SLIP = 0.1
"""A bed may yield a little and grip again, so the load rises until the slip is past doubt."""
HIGHEST_LOAD = 3.0
"""In full-slip torques."""
SMOOTHING = 0.5
"""Revolutions over which the carried torque is averaged, to pass over the drum's ringing."""


class Breakaway(FreeShaftRig):
    """The output is free with its own inertia alone: more would only delay the slip."""

    kind = "breakaway"
    phases = (*PREPARATION, "locked", "loading")

    @classmethod
    def check(cls, case: Case) -> None:
        super().check(case)
        check_inertia(case, _free_inertia(case), "drum", "housing.wall_thickness_mm")
        if not sliding_torque(case):
            raise InputError("with no wall friction the clutch never locks: raise contact.wall_friction")

    @classmethod
    def usual_revolutions(cls, case: Case) -> float:
        return 3 + run_in_revolutions(case) + 1.2 * case.transient.loading_revolutions

    def phase_is_over(self) -> bool:
        if self.phase != "loading":
            return self.preparation_is_over()
        slipping = self.output_speed < (1 - RUNAWAY_SLIP) * self.input_speed
        return slipping or self.phase_revolutions >= HIGHEST_LOAD * self.case.transient.loading_revolutions

    def phase_stretch(self) -> Stretch:
        if self.phase != "loading":
            return self.preparation_stretch()
        output = Shaft(inverse_inertia=1 / _free_inertia(self.case), brake=self._load(self.phase_samples))
        return self.turn(self.sample_time, Shaft(), output)

    def summarise(self, state: State) -> dict[str, Any]:
        from experiments.rigs.bed_summary import summarise_bed

        rows, slipped = self.samples_of("loading"), bool(self._slip()[-1] > RUNAWAY_SLIP)
        peak = self._peak_by_chamber()
        return {
            "slipped": slipped,
            "breakaway_torque_nm": float(peak.sum()),
            "breakaway_torque_ci95_nm": self.interval(peak),
            "interval_samples": self.filled_chambers,
            "load_at_slip_nm": self._load(self._samples_held() - 1) if slipped else None,
            "full_slip_torque_nm": self._full_slip_torque(),
            "revolutions": self.frame.time / self.period,
            **summarise_bed(self, state, window=len(rows)),
        }

    def estimates(self) -> dict[str, list[float]]:
        return {"breakaway_torque_ci95_nm": self.independent(self._peak_by_chamber())}

    def _slip(self) -> Floats:
        driving, driven = self.speeds(self.samples_of("loading"))
        return 1 - driven / driving

    def _samples_held(self) -> int:
        return 1 + int(np.max(np.flatnonzero(self._slip() <= LOCKED_SLIP), initial=0))

    def _peak_by_chamber(self) -> Floats:
        """The torques, in N m, when their smoothed sum was greatest."""
        torque = self.drum_torque(self.samples_of("loading")[: self._samples_held()])
        window = min(len(torque), round(SMOOTHING * self.case.solver.samples_per_revolution))
        means = np.lib.stride_tricks.sliding_window_view(torque, window, axis=0).mean(axis=-1)
        return means[means.sum(axis=1).argmax()]

    def _full_slip_torque(self) -> float | None:
        """Over the second half of the run-in."""
        rows = self.samples_of("run-in")
        return float(self.drum_torque(rows[len(rows) // 2 :]).sum(axis=1).mean()) if len(rows) else None

    def _load(self, sample: int) -> float:
        """In N m, during that sample of the loading."""
        case, sliding = self.case, sliding_torque(self.case)
        # A held rotor stops the bed, so its full-slip torque says little of what the locked clutch holds.
        floor = TORQUE_FLOOR if self.input == "rotor" else 1.0
        scale = max(self._full_slip_torque() or sliding, floor * sliding)
        samples = case.transient.loading_revolutions * case.solver.samples_per_revolution
        return scale * (sample + 0.5) / samples


def _free_inertia(case: Case) -> float:
    """In kg m2. A rotor alone may weigh next to nothing, so it gets a light flywheel."""
    _, output = members(case)
    return max(member_body(case, output).inertia, harmless_inertia(case) if output == "rotor" else 0.0)
