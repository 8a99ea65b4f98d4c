"""What is simulated (`System`) and where it has got to (`State`). SI units, in the rotor's frame."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dem.errors import InputError
from dem.makeup import Makeup
from dem.physics.algebra import Vec3
from dem.physics.contact_law import ContactLaw, History, PartHeat
from dem.physics.motion import Ball
from dem.physics.records import blank, flatten, from_rows, to_rows, width
from dem.physics.shafts import Frame
from dem.physics.triangles import TOUCHES
from dem.physics.walls import MESH, Wall, shapes_of, turns

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int32]


@dataclass(frozen=True, eq=False)
class Mesh:
    """A surface of triangles, in the axes of the member that carries it. `mesh_walls` makes it a wall."""

    corners: Floats  # (triangles, 3, 3), m

    def __post_init__(self) -> None:
        if self.corners.shape[1:] != (3, 3) or not len(self.corners) or not np.isfinite(self.corners).all():
            raise InputError("a mesh needs at least one triangle, each of three finite corners")


@dataclass(frozen=True, eq=False)
class System:
    """Balls shut in chambers. A ball meets only the balls and walls of its own chamber."""

    radius: Floats  # (balls,)
    mass: Floats  # (balls,)
    chamber: Indices  # (balls,), ascending
    walls: tuple[tuple[Wall, ...], ...]  # per chamber, equally many in each
    ball_law: ContactLaw
    wall_law: ContactLaw
    own_laws: tuple[ContactLaw, ...] = ()  # one for each wall of a chamber, in place of `wall_law`
    meshes: tuple[Mesh, ...] = ()

    def __post_init__(self) -> None:
        if not len(self.radius) == len(self.mass) == len(self.chamber) > 0:
            raise InputError("a system needs a radius, a mass and a chamber for each of at least one ball")
        if not all(np.all(np.isfinite(values) & (values > 0)) for values in (self.radius, self.mass)):
            raise InputError("every ball's radius and mass must be positive and finite")
        if np.any(np.diff(self.chamber) < 0) or self.chamber[0] < 0 or self.chamber[-1] >= len(self.walls):
            raise InputError("balls must be listed chamber by chamber, each in a chamber that has walls")
        if len({len(walls) for walls in self.walls}) != 1:
            raise InputError("every chamber must have the same number of walls")
        if self.own_laws and list(map(blank, self.own_laws)) != [blank(self.wall_law)] * len(self.walls[0]):
            raise InputError("own_laws needs a law for each wall of a chamber, with the parts of wall_law")
        touches = list(range(TOUCHES * len(self.meshes)))
        if any([wall.size for wall in walls if wall.shape == MESH] != touches for walls in self.walls):
            raise InputError("every chamber must hold the mesh_walls of each mesh, in order, and of no other")

    @cached_property
    def makeup(self) -> Makeup:
        laws, walls = (self.ball_law, self.wall_law), from_rows(Wall, self.wall_rows)
        differs = (self._law_rows != flatten(self.wall_law)).any(axis=0)
        remembers = any(
            part is not None for law in laws for part in (law.static_friction, law.twisting, law.core)
        )
        return Makeup(
            ball_law=blank(self.ball_law),
            wall_law=blank(self.wall_law),
            own_numbers=tuple(np.flatnonzero(differs).tolist()),
            history=blank(History)._replace(twist=0.0, slipping=0.0) if remembers else blank(History),
            part_heat=blank(PartHeat) if any(law.has_parts for law in laws) else None,
            shapes=shapes_of(walls),
            turning=bool(np.any(turns(walls))),
            meshes=len(self.meshes),
            rolls=any(law.rolling_friction or law.core for law in (self.ball_law, *self.wall_laws)),
        )

    @property
    def wall_laws(self) -> tuple[ContactLaw, ...]:
        """The law of each wall of a chamber."""
        return self.own_laws or (self.wall_law,) * len(self.walls[0])

    @cached_property
    def wall_table(self) -> Floats:
        """`wall_rows`, each followed by the numbers of its law that `makeup.own_numbers` names."""
        own = self._law_rows[:, list(self.makeup.own_numbers)]
        return np.concatenate([self.wall_rows, np.broadcast_to(own, (len(self.walls), *own.shape))], axis=2)

    @cached_property
    def touch_numbers(self) -> Indices:
        """Which of a ball's touches each (chamber, wall) stands for; 0 if it is no mesh's."""
        walls = from_rows(Wall, self.wall_rows)
        return np.where(walls.shape == MESH, walls.size, 0).astype(np.int32)

    @property
    def _law_rows(self) -> Floats:
        return np.array([flatten(law) for law in self.wall_laws], float).reshape(-1, width(self.wall_law))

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

    def fitted(self, history: History) -> "Springs":
        """With the columns of `history`, so that a bed can go on under a law with more parts or fewer."""
        if (missing := width(history) - self.history.shape[1]) == 0:
            return self
        return Springs(self.bodies, np.pad(self.history, ((0, 0), (0, max(missing, 0))))[:, : width(history)])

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
    touches: Floats | None = None  # (balls, touches, 3) on the meshes, at the last step

    @classmethod
    def at_rest(cls, position: ArrayLike, frame: Frame | None = None) -> "State":
        """Balls that stand still relative to the rotor."""
        position = np.array(position, dtype=np.float64)
        return cls(position, np.zeros_like(position), np.zeros_like(position), frame or Frame())


@dataclass(frozen=True, eq=False)
class Contacts:
    """One row per overlapping contact, in SI units and the rotor's frame."""

    bodies: Indices  # (n, 2): two balls, or a ball and a wall of its chamber
    normal: Floats  # (n, 3), towards the first body
    force: Floats  # (n, 3), on the first body
    normal_force: Floats
    overlap: Floats
    power: Floats  # W dissipated
    sliding_power: Floats  # W, friction x normal force x sliding speed
    energy: Floats  # J stored


def by_chamber(system: System, state: State) -> list[tuple[Floats, Floats]]:
    """The positions and radii in each chamber."""
    return [(state.position[a:b], system.radius[a:b]) for a, b in pairwise(system.chamber_starts)]


def balls_of(system: System, state: State, which: Indices | slice = slice(None)) -> Ball:
    """The chosen balls as one record of arrays, ready for the physics functions."""
    position, velocity, spin = (
        from_rows(Vec3, a[which]) for a in (state.position, state.velocity, state.spin)
    )
    return Ball(position, system.radius[which], velocity, 1 / system.mass[which], spin)
