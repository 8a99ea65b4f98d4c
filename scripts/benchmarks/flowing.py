"""Beds that flow, and a wide mix, against LIGGGHTS on one core with the same law and time step."""

import math
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.beds import Bed, in_turns, our_speed, our_torque, pour, steady_bed
from benchmarks.liggghts import Liggghts
from benchmarks.peer import turned
from benchmarks.tables import print_table
from dem.system import Floats
from experiments.case.schema import MM
from experiments.machine.bars import Bar
from experiments.machine.shape import shape_of

MILL = {
    "rotor.vanes": 0,
    "rotor.hub_radius_mm": 0,
    "drum.ribs": 6,
    "drum.rib_height_mm": 10,
    "drive.input": "drum",
    "drive.speed_rpm": 60,
    "solver.revolutions": 1,
}
TIP_GAP = {"rotor.vane_tip_gap_mm": 8, "solver.revolutions": 3}
MIX = {"balls.diameter_mm": [2.4, 12], "balls.mass_shares": [0.1, 0.9], "solver.revolutions": 3}
POUR_SECONDS = 0.3
STEPS, ROUNDS = 3000, 7
TORQUE_STEPS = 6000
AGREEMENT = 0.1
"""The beds are chaotic, so two solvers' short means differ by several per cent."""


class TipGapLiggghts(Liggghts):
    def vanes(self, *, measuring: bool = False) -> str:
        """Each vane is two faces and a tip. No ball reaches the hub."""
        tip = self.radius - self.case.rotor.vane_tip_gap_mm * MM
        bars = [
            Bar((tip, 0.0), math.pi, 0.0, tip - self.case.rotor.hub_radius_mm * MM, *self._section).turned(a)
            for a in self.vane_angles()
        ]
        self.write_mesh("vanes.stl", [face for bar in bars for face in _faces(bar, free_end=0.0)])
        return self.vane_mesh()

    @property
    def _section(self) -> tuple[float, float]:
        return self.case.rotor.vane_thickness_mm * MM, 2 * self.half_width


class MillLiggghts(Liggghts):
    """Only the ribs are moved. The other walls stand still, with a turning surface."""

    def set_up(self, *, measuring: bool) -> str:
        ribs, angle = shape_of(self.case).ribs, self.bed.state.frame.drum_angle
        faces = [turned(face, angle) for rib in ribs for face in _faces(rib, free_end=rib.length)]
        self.write_mesh("ribs.stl", faces)
        square = self.radius * np.array([(1, 1), (-1, 1), (-1, -1), (1, -1)])
        self.write_mesh("sides.stl", [np.c_[square, [z] * 4] for z in (-self.half_width, self.half_width)])
        bore = f"zcylinder {self.radius} 0 0 shear y {self.speed * self.radius}"
        spinning = f"surface_ang_vel origin 0 0 0 axis 0 0 1 omega {self.speed}"
        return f"""{self.balls_and_law(self.bed.controls.dt)}
fix inner all wall/gran {self.law} primitive type 1 {bore}
fix sides all mesh/surface file sides.stl type 1 {spinning}
fix ribs all mesh/surface file ribs.stl type 1
fix meshes all wall/gran {self.law} mesh n_meshes 2 meshes sides ribs
{self.turning(self.speed, "ribs")}"""

    def torque(self, steps: int) -> float:
        """In steady tumbling it is the moment of the balls' weight."""
        moment = f"variable moment atom mass*{self.case.drive.gravity_m_s2}*x"
        script = f"{self.set_up(measuring=False)}\n{moment}\ncompute moment all reduce sum v_moment"
        return self.mean_after(f"{script}\nrun {steps}", "c_moment", steps)


def beds(folder: Path) -> dict[str, tuple[Bed, type[Liggghts]]]:
    return {
        "A pour": (pour(6), Liggghts),
        "A ribbed mill": (steady_bed(MILL, folder / "mill"), MillLiggghts),
        "A tip gap": (steady_bed(TIP_GAP, folder / "tip-gap"), TipGapLiggghts),
        "A 1:5 mix": (steady_bed(MIX, folder / "mix"), Liggghts),
    }


def steps_of(bed: Bed) -> int:
    """A pour changes as it goes, so it is timed over its whole fall and landing."""
    return STEPS if bed.state.frame.rotor_speed else round(POUR_SECONDS / bed.controls.dt)


def measure(engines: list[str], folder: Path) -> bool:
    """Prints the speeds and torques; returns whether the torques agree."""
    rows, agreed = [], True
    for name, (bed, kind) in beds(folder).items():
        peer, steps = kind(bed, folder / "liggghts"), steps_of(bed)
        peer.take_fastest_skin(*((steps // 10, 3) if bed.state.frame.rotor_speed else (steps, 1)))
        timers = {engine: partial(our_speed, bed, engine, 1, steps) for engine in engines}
        speeds = in_turns({**timers, "peer": partial(peer.stepping_speed, steps)}, ROUNDS)
        row = [name, f"{bed.balls:,}", *(f"{speed / 1e6:.2f}" for speed in speeds.values())]
        row += [f"{speeds[engine] / speeds['peer']:.1f}x" for engine in engines]
        torques = ["", ""]
        if bed.state.frame.rotor_speed:
            ours, theirs = abs(our_torque(bed, "numba", TORQUE_STEPS)), peer.torque(TORQUE_STEPS // 2)
            agreed &= math.isclose(ours, theirs, rel_tol=AGREEMENT)
            torques = [f"{ours:.3g}", f"{theirs:.3g}"]
        rows.append([*row, *torques])
    ratios = (f"{engine} / LIGGGHTS" for engine in engines)
    header = ["", "Balls", *engines, "LIGGGHTS", *ratios, "Our torque, N m", "Theirs"]
    print_table("Million ball-steps a second, one core", header, rows)
    return agreed


def _faces(bar: Bar, free_end: float) -> list[Floats]:
    """A straight bar's two sides, and the end that lies `free_end` along it."""
    left, right = (bar.points([0.0, bar.length], side * bar.thickness / 2) for side in (1, -1))
    end = np.array([bar.points(free_end, side * bar.thickness / 2) for side in (1, -1)])
    heights = bar.width / 2 * np.array([-1, -1, 1, 1])
    return [np.c_[edge[[0, 1, 1, 0]], heights] for edge in (left, right, end)]
