"""LAMMPS with its granular pair style. Each chamber's balls are tested against their own two vanes only."""

import math
from functools import cached_property

import numpy as np

from benchmarks.peer import Peer
from dem.contact_table import pair_contacts
from experiments.case.schema import MM


class Lammps(Peer):
    command = "lmp"

    def set_up(self, *, measuring: bool) -> str:
        law, stored = self.law, " contacts" * measuring
        top = self.half_width if self.speed else "NULL"
        lines = [
            self.balls_and_law(),
            f"region bore cylinder z 0 0 {self.radius} -1 1 open 1 open 2",
            f"fix inner all wall/gran/region granular {law} region bore{stored}",
            f"fix sides all wall/gran granular {law} zplane {-self.half_width} {top}{stored}",
        ]
        if self.speed:
            lines += self.vanes(f"{self.speed}*step*dt")
        else:
            lines += [
                f"region core cylinder z 0 0 {self.case.packing.gap_factor * self.radius} -1 1 side out"
            ]
            lines += [f"fix core all wall/gran/region granular {law} region core"]
        if measuring:
            lines += [f"variable inner atom (y*f_inner[2]-x*f_inner[3])*{self.radius}/sqrt(x*x+y*y)"]
            lines += ["variable sides atom y*f_sides[2]-x*f_sides[3]"]
        return "\n".join(lines)

    def balls_and_law(self) -> str:
        return f"""
units si
atom_style sphere
atom_modify map array sort 1000 {2 * self.diameter}
boundary f f f
newton off
comm_modify vel yes
read_data bed.data
neighbor {self.skin * self.diameter} bin
neigh_modify delay 0
pair_style granular
pair_coeff * * {self.law}
timestep {self.bed.controls.dt}
fix move all nve/sphere
{self.gravity()}
thermo 100000000"""

    @cached_property
    def law(self) -> str:
        """Its rolling spring is linear, so it is given the stiffness of the bed's median contact."""
        bed, contact = self.bed, self.case.contact
        overlaps = pair_contacts(bed.system, bed.state, bed.controls.dt).overlap
        overlap = np.median(overlaps) if len(overlaps) else 1e-3 * self.diameter
        spring = bed.system.ball_law.root_shear_modulus**2 * math.sqrt(self.diameter / 4 * overlap)
        rolling = (
            f"rolling sds {spring} {0.2 * math.sqrt(spring * bed.system.mass[0])} {contact.rolling_friction}"
        )
        return (
            f"hertz/material {bed.modulus} {contact.restitution} {self.case.material.poisson_ratio} "
            f"tangential mindlin NULL 1 {contact.friction} damping coeff_restitution {rolling}"
        )

    def vanes(self, turned: str) -> list[str]:
        """`turned` is a formula for the rotor's angle."""
        half, starts = self.case.rotor.vane_thickness_mm * MM / 2, self.bed.system.chamber_starts
        angles, law = self.vane_angles(), self.law
        lines = [f"variable turned equal {turned}"]
        for chamber, (behind, ahead) in enumerate(zip(angles, np.roll(angles, -1), strict=True)):
            lines.append(f"group chamber{chamber} id {starts[chamber] + 1}:{starts[chamber + 1]}")
            for name, angle, side in ((f"behind{chamber}", behind, 1), (f"ahead{chamber}", ahead, -1)):
                x, y = -side * math.sin(angle), side * math.cos(angle)
                lines.append(
                    f"region {name} plane {half * x} {half * y} 0 {x} {y} 0 rotate v_turned 0 0 0 0 0 1"
                )
                lines.append(f"fix {name} chamber{chamber} wall/gran/region granular {law} region {name}")
        return lines

    def turning_drum(self, turned: str) -> list[str]:
        """`turned` is a formula for its angle. The compute `torque` is that of the balls on these walls."""
        shapes = {
            "inner": f"cylinder z 0 0 {self.radius} -1 1 open 1 open 2",
            "low": f"plane 0 0 {-self.half_width} 0 0 1",
            "high": f"plane 0 0 {self.half_width} 0 0 -1",
        }
        lines = [f"variable drum equal {turned}"]
        for name, shape in shapes.items():
            lines += [
                f"region {name} {shape} rotate v_drum 0 0 0 0 0 1",
                f"fix {name} all wall/gran/region granular {self.law} region {name} contacts",
                f"variable {name} atom y*f_{name}[2]-x*f_{name}[3]",
            ]
        return [
            *lines,
            f"variable torque atom v_inner*{self.radius}/sqrt(x*x+y*y)+v_low+v_high",
            "compute torque all reduce sum v_torque",
        ]


def ramped_angle(speed: float, start: float, ramp: float) -> str:
    """A formula for a shaft that reaches `speed` evenly, in `ramp` seconds from `start`."""
    t = f"(step*dt-{start})"
    return f"{speed}*(({t}>0)*({t}<{ramp})*{t}^2/{2 * ramp}+({t}>={ramp})*({t}-{ramp / 2}))"
