"""Frames for viewing: one small file each, so memory stays bounded and a kill loses none."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from dem.physics.shafts import Frame
from dem.system import Floats, Indices, State, System
from experiments.results.folder import FRAMES
from experiments.results.result import CONTACT_UNITS, MOTION_UNITS
from experiments.results.storage import put, reading_hdf5, writing_hdf5

_CONTACT_FIELDS = ("force", "normal_force", "sliding_power")


@dataclass(frozen=True, eq=False)
class FrameContacts:
    """The part of `dem.contact_table.Contacts` that frames keep."""

    bodies: Indices
    force: Floats
    normal_force: Floats
    sliding_power: Floats


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The balls and contacts at one time, in single precision and the rotor's frame."""

    shafts: Frame
    position: Floats
    velocity: Floats
    spin: Floats
    pairs: FrameContacts
    walls: FrameContacts


def frame_paths(folder: Path) -> list[Path]:
    """A run's frames in order of time."""
    return sorted((folder / FRAMES).glob("[0-9]*.h5"))


def write_frame(folder: Path, sample: int, system: System, state: State, dt: float) -> None:
    """Named by the samples taken so far, so a resumed run writes the same files again."""
    from dem.contact_table import pair_contacts, wall_contacts

    (folder / FRAMES).mkdir(exist_ok=True)
    with writing_hdf5(folder / FRAMES / f"{sample:08d}.h5", "frame") as file:
        put(file, "shafts", [float(value) for value in state.frame], ", ".join(Frame._fields))
        for name, units in MOTION_UNITS.items():
            put(file, name, getattr(state, name).astype(np.float32), units)
        for group, find in (("pairs", pair_contacts), ("walls", wall_contacts)):
            table = find(system, state, dt)
            put(file, f"{group}/bodies", table.bodies, CONTACT_UNITS["bodies"])
            for name in _CONTACT_FIELDS:
                put(file, f"{group}/{name}", getattr(table, name).astype(np.float32), CONTACT_UNITS[name])


def read_frame(path: Path) -> Snapshot:
    with reading_hdf5(path, "frame") as file:
        position, velocity, spin = (file[name][()] for name in MOTION_UNITS)
        shafts = Frame(*file["shafts"][()].tolist())
        return Snapshot(shafts, position, velocity, spin, _contacts(file["pairs"]), _contacts(file["walls"]))


def _contacts(group: Any) -> FrameContacts:
    return FrameContacts(*(group[name][()] for name in ("bodies", *_CONTACT_FIELDS)))
