"""Hertz-Mindlin contact with damping, Coulomb friction and rolling resistance, for pairs and walls alike.

SI units. With overlap d, reduced radius R* and reduced mass m*, the stiffnesses are

    kn = 2 E* sqrt(R* d)    (Hertz)        kt = 8 G* sqrt(R* d)    (Mindlin, no slip)

Sources: Johnson, Contact Mechanics (1985), ch. 4 and 7; Tsuji, Tanaka and Ishida (1992) for the dashpot;
Iwashita and Oda (1998) for the rolling spring and slider. `contact_parts` adds to this law.
"""

from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from dem.physics.algebra import TINY, ZERO, Real, Vec3, cross, dot, maximum, minimum, sqrt

# A tangential force also spins a solid sphere, so it meets 2/7 of the mass that a normal force does.
ROOT_TANGENTIAL_MASS = (2 / 7) ** 0.5


CoreLaw: TypeAlias = Callable[["ContactLaw", "Reduced", "Kinematics", "History", Real], "Response"]


class FrictionTable(NamedTuple):
    """Straight lines between points, level after the last: mu(v) = mu(0) + sum of bend x min(v, knot)."""

    knots: tuple[Real, ...]  # m/s
    bends: tuple[Real, ...]  # s/m, the slope before a knot less that after it


class Oil(NamedTuple):
    """E' is twice the real E*."""

    viscosity: Real  # Pa s
    viscosity_over_modulus: Real  # s, over E'
    load_root: Real  # W^(1/3) over sqrt(d/R*)


class ContactLaw(NamedTuple):
    """Constants for one pairing of materials; `dem.materials.contact_law` makes them."""

    root_normal_modulus: Real  # sqrt(2 E*)
    root_shear_modulus: Real  # sqrt(8 G*)
    damping: Real  # dashpot coefficient over sqrt(m* k)
    friction: Real
    rolling_friction: Real  # an engine puts None for 0
    # A part that is None is left out.
    static_friction: Real = None
    friction_table: FrictionTable | None = None
    twisting: Real = None  # the real patch's radius over the softened one's
    oil: Oil | None = None
    core: CoreLaw | None = None  # in place of `hertz_mindlin`

    @property
    def has_parts(self) -> bool:
        parts = self.static_friction, self.friction_table, self.twisting, self.oil
        return any(part is not None for part in parts)


class Reduced(NamedTuple):
    """What stays constant for two bodies: R* = 1/(1/r1 + 1/r2) and the root of m* = 1/(1/m1 + 1/m2)."""

    radius: Real
    root_mass: Real


class History(NamedTuple):
    """A contact's two springs, each as force/sqrt(kt), so that it stores half its square as energy.

    Holding this quantity, not the stretch or the force, while kt follows the overlap keeps the spring from
    creating energy. At constant overlap all three are the same law.
    """

    shear: Vec3
    roll: Vec3
    # Kept only where a law needs them.
    twist: Real = None  # a third such spring, about the normal
    slipping: Real = None  # 1 or 0


class Kinematics(NamedTuple):
    """How the first body moves against the second."""

    overlap: Real  # m, never negative
    normal: Vec3  # unit, towards the first body
    approach: Real  # m/s, the overlap's rate of growth
    sliding: Vec3  # m/s, of the surfaces, in the contact plane
    rolling: Vec3  # rad/s, relative spin in the contact plane
    twist: Real  # rad/s, the bodies' mean spin about the normal
    twisting: Real = 0.0  # rad/s, their relative spin about it
    mismatch: Real = 0.0  # (r2 - r1)/(r1 + r2): 0 for like balls, 1 against a wall


class PartHeat(NamedTuple):
    """The J, of all the heat, that come from each part. Static and tabled friction act by sliding."""

    sliding: Real = 0.0
    twisting: Real = 0.0
    oil: Real = 0.0


class Response(NamedTuple):
    """What the contact does to the first body over one step."""

    normal_force: Real  # N, along the normal
    shear_force: Vec3  # N
    rolling_torque: Vec3  # N m
    stiffness: Real  # N/m, kn
    heat: Real  # J, from every dashpot and slider
    sliding_heat: Real  # J, the part made by sliding
    history: History
    energy: Real = None  # J stored, if not as `stored_energy` has it
    part_heat: PartHeat | None = None


class Slider(NamedTuple):
    resistance: Vec3 | Real
    spring: Vec3 | Real
    heat: Real


def hertz_mindlin(
    law: ContactLaw, reduced: Reduced, motion: Kinematics, history: History, dt: Real
) -> Response:
    """Fn = max(0, 2/3 kn d + damping sqrt(m* kn) d'),  |Ft| <= mu Fn,  |Mr| <= mu_r R* Fn.

    At zero overlap every output is zero, the history included.
    """
    root_contact_radius = sqrt(sqrt(reduced.radius * motion.overlap))
    root_kn = law.root_normal_modulus * root_contact_radius
    root_kt = law.root_shear_modulus * root_contact_radius
    dashpot = law.damping * reduced.root_mass

    kn = root_kn * root_kn
    elastic_force = (2 / 3) * motion.overlap * kn
    normal_force = maximum(elastic_force + dashpot * motion.approach * root_kn, 0.0)
    normal_heat = (normal_force - elastic_force) * (motion.approach * dt)

    def resist(spring: Vec3, velocity: Vec3, friction: Real) -> Slider:
        spring = carry(spring, motion.normal, motion.twist * dt)
        limit = friction * normal_force
        return spring_slider(spring, velocity, root_kt, ROOT_TANGENTIAL_MASS * dashpot, limit, dt)

    shear = resist(history.shear, motion.sliding, law.friction)
    roll, rolling_torque = Slider(ZERO, ZERO, 0.0), ZERO
    if law.rolling_friction is not None:
        roll = resist(history.roll, reduced.radius * motion.rolling, law.rolling_friction)
        rolling_torque = -reduced.radius * roll.resistance
    return Response(
        normal_force=normal_force,
        shear_force=-shear.resistance,
        rolling_torque=rolling_torque,
        stiffness=kn,
        heat=normal_heat + shear.heat + roll.heat,
        sliding_heat=shear.heat,
        history=history._replace(shear=shear.spring, roll=roll.spring),
    )


def spring_slider(
    spring: Vec3 | Real, velocity: Vec3 | Real, root_k: Real, dashpot: Real, limit: Real, dt: Real
) -> Slider:
    """A spring k and a dashpot `dashpot` sqrt(k) side by side, behind a slider that gives way at `limit`."""
    stretch = root_k * dt
    trial = spring + stretch * velocity
    pull = trial + dashpot * velocity
    held = minimum(limit / (root_k * sqrt(dot(pull, pull)) + TINY), 1.0)
    kept = held * trial
    slider_heat = (0.5 - 0.5 * held) * dot(spring + kept, trial)
    dashpot_heat = held * (dashpot * stretch * dot(velocity, velocity))
    return Slider((held * root_k) * pull, kept, slider_heat + dashpot_heat)


def carry(spring: Vec3, normal: Vec3, twist_angle: Real) -> Vec3:
    """Tilt a spring into the new contact plane and turn it about the normal, at constant length.

    Both angles are one step's worth, so second-order series stand in for the root and the cosine.
    """
    out_of_plane = dot(spring, normal)
    length_lost = out_of_plane * out_of_plane / (dot(spring, spring) + TINY)
    scale = 1.0 + 0.5 * (length_lost - twist_angle * twist_angle)
    return scale * (spring - out_of_plane * normal) + cross(twist_angle * normal, spring)


def stored_energy(overlap: Real, response: Response) -> Real:
    """Elastic energy in J: 4/15 kn d^2 in the Hertz spring, plus the tangential springs."""
    if response.energy is not None:
        return response.energy
    shear, roll, twist, _ = response.history
    springs = dot(shear, shear) + dot(roll, roll) + (0.0 if twist is None else twist * twist)
    return (4 / 15) * response.stiffness * overlap * overlap + 0.5 * springs
