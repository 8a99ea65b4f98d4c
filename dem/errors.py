"""The ways a job fails. Each message names the cause and, where there is one, the remedy."""

from typing import NamedTuple


class InputError(ValueError):
    """The request is refused before any work is done."""


class SimulationError(RuntimeError):
    """A run stopped because its result could not be trusted."""


class JamError(SimulationError):
    """The balls wedged and were being crushed at their real modulus. No change of numerics helps."""


class Fault(NamedTuple):
    """What was wrong with a stretch of steps."""

    finding: str
    step_excess: float  # the time step over its stability limit; infinite after a NaN
    overlap: float  # the deepest, in smallest diameters; 0 after a NaN

    @property
    def is_unstable(self) -> bool:
        return self.step_excess > 1
