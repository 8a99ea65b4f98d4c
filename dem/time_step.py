"""The time step, from the stiffest loaded ball.

A ball's rate is sqrt(sum of its contacts' kn / m), in 1/s. Leapfrog is stable for a mode of frequency w and
damping ratio z while dt < 2 (sqrt(1 + z^2) - z)/w.
"""

import math

from dem.physics.contact_law import ROOT_TANGENTIAL_MASS, ContactLaw
from dem.physics.motion import INERTIA_FACTOR
from dem.system import System

USUAL_CONTACTS, MOST_CONTACTS = 6, 12
CRYSTAL_MARGIN = 0.98
GUARD_MARGIN = 0.72
"""Leaves room for a sevenfold force before the run-time guard stops the run."""


def stability_limit(system: System, rate: float) -> float:
    """The step, in s, past which normal vibrations may grow without bound.

    No normal mode is faster than sqrt(2) rate (Gershgorin), which two lone balls reach.
    """
    damping = max(law.damping for law in _laws(system))
    return _limit(math.sqrt(2) * rate, damping / 2)


def safe_time_step(system: System, rate: float) -> float:
    """The step, in s, that also keeps stuck contacts from chattering.

    The fastest mode of a stuck bed has all balls spinning one way. With evenly spread contacts its
    w^2 = 2 (2/3) (kt/kn) rate^2 / (2/5); the rolling springs take no part in it. Its damping grows with the
    number of contacts, so the worst case is a close-packed crystal under even load.
    """
    stuck = min(_stuck_limit(law, rate) for law in _laws(system))
    return min(CRYSTAL_MARGIN * stuck, GUARD_MARGIN * stability_limit(system, rate))


def rate_under_load(system: System, force: float) -> float:
    """The rate of the smallest ball when each of its contacts carries `force` newtons."""
    radius = system.smallest_radius / 2
    modulus = system.ball_law.root_normal_modulus**2 / 2
    stiffness = (6 * force * radius * modulus**2) ** (1 / 3)
    return math.sqrt(USUAL_CONTACTS * stiffness / system.mass.min())


def rate_in_impact(system: System, speed: float) -> float:
    """The rate of the smallest ball at the peak of a Hertz impact on the hardest body at `speed` m/s."""
    radius, mass = system.smallest_radius, system.mass.min()
    modulus = max(law.root_normal_modulus for law in _laws(system)) ** 2 / 2
    overlap = (15 * mass * speed**2 / (16 * modulus * math.sqrt(radius))) ** 0.4
    return math.sqrt(2 * modulus * math.sqrt(radius * overlap) / mass)


def _laws(system: System) -> tuple[ContactLaw, ...]:
    return system.ball_law, system.wall_law, *system.own_laws


def _stuck_limit(law: ContactLaw, rate: float) -> float:
    shear_ratio = (law.root_shear_modulus / law.root_normal_modulus) ** 2
    frequency = rate * math.sqrt((4 / 3) * shear_ratio / INERTIA_FACTOR)
    dashpot_time = ROOT_TANGENTIAL_MASS * law.damping * math.sqrt(MOST_CONTACTS / (2 * shear_ratio)) / rate
    return _limit(frequency, dashpot_time * frequency / 2)


def _limit(frequency: float, damping_ratio: float) -> float:
    return 2 * (math.hypot(1, damping_ratio) - damping_ratio) / frequency if frequency else math.inf
