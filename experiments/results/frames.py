"""Frames for viewing: one small file each, so memory stays bounded and a kill loses none."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from dem.physics.shafts import Frame
from dem.system import Floats, Indices, State, System
from experiments.machine.geometry import turned
from experiments.results.folder import FRAMES
from experiments.results.storage import put, reading_hdf5, writing_hdf5
from experiments.results.system_file import MOTION_UNITS, read_shafts, write_contacts, write_shafts

AXES = ("rotor", "lab")
_CONTACT_FIELDS = ("force", "normal_force", "sliding_power")


@dataclass(frozen=True, eq=False)
class FrameContacts:
    """The part of `dem.system.Contacts` that frames keep."""

    bodies: Indices
    force: Floats
    normal_force: Floats
    sliding_power: Floats
    normal: Floats | None = None  # in the rotor's axes; kept only with meshes, whose normals are dear to find


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The balls and contacts at one time: SI units, the rotor's frame, single precision on disk."""

    shafts: Frame
    position: Floats
    velocity: Floats
    spin: Floats
    pairs: FrameContacts
    walls: FrameContacts

    @classmethod
    def of(cls, state: State, pairs: Any, walls: Any) -> "Snapshot":
        """From a state and its two `dem.system.Contacts`."""
        kept = (
            FrameContacts(*(getattr(table, name) for name in ("bodies", *_CONTACT_FIELDS, "normal")))
            for table in (pairs, walls)
        )
        return cls(state.frame, state.position, state.velocity, state.spin, *kept)

    def angle_in(self, axes: str) -> float:
        """How far the rotor has turned in the "lab" or "rotor" axes, in rad."""
        return self.shafts.rotor_angle if axes == "lab" else 0.0

    @property
    def lead(self) -> float:
        """How far the drum has turned ahead of the rotor, in rad, within half a turn."""
        return math.atan2(self.shafts.lead_sin, self.shafts.lead_cos)

    def seen_from(self, axes: str) -> "Snapshot":
        """As stored for "rotor"; for "lab", v + w x r and spin + w, all turned with the rotor."""
        if axes == "rotor":
            return self
        angle, turning = self.shafts.rotor_angle, np.array([0.0, 0.0, self.shafts.rotor_speed])
        return Snapshot(
            self.shafts,
            turned(self.position, angle),
            turned(self.velocity + np.cross(turning, self.position), angle),
            turned(self.spin + turning, angle),
            replace(self.pairs, force=turned(self.pairs.force, angle)),
            replace(self.walls, force=turned(self.walls.force, angle)),
        )

    @property
    def ball_loads(self) -> Floats:
        """The sum of the normal forces on each ball, in N."""
        balls = np.concatenate([*self.pairs.bodies.T, self.walls.bodies[:, 0]])
        forces = np.concatenate([self.pairs.normal_force, self.pairs.normal_force, self.walls.normal_force])
        return np.bincount(balls, forces, minlength=len(self.position)).astype(np.float64)


def take_snapshot(system: System, state: State, dt: float) -> Snapshot:
    """With the contact forces of a next step of `dt` seconds."""
    from dem.contact_table import pair_contacts, wall_contacts

    return Snapshot.of(state, pair_contacts(system, state, dt), wall_contacts(system, state, dt))


def frame_paths(folder: Path) -> list[Path]:
    """A run's frames in order of time."""
    return sorted((folder / FRAMES).glob("[0-9]*.h5"))


def write_frame(folder: Path, sample: int, system: System, state: State, dt: float) -> None:
    """Named by the samples taken so far, so a resumed run writes the same files again."""
    (folder / FRAMES).mkdir(exist_ok=True)
    with writing_hdf5(folder / FRAMES / f"{sample:08d}.h5", "frame") as file:
        write_shafts(file, state.frame)
        for name, units in MOTION_UNITS.items():
            put(file, name, getattr(state, name).astype(np.float32), units)
        names = ("bodies", *_CONTACT_FIELDS, *(["normal"] if system.meshes else []))
        write_contacts(file, system, state, dt, names, np.float32)


def frame_time(path: Path) -> float:
    with reading_hdf5(path, "frame") as file:
        return read_shafts(file).time


def read_frame(path: Path) -> Snapshot:
    with reading_hdf5(path, "frame") as file:
        position, velocity, spin = (file[name][()] for name in MOTION_UNITS)
        shafts = read_shafts(file)
        return Snapshot(shafts, position, velocity, spin, _contacts(file["pairs"]), _contacts(file["walls"]))


def _contacts(group: Any) -> FrameContacts:
    return FrameContacts(
        *(group[name][()] for name in ("bodies", *_CONTACT_FIELDS, "normal") if name in group)
    )
