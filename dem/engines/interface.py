"""What every engine takes and gives. Engines own memory layout and loops, and no physics.

One step is: the touches on meshes, every contact's loads, then `turn_shafts`, then `move`.
A ball's loads are summed in a fixed order, so neither the lists' age nor the thread count changes a bit.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

from dem.errors import InputError
from dem.physics.contacts import WallLoad
from dem.physics.records import flatten, from_rows
from dem.physics.shafts import Controls, Frame
from dem.system import Floats, State

MOST_BALLS, MOST_TAICHI_BALLS = 100_000_000, 20_000_000
"""For 32-bit indices, with room for 20 neighbours a ball, or in Taichi for 100 numbers a ball in an array."""


class Stretch(NamedTuple):
    """A number of steps under constant controls. With no steps a system is left as it is."""

    steps: int
    controls: Controls

    def check(self) -> None:
        """Refuse controls that no engine can step."""
        dt, _, rotor, drum = self.controls
        if self.steps < 0 or not dt > 0:
            raise InputError(
                f"{self.steps} steps of {dt} s: the step must be positive, the count not negative"
            )
        if not all(map(math.isfinite, flatten(self.controls))):
            raise InputError(f"every control must be finite: {self.controls}")
        if min(rotor.inverse_inertia, drum.inverse_inertia, rotor.brake, drum.brake) < 0:
            raise InputError(f"inertias and brakes cannot be negative: {rotor}, {drum}")


@dataclass(frozen=True, eq=False)
class Tally:
    """What happened in one system over one stretch."""

    wall_sums: Floats  # (chambers, walls, WallLoad fields), summed over the steps
    pair_heat: Floats  # (chambers,), J dissipated between balls
    peak_overlap: float  # m; not finite if the state is not
    peak_rate: float  # 1/s, the largest sqrt(sum of a ball's normal stiffnesses / its mass)
    frame: Frame  # at the end
    part_heat: Floats | None = None  # (chambers, PartHeat fields), of walls and pairs, if a law has parts

    @property
    def walls(self) -> WallLoad:
        """Each field as (chambers, walls). Divide forces and torques by the steps for their means."""
        return from_rows(WallLoad, self.wall_sums)


class Engine(Protocol):
    """Steps a batch of independent systems.

    A system whose state stops being finite, or whose overlap passes its smallest radius, may be left short
    of its steps; its tally shows why, and the others go on.
    """

    name: str

    @property
    def list_builds(self) -> int:
        """How often contact lists have been made so far."""

    def advance(self, stretches: Sequence[Stretch]) -> list[Tally]:
        """Check each stretch, then take one in each system."""

    def state(self, index: int) -> State:
        """A copy of one system's state. Asking for it changes no result."""
