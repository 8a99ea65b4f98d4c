"""The balls' energy and angular momentum in the lab, to hold against the walls' work and torque."""

from typing import NamedTuple

import numpy as np

from dem.contact_table import pair_pieces, wall_pieces
from dem.physics.motion import INERTIA_FACTOR
from dem.physics.records import to_rows
from dem.physics.shafts import Controls, in_rotor_axes
from dem.system import Floats, State, System


class Energy(NamedTuple):
    """In J. Its change equals the walls' work less the heat."""

    kinetic: float
    gravitational: float
    elastic: float

    @property
    def total(self) -> float:
        return self.kinetic + self.gravitational + self.elastic


def energy(system: System, state: State, controls: Controls) -> Energy:
    """The energy that the balls hold, to within the half step by which velocities lag."""
    velocity, spin = lab_motion(state)
    kinetic = 0.5 * (system.mass @ (velocity**2).sum(axis=1) + _inertia(system) @ (spin**2).sum(axis=1))
    gravity = to_rows(in_rotor_axes(controls.gravity, state.frame))
    pieces = (piece for find in (pair_pieces, wall_pieces) for piece in find(system, state, controls.dt))
    elastic = sum(piece.energy.sum() for piece in pieces)
    return Energy(float(kinetic), float(-system.mass @ state.position @ gravity), float(elastic))


def angular_momentum(system: System, state: State, dt: float) -> float:
    """About the axis, in kg m2/s, half a step back: the form that leapfrog steps of `dt` keep exactly."""
    x, y = state.position[:, 0], state.position[:, 1]
    vx, vy = state.velocity[:, 0], state.velocity[:, 1]
    speed = state.frame.rotor_speed
    orbit = x * vy - y * vx + speed * (x * (x - dt * vx) + y * (y - dt * vy))
    return float(system.mass @ orbit + _inertia(system) @ (state.spin[:, 2] + speed))


def lab_motion(state: State) -> tuple[Floats, Floats]:
    """Velocity and spin relative to the lab, still in the rotor's axes."""
    turning = np.array([0.0, 0.0, state.frame.rotor_speed])
    return state.velocity + np.cross(turning, state.position), state.spin + turning


def _inertia(system: System) -> Floats:
    return INERTIA_FACTOR * system.mass * system.radius**2
