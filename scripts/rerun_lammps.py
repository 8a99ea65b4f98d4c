"""Take one of the LAMMPS rows of docs/validation.md through LAMMPS again, with our fill and our protocol.

python scripts/rerun_lammps.py DIAMETER_MM MASS_KG SLIP [--seeds N]

This tells a difference between the solvers from one between their beds' histories. It needs `lmp` on the
PATH, and takes LAMMPS 5 to 20 minutes a seed.
"""

import argparse
import math
import shutil
import tempfile
from pathlib import Path

import numpy as np
from benchmarks.beds import empty_drum
from benchmarks.lammps import Lammps, ramped_angle
from benchmarks.tables import print_table

from experiments.case import Case, load_case
from experiments.results.result import Result
from experiments.rigs.torque_test import TorqueTest
from experiments.simulate import run
from experiments.studies.validation.plan import peer_torque_settings
from validation.published import SolverTorque


class WholeTest(Lammps):
    def follow(self, result: Result) -> float:
        """The torque in N m after the same phases as `result`."""
        self.speed, dt = self.case.drive.speed, self.bed.controls.dt
        phases = np.bincount(result.series["phase"], result.series.durations, len(TorqueTest.phases))
        spin_up, run_in, change, _ = phases
        drum = (
            ramped_angle((1 - self.case.drive.slip) * self.speed, spin_up + run_in, change) if change else "0"
        )
        lines = [self.balls_and_law(), *self.vanes(ramped_angle(self.speed, 0, spin_up))]
        lines += self.turning_drum(drum)
        averaged = round(result.summary["averaged_revolutions"] * 2 * math.pi / self.speed / dt)
        lines += [f"run {round(phases.sum() / dt) - averaged}"]
        return self.mean_after("\n".join(lines), "c_torque", averaged)


def both_torques(case: Case, folder: Path) -> tuple[float, float]:
    result = run(case, out=folder / "ours", engine="numba", threads=1)
    return result.summary["torque_nm"]["total"], WholeTest(empty_drum(case), folder / "lammps").follow(result)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("diameter_mm", "mass_kg", "slip"):
        parser.add_argument(name, type=float)
    parser.add_argument("--seeds", type=int, default=1)
    options = parser.parse_args()
    if not shutil.which(Lammps.command):
        parser.error("lmp is not on the PATH: pip install lammps mpich")
    row = SolverTorque(
        options.diameter_mm / 1000, options.mass_kg, options.slip, math.nan, math.nan, math.nan
    )
    settings = peer_torque_settings(row) | {"output.frames_per_revolution": 0}
    rows = []
    for seed in range(1, options.seeds + 1):
        with tempfile.TemporaryDirectory() as folder:
            torques = both_torques(load_case(settings=settings | {"solver.seed": seed}), Path(folder))
        rows.append([str(seed), *(f"{torque:.2f}" for torque in torques)])
    print_table("Total torque, N m", ["Seed", "Ours", "LAMMPS"], rows)


if __name__ == "__main__":
    main()
