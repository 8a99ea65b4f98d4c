"""Take the cases of validation/peer_shapes.py through LAMMPS again, and print what it gives.

python scripts/rerun_lammps_shapes.py ["tip gap" ...] [--seeds N]

It needs `lmp` on the PATH. No wall of ours is handed over: the vanes and ribs are built here from the keys.
"""

import argparse
import math
import shutil
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from benchmarks.beds import empty_drum
from benchmarks.lammps import Lammps, ramped_angle

from experiments.case import Case, load_case
from experiments.case.schema import MM
from validation.peer_shapes import PEER_SHAPES, PEER_TWISTS, PeerTwist

TWISTING = "twisting"
STEPS_A_RADIAN = 20
"""Of the resting ball's vibration on its contact."""


class Shaped(Lammps):
    """The input gains speed evenly for one period and then holds it. The other member stands still."""

    def __init__(self, settings: dict[str, Any], folder: Path) -> None:
        super().__init__(empty_drum(_sealed(settings)), folder)
        self.settings = settings

    def steady_torque(self) -> float:
        """In N m."""
        speed, revolutions = self.case.drive.speed, self.settings["solver.revolutions"]
        period = 2 * math.pi / speed
        turned = ramped_angle(speed, 0, period)
        walls = self.mill(turned) if "drum.ribs" in self.settings else self.clutch(turned)
        settling, averaged = (
            round(n * period / self.bed.controls.dt) for n in (1 + revolutions / 2, revolutions / 2)
        )
        return self.mean_after(
            "\n".join([self.balls_and_law(), *walls, f"run {settling}"]), "c_steady", averaged
        )

    def clutch(self, turned: str) -> list[str]:
        """A sealing vane reaches through the drum, so that it has no tip."""
        gap = self.settings.get("rotor.vane_tip_gap_mm", 0) * MM
        hub = self.case.rotor.hub_radius_mm * MM
        return [
            *self.turning_drum("0"),
            *self.blocks(turned, 0, self.radius - gap if gap else 2 * self.radius),
            f"region hub cylinder z 0 0 {hub} -1 1 side out rotate v_block0 0 0 0 0 0 1",
            f"fix hub all wall/gran/region granular {self.law} region hub",
            "compute steady all reduce sum v_torque",
        ]

    def mill(self, turned: str) -> list[str]:
        """In steady tumbling the drum's torque is the moment of the balls' weight."""
        return [
            *self.turning_drum(turned),
            *self.blocks(turned, self.radius - self.settings["drum.rib_height_mm"] * MM, 2 * self.radius),
            f"variable moment atom mass*{self.case.drive.gravity_m_s2}*x",
            "compute steady all reduce sum v_moment",
        ]

    def blocks(self, turned: str, inner: float, outer: float) -> list[str]:
        """Radial boxes between two radii, where the sealed case has its vanes, and wider than the drum."""
        count, half = self.case.rotor.vanes, self.case.rotor.vane_thickness_mm * MM / 2
        box, lines = f"block {inner} {outer} {-half} {half} -1 1", []
        for index in range(count):
            name = f"block{index}"
            lines += [
                f"variable {name} equal {turned}+{2 * math.pi * index / count}",
                f"region {name} {box} side out rotate v_{name} 0 0 0 0 0 1",
                f"fix {name} all wall/gran/region granular {self.law} region {name}",
            ]
        return lines


def _sealed(settings: dict[str, Any]) -> Case:
    """The case that gives the first fill. It has a sealing vane in the place of each vane or rib."""
    shape_keys = ("drum.rib", "rotor.vane_tip_gap", "drive.input")
    sealed = {key: value for key, value in settings.items() if not key.startswith(shape_keys)}
    if ribs := settings.get("drum.ribs"):
        sealed |= {"rotor.vanes": ribs, "rotor.vane_thickness_mm": settings["drum.rib_thickness_mm"]}
    return load_case(settings=sealed)


def twisting_spins(row: PeerTwist, folder: Path) -> list[float]:
    """In rad/s. The ball starts at the overlap that carries its weight."""
    case, radius = Case(), row.diameter / 2
    modulus, nu = case.material.youngs_modulus_gpa * 1e9, case.material.poisson_ratio
    weight = case.material.density_kg_m3 * 4 / 3 * math.pi * radius**3 * row.gravity
    overlap = (1.5 * weight * (1 - nu**2) / (modulus * math.sqrt(radius))) ** (2 / 3)
    steps = math.ceil(STEPS_A_RADIAN * row.interval * math.sqrt(1.5 * row.gravity / overlap))
    law = (
        f"hertz/material {modulus} {case.contact.restitution} {nu} tangential mindlin NULL 1 {row.friction} "
        "damping coeff_restitution twisting marshall"
    )
    Lammps(empty_drum(case), folder).execute(f"""
units si
atom_style sphere
boundary f f f
newton off
comm_modify vel yes
region box block -0.02 0.02 -0.02 0.02 -0.02 0.02
create_box 1 box
create_atoms 1 single 0 0 {radius - overlap}
set atom 1 diameter {row.diameter} density {case.material.density_kg_m3} omega 0 0 {row.spins[0]}
pair_style granular
pair_coeff * * {law}
fix ground all wall/gran granular {law} zplane 0 NULL
fix weight all gravity {row.gravity} vector 0 0 -1
fix move all nve/sphere
timestep {row.interval / steps}
compute each all property/atom omegaz
compute spin all reduce sum c_each
fix spins all ave/time {steps} 1 {steps} c_spin file spins.txt
run {steps * (len(row.spins) - 1)}""")
    return list(np.loadtxt(folder / "spins.txt")[:, 1])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    known = [*PEER_SHAPES, TWISTING]
    parser.add_argument("names", nargs="*", default=known, help=f"of {known}; all if left out")
    parser.add_argument("--seeds", type=int, help="as many as are stored if left out")
    options = parser.parse_args()
    if unknown := set(options.names) - set(known):
        parser.error(f"there is no case {min(unknown)!r}: choose from {known}")
    if not shutil.which(Lammps.command):
        parser.error("lmp is not on the PATH: pip install lammps mpich")
    with tempfile.TemporaryDirectory() as folder:
        for name in options.names:
            if name == TWISTING:
                for row in PEER_TWISTS:
                    spins = ", ".join(f"{spin:z.5f}" for spin in twisting_spins(row, Path(folder)))
                    print(f"{name}, {row.diameter / MM:g} mm: {spins} rad/s", flush=True)
                continue
            shape = PEER_SHAPES[name]
            for seed in range(1, (options.seeds or len(shape.torques)) + 1):
                torque = Shaped(shape.settings | {"solver.seed": seed}, Path(folder)).steady_torque()
                print(f"{name}, seed {seed}: {torque:.4g} N m", flush=True)


if __name__ == "__main__":
    main()
