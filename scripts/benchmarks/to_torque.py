"""The default case from an empty drum to its steady torque, on one core, here and in LIGGGHTS."""

import json
import math
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.beds import empty_drum
from benchmarks.liggghts import Liggghts
from benchmarks.tables import print_table
from experiments.results.result import Result, load_result

AGREEMENT = 0.05


def measure(folder: Path) -> bool:
    """Prints both times and torques; returns whether the torques agree."""
    command = [sys.executable, "-m", "experiments", "run", "--engine", "numba", "--threads", "1", "--json"]
    command += ["--set", "output.frames_per_revolution=0", "--out", str(folder / "default"), "--overwrite"]
    subprocess.run(command, capture_output=True, check=True)  # Warms the caches.
    start = time.perf_counter()
    summary = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    ours, our_torque = time.perf_counter() - start, summary["torque_nm"]["total"]

    result = load_result(folder / "default")
    bed = empty_drum(result.case)
    trial = Liggghts(replace(bed, state=result.state), folder / "skins")
    trial.take_fastest_skin(steps=500, rounds=3)
    peer = WholeTest(bed, folder / "whole-test")
    peer.skin = trial.skin
    start = time.perf_counter()
    their_torque = peer.follow(result)
    theirs = time.perf_counter() - start

    rows = [
        ["clutch-dem", f"{summary['time_step_s'] * 1e6:.1f}", f"{ours:.1f}", f"{our_torque:.2f}"],
        ["LIGGGHTS", f"{bed.controls.dt * 1e6:.1f}", f"{theirs:.1f}", f"{their_torque:.2f}"],
    ]
    title = (
        f"Empty drum to steady torque, {summary['revolutions']:g} revolutions: {theirs / ours:.1f}x sooner"
    )
    print_table(title, ["Solver", "Step, us", "Seconds", "Torque, N m"], rows)
    return abs(our_torque / their_torque - 1) <= AGREEMENT


class WholeTest(Liggghts):
    """LIGGGHTS is handed our fill, and told how long each phase took us: it need not find out for itself."""

    def follow(self, result: Result) -> float:
        """The torque in N m after the same phases as `result`."""
        self.speed, dt = self.case.drive.speed, self.bed.controls.dt
        seconds = np.bincount(result.series["phase"], result.series.durations)
        spin_up, run_in, change, at_slip = (round(duration / dt) for duration in seconds)
        averaged = round(result.summary["averaged_revolutions"] * 2 * math.pi / self.speed / dt)
        script = f"""{self.balls_and_law(dt)}
{self.drum(measuring=False)}
{self.vanes(measuring=True)}
variable speed equal {self.speed}*step/{spin_up}
fix turn all move/mesh mesh vanes rotate/variable origin 0 0 0 axis 0 0 1 omega v_speed
run {spin_up}
unfix turn
{self.turning(self.speed)}
run {run_in + change // 2}
{self._turning_drum()}
run {change - change // 2 + at_slip - averaged}"""
        # Mesh walls share one stored force, so the torque is read on the vanes, where it is the same.
        return -self.mean_after(script, "f_vanes[6]", averaged)

    def _turning_drum(self) -> str:
        """Its primitive planes cannot turn, so now each side wall is two triangles with a surface speed."""
        speed = (1 - self.case.drive.slip) * self.speed
        square = 1.01 * self.radius * np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
        lines = ["unfix inner", "unfix low", "unfix high", "unfix vane_walls"]
        for name, side in (("lower", -1), ("upper", 1)):
            self.write_mesh(f"{name}.stl", [np.column_stack([square, np.full(4, side * self.half_width)])])
            turning = f"surface_ang_vel origin 0 0 {side * self.half_width} axis 0 0 1 omega {speed}"
            lines.append(f"fix {name} all mesh/surface file {name}.stl type 1 {turning}")
        bore = f"zcylinder {self.radius} 0 0 shear y {speed * self.radius}"
        lines += [
            f"fix meshes all wall/gran {self.law} mesh n_meshes 3 meshes vanes lower upper",
            f"fix inner all wall/gran {self.law} primitive type 1 {bore}",
        ]
        return "\n".join(lines)
