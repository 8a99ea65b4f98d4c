"""From material data to the constants of the contact law."""

import math
from dataclasses import dataclass
from functools import lru_cache

from dem import LOWEST_RESTITUTION
from dem.errors import InputError
from dem.physics.contact_law import ContactLaw

# With this factor a Hertz contact rebounds as a linear one of the same damping ratio (Antypov, Elliott 2011).
HERTZ_DASHPOT = 2 * math.sqrt(5 / 6)


@dataclass(frozen=True)
class Material:
    youngs_modulus: float  # Pa
    poisson_ratio: float


def contact_law(
    a: Material, b: Material, *, restitution: float, friction: float, rolling_friction: float = 0.0
) -> ContactLaw:
    """1/E* = sum (1 - nu^2)/E and 1/G* = sum 2 (2 - nu)(1 + nu)/E over the two bodies (Johnson 1985)."""
    normal = 1 / sum((1 - m.poisson_ratio**2) / m.youngs_modulus for m in (a, b))
    shear = 1 / sum(2 * (2 - m.poisson_ratio) * (1 + m.poisson_ratio) / m.youngs_modulus for m in (a, b))
    damping = HERTZ_DASHPOT * damping_ratio(restitution)
    return ContactLaw(math.sqrt(2 * normal), math.sqrt(8 * shear), damping, friction, rolling_friction)


@lru_cache
def damping_ratio(restitution: float) -> float:
    """The ratio z at which a contact that cannot pull rebounds with `restitution`.

    ln e = -2 z acos(z)/sqrt(1 - z^2), continued past z = 1 (Schwager and Poeschel 2007).
    """
    if not LOWEST_RESTITUTION <= restitution <= 1:
        raise InputError(f"restitution {restitution} is outside {LOWEST_RESTITUTION} to 1")
    low, high = 0.0, 10.0
    for _ in range(60):
        ratio = (low + high) / 2
        angle = math.acos(ratio) if ratio < 1 else math.acosh(ratio)
        rebound = math.exp(-2 * ratio * angle / math.sqrt(abs(1 - ratio**2)) if ratio != 1 else -2)
        low, high = (ratio, high) if rebound > restitution else (low, ratio)
    return low
