"""One twisting ball against LAMMPS's `twisting marshall`, which ran at the real modulus."""

import math

import numpy as np
import pytest

from dem.materials import Material, contact_law
from dem.physics.algebra import Vec3
from dem.physics.shafts import Controls
from dem.physics.walls import plane
from dem.simulation import Simulation
from dem.system import State, System
from validation.peer_shapes import PEER_TWISTS


def our_spins(row, softened_by):
    steel, radius = Material(softened_by * 210e9, 0.3), row.diameter / 2
    law = contact_law(
        steel, steel, restitution=0.5, friction=row.friction, twisting=True, softened_by=softened_by
    )
    mass = 7850 * math.pi / 6 * row.diameter**3
    overlap = (1.5 * mass * row.gravity / (law.root_normal_modulus**2 * math.sqrt(radius))) ** (2 / 3)
    ground = plane((0.0, 0.0, 1.0), 0.0)
    system = System(np.array([radius]), np.array([mass]), np.zeros(1, np.int32), ((ground,),), law, law)
    motion = (np.array([[0.0, 0.0, z]]) for z in (radius - overlap, 0.0, row.spins[0]))
    simulation = Simulation(system, State(*motion), "numba", 1)
    steps = math.ceil(10 * row.interval * math.sqrt(row.gravity / overlap))
    for _ in row.spins[1:]:
        simulation.advance(steps, Controls(row.interval / steps, Vec3(0.0, 0.0, -row.gravity)))
        yield simulation.state().spin[0, 2]


@pytest.mark.parametrize("softened_by", [1.0, 1e-2, 1e-3])
@pytest.mark.parametrize("row", PEER_TWISTS, ids=lambda row: f"{row.gravity:g} m/s2")
def test_a_twisting_ball_slows_as_in_lammps_however_soft_it_is(row, softened_by):
    assert list(our_spins(row, softened_by)) == pytest.approx(row.spins[1:], abs=1e-3 * row.spins[0])
