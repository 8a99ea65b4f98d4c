"""What finite walls, a mesh and the law's parts cost: the default bed on one core, with each in turn."""

import math
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.beds import Bed, in_turns, our_speed, settled_bed
from benchmarks.liggghts import Liggghts
from benchmarks.peer import turned
from benchmarks.per_core import AGREEMENT, TORQUE_STEPS
from benchmarks.tables import print_table
from dem.materials import Material, contact_law
from dem.physics.walls import Wall, bar, mesh_walls
from dem.simulation import Simulation
from dem.system import Floats, Mesh, Springs
from experiments.case.schema import MM

STEPS, PEER_STEPS, ROUNDS = 1000, 100, 21
CUTS = (20, 21)
"""Of each of the twelve faces of the vanes, which makes 10,080 triangles."""
DRUM_WALLS = 3
# Invented, and near the default friction, so that the bed stays as it settled.
TABLE = ((0.0, 0.1), (0.1, 0.105), (1.0, 0.1), (10.0, 0.095))
STATIC_FRICTION, VISCOSITY = 0.12, 0.05


class MeshedLiggghts(Liggghts):
    def write_mesh(self, name: str, quads: list[Floats]) -> None:
        super().write_mesh(name, [piece for quad in quads for piece in _cut(quad)])


def measure(folder: Path) -> bool:
    """Prints the speeds; returns whether the torques of the exact and the meshed rotor agree."""
    bed = settled_bed(6, folder / "6mm")
    shapes = {"sealed chambers": bed, "vanes as bars": _with_bars(bed), "vanes as a mesh": _with_mesh(bed)}
    beds = {**shapes, "every part of the law": _with_every_part(bed)}
    timers = {name: partial(our_speed, each, "numba", 1, STEPS) for name, each in beds.items()}
    peer = MeshedLiggghts(bed, folder / "meshed")
    peer.take_fastest_skin(PEER_STEPS, 1)
    speeds = in_turns({**timers, "LIGGGHTS, the same mesh": partial(peer.stepping_speed, PEER_STEPS)}, ROUNDS)
    torques = {name: _torque(each) for name, each in shapes.items()}
    rows = [
        [
            name,
            f"{speed / 1e6:.2f}",
            f"{speeds['sealed chambers'] / speed:.2f}",
            f"{torques[name]:.2f}" if name in torques else "",
        ]
        for name, speed in speeds.items()
    ]
    print_table(
        "The default bed on one core", ["", "Million ball-steps a second", "Cost", "Torque, N m"], rows
    )
    return max(torques.values()) <= (1 + AGREEMENT) * min(torques.values())


def _with_bars(bed: Bed) -> Bed:
    hub, radius, width, thickness = _sizes(bed)
    ends = ([(r * math.cos(angle), r * math.sin(angle)) for r in (hub, radius)] for angle in _angles(bed))
    return _as_one_chamber(bed, tuple(bar(root, tip, thickness, width) for root, tip in ends))


def _with_mesh(bed: Bed) -> Bed:
    hub, radius, width, thickness = _sizes(bed)
    outline = [(hub, -width / 2), (radius, -width / 2), (radius, width / 2), (hub, width / 2)]
    faces = (
        turned(np.array([(x, side * thickness / 2, z) for x, z in outline]), angle)
        for angle, side in product(_angles(bed), (-1, 1))
    )
    quads = np.array([piece for face in faces for piece in _cut(face)])
    return _as_one_chamber(bed, mesh_walls(0), Mesh(quads[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3, 3)))


def _with_every_part(bed: Bed) -> Bed:
    contact, material = bed.case.contact, Material(bed.modulus, bed.case.material.poisson_ratio)
    law = contact_law(
        material,
        material,
        restitution=contact.restitution,
        friction=TABLE,
        rolling_friction=contact.rolling_friction,
        static_friction=STATIC_FRICTION,
        twisting=True,
        viscosity=VISCOSITY,
        softened_by=bed.modulus / (bed.case.material.youngs_modulus_gpa * 1e9),
    )
    return _settled(replace(bed, system=replace(bed.system, ball_law=law, wall_law=law)))


def _as_one_chamber(bed: Bed, rotor: tuple[Wall, ...], *meshes: Mesh) -> Bed:
    walls = ((*bed.system.walls[0][:DRUM_WALLS], *rotor),)
    system = replace(bed.system, chamber=np.zeros_like(bed.system.chamber), walls=walls, meshes=meshes)
    springs = bed.state.wall_springs
    kept = springs.bodies[:, 1] < DRUM_WALLS
    state = replace(bed.state, wall_springs=Springs(springs.bodies[kept], springs.history[kept]))
    return _settled(replace(bed, system=system, state=state))


def _settled(bed: Bed) -> Bed:
    simulation = Simulation(bed.system, bed.state, "numba", 1)
    simulation.advance(3 * STEPS, bed.controls)
    return replace(bed, state=simulation.state())


def _torque(bed: Bed) -> float:
    tally = Simulation(bed.system, bed.state, "numba", 1).advance(2 * TORQUE_STEPS, bed.controls)
    return float(tally.walls.torque[:, :DRUM_WALLS].sum() / (2 * TORQUE_STEPS))


def _cut(quad: Floats) -> list[Floats]:
    along, across = (quad[1] - quad[0]) / CUTS[0], (quad[3] - quad[0]) / CUTS[1]
    piece = np.array([0 * along, along, along + across, across])
    return [quad[0] + i * along + j * across + piece for i, j in product(*map(range, CUTS))]


def _sizes(bed: Bed) -> tuple[float, float, float, float]:
    drum, rotor = bed.case.drum, bed.case.rotor
    return rotor.hub_radius_mm * MM, drum.radius_mm * MM, drum.width_mm * MM, rotor.vane_thickness_mm * MM


def _angles(bed: Bed) -> list[float]:
    return [2 * math.pi * vane / bed.case.rotor.vanes for vane in range(bed.case.rotor.vanes)]
