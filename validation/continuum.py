"""The clutch's torque with the fill taken as a fluid ring (Türkbay 2016, doi 10.17341/gazimmfd.278442).

With drum radius R, width b, gap factor psi = r/R, bulk density rho, friction mu and speed w in rad/s:

    C  = 2 pi w^2 rho mu R^5                            (eq. 42, where pi^3/450 n^2 is 2 pi w^2)
    M1 = C (b/R) (1 - psi^3)/3                          the drum's inner wall (eq. 24)
    M2 = C (1 - psi^5)/5                                both side walls, `paper` (eq. 38)
    M2 = C [(1 - psi^5)/5 - psi^2 (1 - psi^3)/3]        both side walls, `free_surface`

The paper's side pressure (eq. 34) does not vanish at the fill's free surface; `free_surface` does. Both
leave the vanes out. SI units.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from dem.errors import InputError

Model: TypeAlias = Literal["paper", "free_surface"]
MODELS: tuple[Model, ...] = ("paper", "free_surface")


class Torque(NamedTuple):
    inner: float  # M1
    sides: float  # M2

    @property
    def total(self) -> float:
        return self.inner + self.sides


@dataclass(frozen=True)
class Fill:
    """An even ring of balls against the drum."""

    drum_radius: float  # m
    width: float  # m
    gap_factor: float
    porosity: float
    density: float  # kg/m3, of the balls' material

    def __post_init__(self) -> None:
        for name in ("drum_radius", "width", "density"):
            if not 0 < getattr(self, name) < math.inf:
                raise InputError(f"{name} is {getattr(self, name)}: give a positive number")
        if not (0 <= self.gap_factor <= 1 and 0 <= self.porosity < 1):
            raise InputError(
                f"gap factor {self.gap_factor} and porosity {self.porosity} must each lie between 0 and 1"
            )

    @classmethod
    def from_mass(
        cls,
        mass: float,
        *,
        drum_radius: float,
        width: float,
        porosity: float | Callable[[float], float],
        density: float,
    ) -> "Fill":
        """The ring that holds `mass` kg. `porosity` is a number, or a function of the gap factor."""

        def ring(gap_factor: float) -> Fill:
            voids = porosity(gap_factor) if callable(porosity) else porosity
            return cls(drum_radius, width, gap_factor, voids, density)

        if not 0 <= mass <= ring(0.0).mass:
            raise InputError(
                f"a fill of {mass:g} kg does not fit: the drum holds 0 to {ring(0.0).mass:.4g} kg"
            )
        low, high = 0.0, 1.0
        for _ in range(52):
            middle = (low + high) / 2
            low, high = (middle, high) if ring(middle).mass > mass else (low, middle)
        return ring(low)

    @property
    def bulk_density(self) -> float:
        """rho = rho_steel (1 - Po), eq. 5."""
        return self.density * (1 - self.porosity)

    @property
    def mass(self) -> float:
        """m = rho b pi (R^2 - r^2), eq. 13."""
        return self.bulk_density * self.width * math.pi * self.drum_radius**2 * (1 - self.gap_factor**2)

    @property
    def mass_centre_radius(self) -> float:
        """Rs = 2/3 (R^3 - r^3)/(R^2 - r^2), eq. 18."""
        psi = self.gap_factor
        return (2 / 3) * self.drum_radius * (1 + psi + psi**2) / (1 + psi)


def dimensionless_torque(model: Model, gap_factor: float, width_ratio: float) -> Torque:
    """f1 = M1/C and f2 = M2/C (eq. 43); `width_ratio` is b/R."""
    shell = (1 - gap_factor**3) / 3
    return Torque(width_ratio * shell, (1 - gap_factor**5) / 5 - _unloaded(model, gap_factor) ** 2 * shell)


def torque(model: Model, fill: Fill, *, speed: float, friction: float) -> Torque:
    """The torque at slip, in N m, at `speed` rad/s."""
    scale = 2 * math.pi * speed**2 * fill.bulk_density * friction * fill.drum_radius**5
    shape = dimensionless_torque(model, fill.gap_factor, fill.width / fill.drum_radius)
    return Torque(scale * shape.inner, scale * shape.sides)


def side_pressure(model: Model, fill: Fill, radius: float, *, speed: float) -> float:
    """In Pa, at `radius` a: rho w^2 a^2/2 in the paper, rho w^2 (a^2 - r^2)/2 with a free surface.

    It is zero outside the fill.
    """
    if not fill.gap_factor * fill.drum_radius <= radius <= fill.drum_radius:
        return 0.0
    unloaded = _unloaded(model, fill.gap_factor) * fill.drum_radius
    return 0.5 * fill.bulk_density * speed**2 * (radius**2 - unloaded**2)


def implied_friction(model: Model, fill: Fill, *, speed: float, total: float) -> float:
    """The friction at which the model carries `total` N m."""
    return total / torque(model, fill, speed=speed, friction=1.0).total


def _unloaded(model: Model, gap_factor: float) -> float:
    """Where the model's pressure is zero, in drum radii: all that the two models differ in."""
    if model not in MODELS:
        raise InputError(f"there is no continuum model {model!r}: choose {' or '.join(MODELS)}")
    return gap_factor if model == "free_surface" else 0.0
