"""What the rigs with a free shaft share: a safe step, and the way to a locked, run-in clutch."""

import math
from abc import abstractmethod

import numpy as np

from dem.engines.interface import Stretch
from dem.errors import InputError
from dem.physics.shafts import Shaft
from dem.system import Floats
from experiments.case import Case
from experiments.case.schema import MM
from experiments.machine.like_chambers import require_all_chambers
from experiments.machine.shape import shape_of
from experiments.rigs import clutch
from experiments.rigs.clutch_rig import ClutchRig
from experiments.rigs.torque_test import TorqueTest

PREPARATION = ("spin-up", "run-in", "lock-up")
USUAL_RUN_IN = 6
"""Revolutions, for `solver.run_in_revolutions = "auto"`."""
SHORTEST_STEP = 0.05
"""Of the step that the balls alone would allow."""


def harmless_inertia(case: Case) -> float:
    """In kg m2. A lighter free shaft shortens the time step in proportion.

    A shaft meets the springs and dashpots of all its contacts at once. They are under half of all that the
    balls meet, so with half the inertia of the fill at the rim it is no faster than a ball.
    """
    return 0.5 * case.balls.mass_kg * (case.drum.radius_mm * MM) ** 2


def check_inertia(case: Case, inertia: float, shaft: str, key: str) -> None:
    if inertia < (least := SHORTEST_STEP * harmless_inertia(case)):
        raise InputError(
            f"the {shaft} turns with {inertia:.3g} kg m2, too little for a stable time step against this "
            f"fill: raise {key} until it has {least:.3g} kg m2"
        )


class FreeShaftRig(ClutchRig):
    @classmethod
    def check(cls, case: Case) -> None:
        require_all_chambers(case, f"in a {cls.kind} test they all act at once on a free shaft")
        super().check(case)
        if not shape_of(case).has_rotor:
            raise InputError(
                f"a drum with no vanes and no hub has no output shaft, so it has no {cls.kind} test: "
                "`clutch-dem run` gives its torque, from the spin-up on"
            )

    @classmethod
    @abstractmethod
    def usual_revolutions(cls, case: Case) -> float:
        """A guess at the whole test's length."""

    @abstractmethod
    def phase_is_over(self) -> bool: ...

    @abstractmethod
    def phase_stretch(self) -> Stretch: ...

    @classmethod
    def size(cls, case: Case) -> tuple[int, float, float]:
        balls, steps, revolutions = TorqueTest.size(case)
        usual = cls.usual_revolutions(case)
        return balls, steps * usual / revolutions, usual

    @property
    def phase_revolutions(self) -> float:
        """The time spent in this phase, in periods, nudged up so that whole ones compare as whole."""
        return self.phase_time / self.period + 1e-9

    @property
    def phase_time(self) -> float:
        first = self.memory["phase_start"]
        return self.frame.time - (float(self.series["time"][first - 1]) if first else 0.0)

    @property
    def sample_time(self) -> float:
        return self.period / self.case.solver.samples_per_revolution

    def next_stretch(self) -> Stretch | None:
        return self.phase_stretch() if self.pass_ended_phases(self.phase_is_over) else None

    def fraction_done(self) -> float:
        taken = self.frame.time / self.period
        return taken / max(self.usual_revolutions(self.case), taken + 1)

    def turn(self, duration: float, of_input: Shaft, of_output: Shaft) -> Stretch:
        """A stretch whose step suits the bed at full speed and the lighter of the free shafts."""
        case, (rotor, drum) = self.case, self.shafts(of_input, of_output)
        steps, controls = self.stretch(
            duration, clutch.expected_rate(case, self.system), clutch.gravity(case), rotor, drum
        )
        lightness = harmless_inertia(case) * max(rotor.inverse_inertia, drum.inverse_inertia)
        steps = math.ceil(steps * max(1.0, lightness))
        return Stretch(steps, controls._replace(dt=duration / steps))

    def preparation_is_over(self) -> bool:
        return self.phase_revolutions >= (run_in_revolutions(self.case) if self.phase == "run-in" else 1)

    def preparation_stretch(self) -> Stretch:
        """The input comes up to speed, the bed runs in with the output held, and the output catches up."""
        ramp = Shaft(self.case.drive.speed / self.period)
        of_input, of_output = (ramp if self.phase == name else Shaft() for name in ("spin-up", "lock-up"))
        return self.turn(self.sample_time, of_input, of_output)

    def samples_of(self, phase: str) -> np.ndarray:
        """The rows of the series that belong to a phase."""
        return np.flatnonzero(self.series["phase"] == self.phases.index(phase))

    def samples_in_last(self, revolutions: float) -> int:
        time = self.series["time"]
        return len(time) - int(np.searchsorted(time, time[-1] - (revolutions - 1e-9) * self.period))

    def drum_torque(self, rows: np.ndarray | slice) -> Floats:
        """(samples, chambers), in N m, positive when the input must be driven."""
        return self.carried(self.series["wall_torque"][rows], "total")

    def speeds(self, rows: np.ndarray | slice = slice(None)) -> tuple[Floats, Floats]:
        """The input's and the output's, in rad/s."""
        return self.series[f"{self.input}_speed"][rows], self.series[f"{self.output}_speed"][rows]


def run_in_revolutions(case: Case) -> float:
    length = case.solver.run_in_revolutions
    return USUAL_RUN_IN if length == "auto" else length
