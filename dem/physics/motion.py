"""A solid sphere's motion, seen from the turning rotor."""

from typing import NamedTuple

from dem.physics.algebra import Real, Vec3
from dem.physics.shafts import FrameStep

INERTIA_FACTOR = 0.4
"""I = 2/5 m r^2."""


class Ball(NamedTuple):
    """Relative to the rotor, in SI units. Velocity and spin lag the position by half a step."""

    position: Vec3
    radius: Real
    velocity: Vec3
    inverse_mass: Real
    spin: Vec3


class Load(NamedTuple):
    """What contacts put on a ball during one step. Every field adds up over its contacts."""

    force: Vec3  # N
    heat: Real  # J, this ball's half of what its contacts with other balls dissipate
    torque: Vec3  # N m
    stiffness: Real  # N/m, normal; bounds the time step


def move(ball: Ball, load: Load, frame: FrameStep) -> Ball:
    """One leapfrog step, with W the frame's angular velocity:

        v' = F/m + g - W x (W x x) - W' x x - 2 W x v        (centrifugal, Euler, Coriolis)
        w' = T/I - W' - W x w                                (Euler, gyroscopic)

    The cross products with v and w are taken at mid-step, so they turn without changing length.
    """
    dt, x, y = frame.dt, ball.position.x, ball.position.y
    outward = frame.speed * frame.speed
    apparent = Vec3(outward * x + frame.acceleration * y, outward * y - frame.acceleration * x, 0.0)
    acceleration = ball.inverse_mass * load.force + frame.gravity + apparent
    velocity = _kick(ball.velocity, dt * acceleration, frame.speed * dt)

    inverse_inertia = ball.inverse_mass / (INERTIA_FACTOR * ball.radius * ball.radius)
    spin_rate = inverse_inertia * load.torque - Vec3(0.0, 0.0, frame.acceleration)
    spin = _kick(ball.spin, dt * spin_rate, 0.5 * frame.speed * dt)
    return ball._replace(position=ball.position + dt * velocity, velocity=velocity, spin=spin)


def _kick(old: Vec3, change: Vec3, turn: Real) -> Vec3:
    """Solve new = old + change - turn z x (old + new)."""
    x = old.x + change.x + turn * old.y
    y = old.y + change.y - turn * old.x
    norm = 1.0 / (1.0 + turn * turn)
    return Vec3(norm * (x + turn * y), norm * (y - turn * x), old.z + change.z)
