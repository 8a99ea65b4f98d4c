"""The clutch's torque from the force balance of its bed. SI units; docs/model.md works an example.

The bed is an even ring whose hoop and axial stresses are K and Kz times its radial stress s. The vanes leave
a share f of the ring open. Radial balance, with s = 0 at the surface r = psi R and k = K/f, gives

    d(a s)/da = k s + rho w^2 a^2        s(a) = rho w^2 (a^2 - r^(3-k) a^(k-1))/(3 - k)

    C  = 2 pi f rho w^2 mu R^5
    M1 = C e (b/R) (1 - psi^(3-k))/(3 - k)
    M2 = 2 C Kz [(1 - psi^5)/5 - (psi^(3-k) - psi^5)/(k + 2)]/(3 - k)

e is the share of the drum's friction that is used: less than 1 where the outermost balls roll. That much is
closed-form. The porosity, K, Kz and e follow from the four laws of `Constants`, which are fitted.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

from dem.errors import InputError
from validation.continuum import MODELS, Model, Torque

TorqueModel: TypeAlias = Model | Literal["equilibrium"]
TORQUE_MODELS: tuple[TorqueModel, ...] = (*MODELS, "equilibrium")
ONE_LAYER = 0.9
"""In diameters: the depth, as the model reckons it, of one full layer. Fewer balls leave the drum bare."""
ROW_PITCH = math.sqrt(3) / 2
"""In diameters: the spacing of nested rows of balls, which lie side by side across the drum's width."""
LEAST_WIDTH = 6.0
"""In diameters. In narrower drums the sides carry up to half the torque, and swing more than W follows."""
LEAST_SLIP = 0.01
# The laws are held at the edge of what they were fitted to, since the torque grows exponentially with K.
HIGHEST_FRICTION, MOST_REINFORCEMENT, MOST_JAMMING, MOST_ORDER = 0.2, 0.12, 2.0, 0.4


class Constants(NamedTuple):
    """Fitted to this solver's beds and wall stresses by scripts/fit_equilibrium.py; none to a torque.

    With ball diameter d, the bed's depth h, a chamber's length L, and friction mu on the walls:

        Po = p0 + p1 d/b + p2 d/L0                       L0 is the chamber's length at the drum
        S  = mu^2 sqrt(L/b),   y = mu L/h,   J = mu L/(r - the hub's radius)
        K  = (k0 + k1 S + k2 J^2)/(1 + k3 y)
        W  = L d^2/b^3 [z2 - z3 sin(2 pi (b/d - 1)/0.866)]
        Kz = (z0 + z1 S) (1 + W) (1 - z4 d/h)
        e  = 1 - exp(-u)
        u  = [mu_ball/mu (g0 (h/d - 1) + g1 y^2) + g2 mu_rolling/mu] slip^g4/(1 + g3 y)
    """

    porosity: tuple[float, ...] = (0.39, 0.165, 0.246)
    hoop: tuple[float, ...] = (0.861, 17.7, 0.0755, 0.345)
    axial: tuple[float, ...] = (0.859, 10.0, 0.435, 1.54, 0.274)
    grip: tuple[float, ...] = (3.04, 0.337, 9.57, 0.555, 0.054)


@dataclass(frozen=True)
class Bed:
    """Equal fills between radial vanes, spinning. The properties are the steps of the formula, in order."""

    drum_radius: float  # m
    width: float  # m
    vanes: int
    vane_thickness: float  # m
    diameter: float  # m
    mass: float  # kg, of all the balls
    density: float  # kg/m3, of their material
    friction: float  # on the walls
    ball_friction: float
    rolling_friction: float
    slip: float
    hub_radius: float = 0.0  # m
    known_porosity: float | None = None  # in place of the law's
    constants: Constants = Constants()  # noqa: RUF009 (a tuple)

    def __post_init__(self) -> None:
        for name in ("drum_radius", "width", "vanes", "diameter", "density"):
            if not 0 < getattr(self, name) < math.inf:
                raise InputError(f"{name} is {getattr(self, name)}: give a positive number")
        frictions = ("friction", "ball_friction", "rolling_friction")
        for name in ("vane_thickness", "hub_radius", "mass", *frictions, "slip"):
            if not 0 <= getattr(self, name) < math.inf:
                raise InputError(f"{name} is {getattr(self, name)}: give a number from 0 up")
        if self.known_porosity is not None and not 0 <= self.known_porosity < 1:
            raise InputError(f"known_porosity is {self.known_porosity}: give a number between 0 and 1")

    @cached_property
    def porosity(self) -> float:
        """Po. Each wall loosens the packing beside it. Walls count as two balls apart at least."""
        if self.known_porosity is not None:
            return self.known_porosity
        bulk, sides, vanes = self.constants.porosity
        across, along = (self.diameter / max(gap, 2 * self.diameter) for gap in (self.width, self._arc(0.0)))
        return bulk + sides * across + vanes * along

    @property
    def bulk_density(self) -> float:
        return self.density * (1 - self.porosity)

    @cached_property
    def depth(self) -> float:
        """h in m, from m = rho b h (2 pi R - pi h - vanes x thickness). What cannot fit is cut off."""
        open_radius = self.vanes * self._arc(0.0) / (2 * math.pi)
        area = self.mass / (self.bulk_density * self.width)
        return open_radius - math.sqrt(max(open_radius**2 - area / math.pi, 0.01 * open_radius**2))

    @property
    def gap_factor(self) -> float:
        return 1 - self.depth / self.drum_radius

    @property
    def length(self) -> float:
        """L in m: from vane to vane, at half the depth."""
        return self._arc(self.depth / 2)

    @property
    def open_share(self) -> float:
        """f."""
        return self.length / (self.length + self.vane_thickness)

    @property
    def reinforcement(self) -> float:
        """S. The drum drags the bed against the pushing vane, which raises its stresses and so the drag."""
        rubbing = self._covered[1] / self.width
        return min(min(self.friction, HIGHEST_FRICTION) ** 2 * math.sqrt(rubbing), MOST_REINFORCEMENT)

    @property
    def heaping(self) -> float:
        """y. The bed slopes up to the pushing vane by about mu, which moves balls inward."""
        depth, length = self._covered
        return self.friction * length / depth

    @property
    def jamming(self) -> float:
        """J. A heap that reaches the hub is squeezed between it and the drum."""
        headroom = max(self.drum_radius - self.depth - self.hub_radius, self.diameter)
        return min(min(self.friction, HIGHEST_FRICTION) * self._covered[1] / headroom, MOST_JAMMING)

    @property
    def wedging(self) -> float:
        """W. Rows that only just fit the width press on the side walls, and rows with room to spare do not.

        The longer and narrower a chamber is, the more of its balls lie in such rows.
        """
        mean, swing = self.constants.axial[2:4]
        across = self.width / self.diameter
        order = min(self._covered[1] / self.diameter / across**3, MOST_ORDER)
        return order * (mean - swing * math.sin(2 * math.pi * (across - 1) / ROW_PITCH))

    @property
    def hoop_ratio(self) -> float:
        """K."""
        at_rest, by_reinforcement, by_jamming, by_heap = self.constants.hoop
        squeezed = at_rest + by_reinforcement * self.reinforcement + by_jamming * self.jamming**2
        return squeezed / (1 + by_heap * self.heaping)

    @property
    def axial_ratio(self) -> float:
        """Kz. The outermost half of a ball touches only the drum, and carries radial stress alone."""
        at_rest, by_reinforcement, *_, by_skin = self.constants.axial
        skin = 1 - by_skin * self.diameter / self._covered[0]
        return (at_rest + by_reinforcement * self.reinforcement) * (1 + self.wedging) * skin

    @property
    def grip(self) -> float:
        """e. A ball on the drum rolls unless the layers above, those ahead or rolling friction hold it."""
        if not self.friction:
            return 1.0
        by_layers, by_heap, by_rolling, by_thinning, by_slip = self.constants.grip
        depth, heap = self._covered[0], self.heaping
        neighbours = self.ball_friction * (by_layers * (depth / self.diameter - 1) + by_heap * heap**2)
        held = (neighbours + by_rolling * self.rolling_friction) / (1 + by_thinning * heap)
        held = max(held * max(self.slip, LEAST_SLIP) ** by_slip, self.rolling_friction)
        return -math.expm1(-held / self.friction)

    @property
    def is_narrow(self) -> bool:
        return self.width < LEAST_WIDTH * self.diameter * (1 - 1e-9)

    def radial_stress(self, radius: float, speed: float) -> float:
        """s in Pa at `radius`, for `speed` in rad/s. It is zero outside the bed."""
        surface = self.drum_radius - self.depth
        if not surface <= radius <= self.drum_radius:
            return 0.0
        return self.bulk_density * (speed * radius) ** 2 * _shell(surface / radius, 3 - self._k)

    def pressure_moments(self, speed: float) -> Torque:
        """The torque in N m if every wall contact slid with a friction of 1, under the same stresses."""
        scale = 2 * math.pi * self.open_share * self.bulk_density * speed**2 * self.drum_radius**5
        psi, k = self.gap_factor, self._k
        # M2's bracket over 3 - k, rearranged so that it has no pole at k = 3.
        sides = (_shell(psi, 3 - k) - _shell(psi, 5)) / (k + 2)
        inner = self.width / self.drum_radius * _shell(psi, 3 - k)
        return Torque(scale * inner, 2 * scale * self.axial_ratio * sides)

    def torque(self, speed: float) -> Torque:
        """In N m, at `speed` rad/s."""
        inner, sides = self.pressure_moments(speed)
        return Torque(self.friction * self.grip * inner, self.friction * sides)

    @property
    def _k(self) -> float:
        return self.hoop_ratio / self.open_share

    @property
    def _covered(self) -> tuple[float, float]:
        """The depth and the length of the bed. Less than a layer gathers at the pushing vane."""
        depth = max(self.depth, ONE_LAYER * self.diameter)
        return depth, self.length * self.depth / depth

    def _arc(self, depth: float) -> float:
        whole = 2 * math.pi * (self.drum_radius - depth) / self.vanes
        return max(whole - self.vane_thickness, 0.01 * whole)


def out_of_range(bed: Bed) -> list[str]:
    """Each way in which the bed differs from those that the model was tested on."""
    balls = bed.diameter
    ranges = {
        "the fill is {:.2g} balls deep": (bed.depth / balls, 1, 7),
        "the drum is {:.2g} balls wide": (bed.width / balls, LEAST_WIDTH, 22),
        "the drum's radius is {:.3g} balls": (bed.drum_radius / balls, 9, 32),
        "there are {:g} vanes": (bed.vanes, 3, 12),
        "the wall friction is {:.3g}": (bed.friction, 0.05, 0.2),
        "the rolling friction is {:.3g}": (bed.rolling_friction, 0.002, 0.05),
        "the balls' friction is {:.2g} times the walls'": (
            bed.ball_friction / bed.friction if bed.friction else 1,
            0.8,
            2,
        ),
    }
    return [
        f"{text.format(value)}, not {low:g} to {high:g}"
        for text, (value, low, high) in ranges.items()
        if not low * (1 - 1e-9) <= value <= high * (1 + 1e-9)
    ]


def _shell(psi: float, power: float) -> float:
    """(1 - psi^power)/power."""
    return -math.expm1(power * math.log(psi)) / power if power else -math.log(psi)
