"""A textbook stepper that shares no code with the solver: brute force, exact rotations, plain loops."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.linalg import norm
from scipy.optimize import brentq

AXIS = np.array([0.0, 0.0, 1.0])


def skew(a):
    """skew(a) @ b is a x b."""
    return np.array([[0, -a[2], a[1]], [a[2], 0, -a[0]], [-a[1], a[0], 0]])


def rotation(axis, angle):
    """Rodrigues' formula."""
    return np.eye(3) + np.sin(angle) * skew(axis) + (1 - np.cos(angle)) * skew(axis) @ skew(axis)


class Surface:
    """Two bodies of one material."""

    def __init__(self, youngs_modulus, poisson_ratio, restitution, friction, rolling_friction):
        self.modulus = youngs_modulus / (2 * (1 - poisson_ratio**2))
        self.shear_modulus = youngs_modulus / (2 * (1 + poisson_ratio)) / (2 * (2 - poisson_ratio))
        self.friction, self.rolling_friction = friction, rolling_friction
        ratio = brentq(lambda z: 2 * z * np.arccos(z) / np.sqrt(1 - z * z) + np.log(restitution), 0, 0.999)
        self.damping = 2 * np.sqrt(5 / 6) * ratio


@dataclass
class Clutch:
    drum_radius: float
    hub_radius: float
    width: float
    vane_thickness: float
    vanes: int

    def walls(self, chamber, x):
        """(distance, normal, turns with the drum) of the drum, sides, hub and the chamber's two vanes."""
        r = np.hypot(x[0], x[1])
        outward = np.array([x[0], x[1], 0]) / r
        yield self.drum_radius - r, -outward, True
        yield x[2], AXIS, True
        yield self.width - x[2], -AXIS, True
        yield r - self.hub_radius, outward, False
        for vane, side in ((chamber, 1), (chamber + 1, -1)):
            angle = 2 * np.pi * vane / self.vanes
            normal = side * np.array([-np.sin(angle), np.cos(angle), 0])
            yield normal @ x - self.vane_thickness / 2, normal, False


@dataclass
class Reference:
    """Balls in the frame of a rotor that speeds up steadily, inside a drum that they drive."""

    clutch: Clutch
    between_balls: Surface
    on_walls: Surface
    radius: np.ndarray
    mass: np.ndarray
    chamber: np.ndarray
    x: np.ndarray
    v: np.ndarray
    w: np.ndarray
    rotor_angle: float
    rotor_speed: float
    rotor_acceleration: float
    drum_speed: float
    drum_inertia: float
    gravity: np.ndarray
    dt: float

    def __post_init__(self):
        self.springs = {}

    def step(self):
        """Returns the force and the torque on each wall of each chamber."""
        self.old_springs, self.springs = self.springs, {}
        force, torque = np.zeros_like(self.x), np.zeros_like(self.x)
        self._add_pair_loads(force, torque)
        wall_force, wall_torque, drum_torque = self._add_wall_loads(force, torque)
        self._move(force, torque)
        self.drum_speed += self.dt * drum_torque / self.drum_inertia
        return wall_force, wall_torque

    def _add_pair_loads(self, force, torque):
        x, v, w, r, m = self.x, self.v, self.w, self.radius, self.mass
        for i, j in combinations(range(len(x)), 2):
            if self.chamber[i] != self.chamber[j] or (overlap := r[i] + r[j] - norm(x[i] - x[j])) <= 0:
                continue
            normal = (x[i] - x[j]) / norm(x[i] - x[j])
            point = x[j] + (r[j] - overlap / 2) * normal
            relative = v[i] + skew(w[i]) @ (point - x[i]) - v[j] - skew(w[j]) @ (point - x[j])
            reduced = 1 / (1 / r[i] + 1 / r[j]), 1 / (1 / m[i] + 1 / m[j])
            key, surface = ("pair", i, j), self.between_balls
            push, couple = self._contact(key, surface, *reduced, overlap, normal, relative, w[i], w[j])
            for ball, sign in ((i, 1), (j, -1)):
                force[ball] += sign * push
                torque[ball] += sign * (skew(point - x[ball]) @ push + couple)

    def _add_wall_loads(self, force, torque):
        wall_force, wall_torque = np.zeros((self.clutch.vanes, 6, 3)), np.zeros((self.clutch.vanes, 6))
        drum_torque = 0.0
        for i, (x, v, w, r, m) in enumerate(zip(self.x, self.v, self.w, self.radius, self.mass, strict=True)):
            for wall, (distance, normal, on_drum) in enumerate(self.clutch.walls(self.chamber[i], x)):
                if distance >= r:
                    continue
                point = x - distance * normal
                wall_spin = on_drum * (self.drum_speed - self.rotor_speed) * AXIS
                relative = v + skew(w) @ (point - x) - skew(wall_spin) @ point
                key, surface = ("wall", i, wall), self.on_walls
                push, couple = self._contact(key, surface, r, m, r - distance, normal, relative, w, wall_spin)
                force[i] += push
                torque[i] += skew(point - x) @ push + couple
                reaction = -(skew(point) @ push + couple) @ AXIS
                wall_force[self.chamber[i], wall] -= push
                wall_torque[self.chamber[i], wall] += reaction
                drum_torque += on_drum * reaction
        return wall_force, wall_torque, drum_torque

    def _contact(self, key, surface, radius, mass, overlap, normal, relative, spin, other_spin):
        """The force and the couple on the first body."""
        patch = np.sqrt(radius * overlap)
        kn, kt = 2 * surface.modulus * patch, 8 * surface.shear_modulus * patch
        elastic = 4 / 3 * surface.modulus * np.sqrt(radius) * overlap**1.5
        pressing = max(0, elastic - surface.damping * np.sqrt(mass * kn) * (relative @ normal))

        in_plane = np.eye(3) - np.outer(normal, normal)
        twist = rotation(normal, (spin + other_spin) @ normal / 2 * self.dt)
        resistances = []
        for mode, velocity, limit in (
            ("slide", in_plane @ relative, surface.friction * pressing),
            ("roll", in_plane @ (spin - other_spin) * radius, surface.rolling_friction * pressing),
        ):
            stretch = np.zeros(3)
            if (key, mode) in self.old_springs:
                old, old_kt = self.old_springs[key, mode]
                # Same energy at the new stiffness, in the new plane.
                stretch = twist @ in_plane @ old * norm(old) / norm(in_plane @ old) * np.sqrt(old_kt / kt)
            stretch = stretch + velocity * self.dt
            resistance = kt * stretch + surface.damping * np.sqrt(2 / 7 * mass * kt) * velocity
            if norm(resistance) > limit:
                stretch, resistance = (vector * limit / norm(resistance) for vector in (stretch, resistance))
            if stretch.any():
                self.springs[key, mode] = stretch, kt
            resistances.append(resistance)
        return pressing * normal - resistances[0], -radius * resistances[1]

    def _move(self, force, torque):
        dt, one = self.dt, np.eye(3)
        speeding_up = self.rotor_acceleration * AXIS
        turning = skew((self.rotor_speed + self.rotor_acceleration * dt / 2) * AXIS)
        gravity = rotation(AXIS, -self.rotor_angle) @ self.gravity
        for i, (x, m, r) in enumerate(zip(self.x, self.mass, self.radius, strict=True)):
            linear = force[i] / m + gravity - turning @ turning @ x - skew(speeding_up) @ x
            angular = torque[i] / (2 / 5 * m * r**2) - speeding_up
            # The Coriolis and gyroscopic terms take the mean of the old and the new value.
            self.v[i] = np.linalg.solve(one + dt * turning, (one - dt * turning) @ self.v[i] + dt * linear)
            self.w[i] = np.linalg.solve(
                one + dt / 2 * turning, (one - dt / 2 * turning) @ self.w[i] + dt * angular
            )
        self.x += dt * self.v
        self.rotor_speed += dt * self.rotor_acceleration
        self.rotor_angle += dt * self.rotor_speed
