"""What every experiment has in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from dem.engines.interface import Stretch, Tally
from dem.physics.algebra import Vec3
from dem.physics.shafts import Controls, Frame, Shaft
from dem.physics.walls import core
from dem.system import State, System
from dem.time_step import safe_time_step
from experiments.case import Case
from experiments.machine.contacts import SURFACES, contact_laws
from experiments.machine.fit import ball_mass
from experiments.results.series import Series

RATE_MEMORY = 12
"""The time step allows for the stiffest contact of this many samples."""


class Rig(ABC):
    """An experiment as a state machine: it asks for stretches of steps and is told what happened.

    All that it remembers is in `series` and `memory` (plain JSON), so a checkpoint of those and the solver's
    state resumes it exactly. Importing a rig and calling its class methods must stay cheap.
    """

    kind: ClassVar[str]
    phases: ClassVar[tuple[str, ...]]
    wall_names: tuple[str, ...]

    def __init__(self, case: Case, system: System, series: Series, memory: dict[str, Any]) -> None:
        self.case, self.system, self.series, self.memory = case, system, series, memory
        memory.setdefault("phase", 0)
        memory.setdefault("phase_start", 0)

    @classmethod
    @abstractmethod
    def check(cls, case: Case) -> None:
        """Raise InputError for a case that this rig cannot run."""

    @classmethod
    @abstractmethod
    def size(cls, case: Case) -> tuple[int, float, float]:
        """The balls, and estimates of the steps and of the periods that the case takes."""

    @classmethod
    @abstractmethod
    def stiffness_scale(cls, case: Case) -> float:
        """The factor on the modulus: the case's own, or a first guess for `auto`."""

    @classmethod
    @abstractmethod
    def build(cls, case: Case) -> tuple[System, State]:
        """The filled apparatus."""

    @property
    @abstractmethod
    def period(self) -> float:
        """The experiment's unit of time, in s; frames are counted against it."""

    @abstractmethod
    def next_stretch(self) -> Stretch | None:
        """What to do next, or None when the experiment is over. May move on to the next phase."""

    @abstractmethod
    def summarise(self, state: State) -> dict[str, Any]:
        """The findings as plain JSON, given the final state."""

    @abstractmethod
    def fraction_done(self) -> float:
        """A guess from 0 to 1, for the progress bar."""

    def estimates(self) -> dict[str, list[float]]:
        """For `solver.precision`: the finished run's like and independent estimates of its findings.

        They stand under the dotted summary key of their interval, and the first key is the one judged.
        One estimate a fill will do. A rig that gives none takes no precision.
        """
        return {}

    @property
    def negligible(self) -> float:
        """A judged estimate smaller than this is zero but for rounding."""
        return 0.0

    def watch(self, state: Callable[[], State]) -> None:  # noqa: B027
        """Called before each stretch. A rig that follows the balls themselves may fetch the `state`."""

    def is_wedged(self, stretch: Stretch, tally: Tally) -> bool:
        """Whether the walls carried far more than the balls' weight and motion can explain."""
        return False

    @property
    def phase(self) -> str:
        return self.phases[self.memory["phase"]]

    @property
    def phase_samples(self) -> int:
        """Samples taken so far in this phase."""
        return self.series.samples - self.memory["phase_start"]

    @property
    def frame(self) -> Frame:
        """The time, speeds and angles after the last sample."""
        names = [name for name in Frame._fields if name in self.series]
        return Frame(**{name: float(self.series[name][-1]) for name in names})

    def enter(self, phase: str) -> None:
        self.memory.update(phase=self.phases.index(phase), phase_start=self.series.samples)

    def pass_ended_phases(self, phase_is_over: Callable[[], bool]) -> bool:
        """Move on through the phases in their order. Returns whether one is left to run."""
        while phase_is_over():
            if self.phase == self.phases[-1]:
                return False
            self.enter(self.phases[self.memory["phase"] + 1])
        return True

    def record(self, stretch: Stretch, tally: Tally) -> None:
        self.series.record(self.memory["phase"], stretch, tally)

    def stretch(
        self,
        duration: float,
        least_rate: float,
        gravity: Vec3,
        rotor: Shaft | None = None,
        drum: Shaft | None = None,
    ) -> Stretch:
        """Whole steps that last `duration`, safe for recent contacts and for the rate `least_rate` (1/s)."""
        recent = self.series["peak_rate"][-RATE_MEMORY:] if self.series.samples else ()
        longest = safe_time_step(self.system, float(np.max(recent, initial=least_rate)))
        steps = math.ceil(duration / (self.case.solver.time_step_scale * longest))
        return Stretch(steps, Controls(duration / steps, gravity, rotor or Shaft(), drum or Shaft()))


def smallest_ball(case: Case, stiffness_scale: float) -> System:
    """One ball and a wall of each kind, which is all that an estimate of the time step needs."""
    diameter, one, walls = min(case.balls.diameters), np.ones(1), (core(0.0),) * len(SURFACES)
    laws = contact_laws(case, stiffness_scale, SURFACES)
    return System(one * diameter / 2, one * ball_mass(case, diameter), np.zeros(1, np.int32), (walls,), *laws)
