"""What is simulated (`System`) and where it has got to (`State`). SI units, in the rotor's frame."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dem.errors import InputError
from dem.physics.algebra import Vec3
from dem.physics.contact_law import ContactLaw, History
from dem.physics.motion import Ball
from dem.physics.records import from_rows, to_rows, width
from dem.physics.shafts import Frame
from dem.physics.walls import Wall

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class System:
    """Balls shut in chambers. A ball meets only the balls and walls of its own chamber."""

    radius: Floats  # (balls,)
    mass: Floats  # (balls,)
    chamber: Indices  # (balls,), ascending
    walls: tuple[tuple[Wall, ...], ...]  # per chamber, equally many in each
    ball_law: ContactLaw
    wall_law: ContactLaw

    def __post_init__(self) -> None:
        if not len(self.radius) == len(self.mass) == len(self.chamber) > 0:
            raise InputError("a system needs a radius, a mass and a chamber for each of at least one ball")
        if not all(np.all(np.isfinite(values) & (values > 0)) for values in (self.radius, self.mass)):
            raise InputError("every ball's radius and mass must be positive and finite")
        if np.any(np.diff(self.chamber) < 0) or self.chamber[0] < 0 or self.chamber[-1] >= len(self.walls):
            raise InputError("balls must be listed chamber by chamber, each in a chamber that has walls")
        if len({len(walls) for walls in self.walls}) != 1:
            raise InputError("every chamber must have the same number of walls")

    @cached_property
    def chamber_starts(self) -> Indices:
        """Chamber c holds balls chamber_starts[c] up to chamber_starts[c + 1]."""
        return np.searchsorted(self.chamber, np.arange(len(self.walls) + 1)).astype(np.int32)

    @cached_property
    def wall_rows(self) -> Floats:
        """The walls as (chambers, walls per chamber, fields)."""
        rows = [to_rows(wall) for walls in self.walls for wall in walls]
        return np.array(rows).reshape(len(self.walls), len(self.walls[0]), width(Wall))

    @cached_property
    def smallest_radius(self) -> float:
        return float(self.radius.min())


@dataclass(frozen=True, eq=False)
class Springs:
    """The contacts that have history, sorted by their bodies."""

    bodies: Indices = field(default_factory=lambda: np.zeros((0, 2), np.int32))
    history: Floats = field(default_factory=lambda: np.zeros((0, width(History))))

    @classmethod
    def joined(cls, parts: Sequence["Springs"]) -> "Springs":
        if len(parts) == 1:
            return parts[0]
        return cls(np.concatenate([p.bodies for p in parts]), np.concatenate([p.history for p in parts]))


@dataclass(frozen=True, eq=False)
class State:
    """Everything that a run needs to go on, on any engine."""

    position: Floats  # (balls, 3)
    velocity: Floats  # half a step behind the position
    spin: Floats
    frame: Frame = field(default_factory=Frame)
    pair_springs: Springs = field(default_factory=Springs)  # bodies: lower ball, higher ball
    wall_springs: Springs = field(default_factory=Springs)  # bodies: ball, wall of its chamber

    @classmethod
    def at_rest(cls, position: ArrayLike, frame: Frame | None = None) -> "State":
        """Balls that stand still relative to the rotor."""
        position = np.array(position, dtype=np.float64)
        return cls(position, np.zeros_like(position), np.zeros_like(position), frame or Frame())


def by_chamber(system: System, state: State) -> list[tuple[Floats, Floats]]:
    """The positions and radii in each chamber."""
    return [(state.position[a:b], system.radius[a:b]) for a, b in pairwise(system.chamber_starts)]


def balls_of(system: System, state: State, which: Indices | slice = slice(None)) -> Ball:
    """The chosen balls as one record of arrays, ready for the physics functions."""
    position, velocity, spin = (
        from_rows(Vec3, a[which]) for a in (state.position, state.velocity, state.spin)
    )
    return Ball(position, system.radius[which], velocity, 1 / system.mass[which], spin)
