"""What LIGGGHTS and LAMMPS have in common: both are given the bed in the lab's frame."""

import math
import re
import subprocess
from abc import ABC, abstractmethod
from pathlib import Path
from typing import ClassVar

import numpy as np

from benchmarks.beds import WARM_UP_STEPS, Bed
from dem.budget import lab_motion
from dem.system import Floats
from experiments.case.schema import MM

SKINS = (0.1, 0.17, 0.25, 0.4, 0.6, 0.8)
"""Neighbour skins to try, in largest diameters; the fastest is the one that is timed."""
TORQUE_SAMPLE_STEPS = 20


class Peer(ABC):
    command: ClassVar[str]

    def __init__(self, bed: Bed, folder: Path) -> None:
        self.bed, self.folder, self.case = bed, folder, bed.case
        self.radius, self.half_width = bed.case.drum.radius_mm * MM, bed.case.drum.width_mm * MM / 2
        self.diameter = 2 * float(bed.system.radius.max())
        self.speed = float(bed.state.frame.rotor_speed)
        self.skin = 0.5
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "bed.data").write_text(self._data_file())

    @abstractmethod
    def set_up(self, *, measuring: bool) -> str:
        """The input up to the first run. If `measuring`, the variables `inner` and `sides` hold torques."""

    def stepping_speed(self, steps: int) -> float:
        """Ball-steps per second by the peer's own loop timer."""
        log = self.execute(f"{self.set_up(measuring=False)}\nrun {WARM_UP_STEPS}\nrun {steps}")
        return self.bed.balls * steps / float(re.findall(r"Loop time of (\S+)", log)[-1])

    def take_fastest_skin(self, steps: int, rounds: int) -> None:
        """By each skin's best trial, because a busy host only ever slows one down."""
        best = dict.fromkeys(SKINS, 0.0)
        for skin in SKINS * rounds:
            self.skin = skin
            best[skin] = max(best[skin], self.stepping_speed(steps))
        self.skin = max(SKINS, key=best.__getitem__)

    def torque(self, steps: int) -> float:
        """The mean on the drum in N m, over `steps` that follow as many to build up contact history."""
        script = f"{self.set_up(measuring=True)}\nrun {steps}\ncompute torques all reduce sum v_inner v_sides"
        return self.mean_after(script, "c_torques[1] c_torques[2]", steps)

    def mean_after(self, script: str, quantities: str, steps: int) -> float:
        """Run `script`, then average the sum of `quantities` over `steps` more."""
        every = TORQUE_SAMPLE_STEPS
        self.execute(
            f"{script}\nfix mean all ave/time {every} 1 {every} {quantities} file mean.txt\nrun {steps}"
        )
        # A sample taken during a run's set-up counts its forces twice.
        return float(np.loadtxt(self.folder / "mean.txt")[1:, 1:].mean(axis=0).sum())

    def execute(self, script: str) -> str:
        (self.folder / "input").write_text(script + "\n")
        done = subprocess.run(
            [self.command, "-in", "input", "-log", "none"], cwd=self.folder, capture_output=True, text=True
        )
        if done.returncode or "ERROR" in done.stdout:
            raise RuntimeError(f"{self.command} failed:\n{done.stdout[-1500:]}{done.stderr[-500:]}")
        return done.stdout

    def gravity(self) -> str:
        x, y, z = (getattr(self.bed.controls.gravity, axis) for axis in "xyz")
        if not (x or y or z):
            return ""
        return f"fix weight all gravity {math.hypot(x, y, z)} vector {x} {y} {z}"

    def vane_angles(self) -> list[float]:
        if not self.speed:
            return []
        vanes = self.case.rotor.vanes
        return [self.bed.state.frame.rotor_angle + 2 * math.pi * vane / vanes for vane in range(vanes)]

    def _data_file(self) -> str:
        bed = self.bed
        position, velocity, spin = (
            turned(vectors, bed.state.frame.rotor_angle)
            for vectors in (bed.state.position, *lab_motion(bed.state))
        )
        edge = self.radius + self.diameter
        bottom, top = position[:, 2].min() - 2 * self.diameter, position[:, 2].max() + 2 * self.diameter
        box = f"{-edge} {edge} xlo xhi\n{-edge} {edge} ylo yhi\n{bottom} {top} zlo zhi"
        density = self.case.material.density_kg_m3
        atoms = np.column_stack([2 * bed.system.radius, np.full(bed.balls, density), position])
        return (
            f"bed\n\n{bed.balls} atoms\n1 atom types\n{box}\n\nAtoms\n\n{_numbered(atoms, '1 ')}"
            f"\n\nVelocities\n\n{_numbered(np.hstack([velocity, spin]))}\n"
        )


def turned(vectors: Floats, angle: float) -> Floats:
    cos, sin = math.cos(angle), math.sin(angle)
    return vectors @ np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])


def _numbered(rows: Floats, kind: str = "") -> str:
    return "\n".join(f"{n} {kind}{' '.join(map(repr, row))}" for n, row in enumerate(rows.tolist(), start=1))
