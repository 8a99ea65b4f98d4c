"""LIGGGHTS, set up for speed: primitive walls where it has them, and the fewest triangles for vanes."""

import math

import numpy as np

from benchmarks.peer import Peer, turned
from dem.system import Floats
from experiments.case.schema import MM


class Liggghts(Peer):
    command = "liggghts"
    law = "model hertz tangential history rolling_friction epsd2"

    def set_up(self, *, measuring: bool) -> str:
        walls = self.drum(measuring=measuring)
        if self.speed:
            walls += f"\n{self.vanes()}\n{self.turning(self.speed)}"
        else:
            core = self.case.packing.gap_factor * self.radius
            walls += f"\nfix core all wall/gran {self.law} primitive type 1 zcylinder {core} 0 0"
        return f"{self.balls_and_law(self.bed.controls.dt)}\n{walls}"

    def balls_and_law(self, dt: float) -> str:
        contact = self.case.contact
        return f"""
atom_style granular
atom_modify map array sort 1000 {2 * self.diameter}
boundary f f f
newton off
communicate single vel yes
units si
soft_particles yes
hard_particles yes
read_data bed.data
neighbor {self.skin * self.diameter} bin
neigh_modify delay 0
fix m1 all property/global youngsModulus peratomtype {self.bed.modulus}
fix m2 all property/global poissonsRatio peratomtype {self.case.material.poisson_ratio}
fix m3 all property/global coefficientRestitution peratomtypepair 1 {contact.restitution}
fix m4 all property/global coefficientFriction peratomtypepair 1 {contact.friction}
fix m5 all property/global coefficientRollingFriction peratomtypepair 1 {contact.rolling_friction}
pair_style gran {self.law}
pair_coeff * *
timestep {dt}
fix move all nve/sphere
{self.gravity()}
thermo 100000000"""

    def drum(self, *, measuring: bool) -> str:
        """The drum at rest. A pour has no upper wall."""
        wall, stored = f"all wall/gran {self.law} primitive type 1", " store_force yes" * measuring
        lines = [f"fix inner {wall} zcylinder {self.radius} 0 0{stored}"]
        lines += [f"fix low {wall} zplane {-self.half_width}{stored}"]
        lines += [f"fix high {wall} zplane {self.half_width}{stored}"] * bool(self.speed)
        if measuring:
            lines += [f"variable inner atom ({_moment('inner')})*{self.radius}/sqrt(x*x+y*y)"]
            lines += [f"variable sides atom {_moment('low')}+{_moment('high')}"]
        return "\n".join(lines)

    def vanes(self, *, measuring: bool = False) -> str:
        """Two triangles a face. No ball of a spinning bed reaches the hub, which is left out."""
        hub, half = self.case.rotor.hub_radius_mm * MM, self.case.rotor.vane_thickness_mm * MM / 2
        outline = [(hub, -1), (self.radius, -1), (self.radius, 1), (hub, 1)]
        faces = [
            turned(np.array([(x, y, side * self.half_width) for x, side in outline]), angle)
            for angle in self.vane_angles()
            for y in (-half, half)
        ]
        self.write_mesh("vanes.stl", faces)
        return self.vane_mesh(measuring=measuring)

    def vane_mesh(self, *, measuring: bool = False) -> str:
        style = "mesh/surface/stress" if measuring else "mesh/surface"
        return f"""fix vanes all {style} file vanes.stl type 1{" reference_point 0 0 0" * measuring}
fix vane_walls all wall/gran {self.law} mesh n_meshes 1 meshes vanes"""

    def turning(self, speed: float, mesh: str = "vanes") -> str:
        period = 2 * math.pi / speed
        return f"fix turn all move/mesh mesh {mesh} rotate origin 0 0 0 axis 0 0 1 period {period}"

    def write_mesh(self, name: str, quads: list[Floats]) -> None:
        triangles = [quad[corners] for quad in quads for corners in ([0, 1, 2], [0, 2, 3])]
        facets = "".join(
            "facet normal 0 0 0\nouter loop\n"
            + "".join(f"vertex {x!r} {y!r} {z!r}\n" for x, y, z in triangle.tolist())
            + "endloop\nendfacet\n"
            for triangle in triangles
        )
        (self.folder / name).write_text(f"solid mesh\n{facets}endsolid mesh\n")


class PlainLiggghts(Liggghts):
    """Debian's build has a tuned loop only for the law without rolling friction."""

    law = "model hertz tangential history"


def _moment(wall: str) -> str:
    """About the axis, of the force that a ball puts on a wall, taken at the ball's centre."""
    return f"y*f_force_{wall}[1]-x*f_force_{wall}[2]"
