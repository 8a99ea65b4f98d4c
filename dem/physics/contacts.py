"""A ball against a ball or a wall: from the bodies' motion, through the contact law, to their loads."""

from collections.abc import Sequence
from typing import NamedTuple

from dem.physics.algebra import TINY, Real, Vec3, cross, dot, maximum, sqrt, where
from dem.physics.contact_law import ContactLaw, History, Kinematics, Reduced, Response
from dem.physics.contact_parts import respond
from dem.physics.motion import Ball, Load
from dem.physics.shafts import Frame
from dem.physics.walls import Wall, clearance_at


class WallLoad(NamedTuple):
    """What balls put on a wall during one step. Every field adds up over contacts."""

    force: Vec3  # N, in the rotor's axes
    torque: Real  # N m, about the axis
    normal_force: Real  # N, the sum of magnitudes
    heat: Real  # J
    sliding_heat: Real  # J, friction x normal force x distance slid
    work: Real  # J, done by the wall on the balls, in the lab


class PairContact(NamedTuple):
    first: Load
    second: Load
    motion: Kinematics
    response: Response


class WallContact(NamedTuple):
    ball: Load
    wall: WallLoad
    motion: Kinematics
    response: Response


def reduce_pair(a: Ball, b: Ball) -> Reduced:
    return Reduced(a.radius * b.radius / (a.radius + b.radius), sqrt(1.0 / (a.inverse_mass + b.inverse_mass)))


def reduce_wall(ball: Ball) -> Reduced:
    """A wall is heavy, and flat on the scale of a contact patch."""
    return Reduced(ball.radius, sqrt(1.0 / ball.inverse_mass))


def pair_contact(
    a: Ball, b: Ball, law: ContactLaw, reduced: Reduced, history: History, dt: Real
) -> PairContact:
    """Two balls touch in the middle of their overlap, which keeps angular momentum."""
    between = a.position - b.position
    distance = sqrt(dot(between, between) + TINY)
    per_distance = 1.0 / distance
    normal = per_distance * between
    overlap = maximum(a.radius + b.radius - distance, 0.0)
    arm_a, arm_b = a.radius - 0.5 * overlap, b.radius - 0.5 * overlap
    motion = _kinematics(
        overlap, normal, a.velocity - b.velocity, arm_a * a.spin + arm_b * b.spin, a.spin, b.spin
    )._replace(mismatch=(b.radius - a.radius) * per_distance)
    response = respond(law, reduced, motion, history, dt)

    force = response.normal_force * normal + response.shear_force
    turning = cross(response.shear_force, normal)
    heat = 0.5 * response.heat
    return PairContact(
        Load(force, heat, arm_a * turning + response.rolling_torque, response.stiffness),
        Load(-force, heat, arm_b * turning - response.rolling_torque, response.stiffness),
        motion,
        response,
    )


def wall_contact(
    ball: Ball,
    wall: Wall,
    law: ContactLaw,
    reduced: Reduced,
    history: History,
    frame: Frame,
    dt: Real,
    shapes: Sequence[int] | None = None,
) -> WallContact:
    """A ball touches a wall on the wall's surface, so friction on the drum has the drum's radius as arm."""
    arm, normal = clearance_at(wall, ball.position, frame, shapes)
    point = ball.position - arm * normal
    on_drum = wall.on_drum > 0.5
    wall_spin = where(on_drum, frame.drum_speed - frame.rotor_speed, 0.0)
    wall_velocity = Vec3(-wall_spin * point.y, wall_spin * point.x, 0.0)
    overlap = maximum(ball.radius - arm, 0.0)
    motion = _kinematics(
        overlap, normal, ball.velocity - wall_velocity, arm * ball.spin, ball.spin, Vec3(0.0, 0.0, wall_spin)
    )._replace(mismatch=1.0)
    response = respond(law, reduced, motion, history, dt)

    force = response.normal_force * normal + response.shear_force
    ball_torque = arm * cross(response.shear_force, normal) + response.rolling_torque
    wall_torque = point.y * force.x - point.x * force.y - response.rolling_torque.z
    work = -wall_torque * (frame.rotor_speed + wall_spin) * dt
    return WallContact(
        Load(force, 0.0, ball_torque, response.stiffness),
        WallLoad(-force, wall_torque, response.normal_force, response.heat, response.sliding_heat, work),
        motion,
        response,
    )


def _kinematics(
    overlap: Real, normal: Vec3, velocity: Vec3, rim_spin: Vec3, spin_a: Vec3, spin_b: Vec3
) -> Kinematics:
    """`rim_spin` is the sum of arm x spin over both bodies, m/s."""
    separation, relative_spin = dot(velocity, normal), spin_a - spin_b
    twisting = dot(relative_spin, normal)
    return Kinematics(
        overlap=overlap,
        normal=normal,
        approach=-separation,
        sliding=velocity - separation * normal + cross(normal, rim_spin),
        rolling=relative_spin - twisting * normal,
        twist=0.5 * dot(spin_a + spin_b, normal),
        twisting=twisting,
    )
