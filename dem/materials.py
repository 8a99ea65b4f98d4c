"""From material data to the constants of the contact law."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from dem import LOWEST_RESTITUTION
from dem.errors import InputError
from dem.physics.contact_law import ContactLaw, CoreLaw, FrictionTable, Oil
from dem.physics.formula import Formula

# With this factor a Hertz contact rebounds as a linear one of the same damping ratio (Antypov, Elliott 2011).
HERTZ_DASHPOT = 2 * math.sqrt(5 / 6)
MOST_TABLE_POINTS = 32


@dataclass(frozen=True)
class Material:
    youngs_modulus: float  # Pa
    poisson_ratio: float


def contact_law(
    a: Material,
    b: Material,
    *,
    restitution: float,
    friction: float | Sequence[tuple[float, float]],
    rolling_friction: float = 0.0,
    static_friction: float | None = None,
    twisting: bool = False,
    viscosity: float | None = None,
    softened_by: float = 1.0,
    core: CoreLaw | None = None,
) -> ContactLaw:
    """1/E* = sum (1 - nu^2)/E and 1/G* = sum 2 (2 - nu)(1 + nu)/E over the two bodies (Johnson 1985).

    `friction` is a coefficient, or pairs of sliding speed (m/s) and coefficient. `viscosity` is the oil's, in
    Pa s. `softened_by` is the factor that the materials' real moduli have already been multiplied by. `core`
    is a function that takes the place of `hertz_mindlin`.
    """
    normal = 1 / sum((1 - m.poisson_ratio**2) / m.youngs_modulus for m in (a, b))
    shear = 1 / sum(2 * (2 - m.poisson_ratio) * (1 + m.poisson_ratio) / m.youngs_modulus for m in (a, b))
    damping = HERTZ_DASHPOT * damping_ratio(restitution)
    at_rest, table = _table(friction) if isinstance(friction, Iterable) else (friction, None)
    oil = None
    if viscosity is not None:
        # Hertz's F = 4/3 E* sqrt(R*) d^(3/2) makes W = F/(E' R*^2) = 2/3 softened_by (d/R*)^(3/2).
        oil = Oil(viscosity, viscosity * softened_by / (2 * normal), (2 / 3 * softened_by) ** (1 / 3))
    return ContactLaw(
        math.sqrt(2 * normal),
        math.sqrt(8 * shear),
        damping,
        at_rest,
        rolling_friction,
        static_friction=static_friction,
        friction_table=table,
        twisting=softened_by ** (1 / 3) if twisting else None,
        oil=oil,
        core=core and Formula.of(core),
    )


def _table(points: Sequence[tuple[float, float]]) -> tuple[float, FrictionTable]:
    """The coefficient at rest, and the table. It is level below its first speed."""
    speeds, coefficients = ([float(value) for value in column] for column in zip(*points, strict=True))
    if len(speeds) > MOST_TABLE_POINTS or speeds[0] < 0 or any(b <= a for a, b in pairwise(speeds)):
        raise InputError(f"a friction table takes up to {MOST_TABLE_POINTS} speeds, rising from 0 or more")
    rises = zip(pairwise(coefficients), pairwise(speeds), strict=True)
    slopes = [0.0, *((high - low) / (fast - slow) for (low, high), (slow, fast) in rises), 0.0]
    bends = tuple(before - after for before, after in pairwise(slopes))
    return coefficients[0], FrictionTable(tuple(speeds), bends)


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
