"""Small systems with a known answer, and a way to run many of them as one batch."""

from typing import NamedTuple

import numpy as np

from dem.engines import start_engine
from dem.engines.interface import Stretch
from dem.guards import check_start, check_stretch
from dem.materials import Material, contact_law
from dem.physics.algebra import Vec3
from dem.physics.shafts import Controls, Frame
from dem.physics.walls import bore, plane
from dem.system import State, System

# Soft, so that a check takes few steps.
SOFT = Material(1e8, 0.3)
NORMAL_MODULUS = SOFT.youngs_modulus / (2 * (1 - SOFT.poisson_ratio**2))
SHEAR_MODULUS = SOFT.youngs_modulus / (4 * (2 - SOFT.poisson_ratio) * (1 + SOFT.poisson_ratio))
DENSITY = 7850
RADIUS = 0.005
G = 9.81
DOWN = Vec3(0.0, 0.0, -G)
X, Y, Z = np.eye(3)

DRUM_RADIUS = 0.09
DRUM = bore(DRUM_RADIUS, on_drum=True)
FLOOR = plane((0.0, 0.0, 1.0), 0.0, on_drum=True)

IMMOVABLE = 1e15
"""A mass, in kg, that no contact deflects."""


def ball_mass(radius):
    return 4 / 3 * np.pi * radius**3 * DENSITY


MASS = ball_mass(RADIUS)


def law(restitution=0.5, friction=0.3, rolling_friction=0.0):
    return contact_law(
        SOFT, SOFT, restitution=restitution, friction=friction, rolling_friction=rolling_friction
    )


def hertz_force(overlap, radius=RADIUS):
    return 4 / 3 * NORMAL_MODULUS * np.sqrt(radius) * overlap**1.5


def hertz_overlap(force):
    return (force / hertz_force(1.0)) ** (2 / 3)


def shear_stiffness(overlap, radius=RADIUS):
    return 8 * SHEAR_MODULUS * np.sqrt(radius * overlap)


def turned(vectors, angle):
    """Turned anticlockwise about z. The rotor's angle takes the rotor's axes to the lab's."""
    cos, sin = np.cos(angle), np.sin(angle)
    return vectors @ np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]])


def circling(position, rate, dt):
    """The velocity, half a step back, of points that circle the axis."""
    return (position - turned(position, -rate * dt)) / dt


class Setup(NamedTuple):
    system: System
    state: State
    controls: Controls


def one_chamber(position, controls, *, velocity=0, spin=0, radius=RADIUS, mass=None, walls=(DRUM,), **more):
    """`more` holds the shafts' speeds and the arguments of `law`."""
    position = np.array(position, float, ndmin=2)
    ones = np.ones(len(position))
    frame = Frame(**{name: float(more.pop(name, 0)) for name in ("rotor_speed", "drum_speed")})
    mass = ball_mass(radius * ones) if mass is None else mass * ones
    system = System(radius * ones, mass, np.zeros(len(ones), np.int32), (walls,), law(**more), law(**more))
    still = np.zeros_like(position)
    return Setup(system, State(position, still + velocity, still + spin, frame), controls)


class Batch:
    """Set-ups that step together on one engine, with the guards on."""

    def __init__(self, engine, setups, threads=1, skin=None):
        self.setups = list(setups)
        systems, states, _ = zip(*self.setups, strict=True)
        for system, state in zip(systems, states, strict=True):
            check_start(system, state)
        self.engine = start_engine(systems, states, engine, threads, skin)

    def advance(self, steps):
        """The (state, tally) of each set-up after `steps` more steps."""
        stretches = [Stretch(steps, setup.controls) for setup in self.setups]
        tallies = self.engine.advance(stretches)
        for setup, stretch, tally in zip(self.setups, stretches, tallies, strict=True):
            check_stretch(setup.system, stretch, tally)
        return [(self.engine.state(index), tally) for index, tally in enumerate(tallies)]


def run(engine, setup, steps, **options):
    """The state and the tally of one set-up after `steps` steps."""
    return Batch(engine, [setup], **options).advance(steps)[0]


def heat(tally):
    return tally.walls.heat.sum() + tally.pair_heat.sum()
