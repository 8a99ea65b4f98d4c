"""The contact law of each pair of surfaces in a case: ball on ball, and ball on each kind of wall."""

import math
from collections.abc import Sequence

import numpy as np

from dem.materials import Material, contact_law
from dem.physics.algebra import Real
from dem.physics.contact_law import ContactLaw
from dem.physics.formula import Formula
from experiments.case import Case
from experiments.case.schema import MM

SURFACES = ("inner", "sides", "vanes", "ribs")
"""The kinds of wall. "vanes" stands for all of the rotor."""
_NAMED = {"sides": ("side", "floor"), "vanes": ("vane", "hub", "core", "rotor"), "ribs": ("rib",)}

_GENERAL = {
    "youngs_modulus_gpa": "material",
    "poisson_ratio": "material",
    "density_kg_m3": "housing",
    "specific_heat_j_kg_k": "thermal",
}


def surface_of(wall_name: str) -> str:
    """Which of SURFACES a wall or a group of walls is. What else the drum carries is like its inner wall."""
    return next((surface for surface, starts in _NAMED.items() if wall_name.startswith(starts)), "inner")


def material_value(case: Case, body: str, key: str) -> float:
    """A key of [wall_material] as it holds for the "fill", the "drum" or the "rotor"."""
    for table in () if body == "fill" else (getattr(case.wall_material, body), case.wall_material):
        if (value := getattr(table, key)) is not None:
            return value
    if key == "restitution":
        return (body != "fill" and case.contact.wall_restitution) or case.contact.restitution
    section = "material" if (body, key) == ("fill", "density_kg_m3") else _GENERAL[key]
    return getattr(getattr(case, section), key)


def friction_points(case: Case, surface: str) -> tuple[tuple[float, float], ...]:
    """(m/s, coefficient) of sliding on one of SURFACES, or on "balls". A constant has one point."""
    contact = case.contact
    own = {"sides": contact.side_wall_friction, "vanes": contact.vane_friction, "ribs": contact.rib_friction}
    for friction in () if surface == "balls" else (own.get(surface), contact.wall_friction):
        if friction is not None:
            return ((0.0, friction),)
    return contact.friction_table or ((0.0, contact.friction),)


def sliding_friction(case: Case, surface: str, slip: Real = None) -> Real:
    """The coefficient when the shafts differ by `slip` of drive.speed_rpm; by default by the case's slip.

    The bed is taken to move with the rotor, and to slide on the drum at the speed of its rim.
    """
    speeds, coefficients = zip(*friction_points(case, surface), strict=True)
    if len(speeds) == 1 or surface in ("balls", "vanes"):
        return coefficients[0]
    rim_speed = case.drive.speed * case.drum.radius_mm * MM
    return np.interp(np.abs(case.drive.slip if slip is None else slip) * rim_speed, speeds, coefficients)


def surface_law(case: Case, surface: str, stiffness_scale: float = 1.0) -> ContactLaw:
    """Of a ball on one of SURFACES, or on "balls", with every modulus times `stiffness_scale`."""
    contact, points = case.contact, friction_points(case, surface)
    body = {"balls": "fill", "vanes": "rotor"}.get(surface, "drum")
    static = contact.static_friction
    if static is not None:
        static = max(static, points[0][1]) if surface == "balls" or any(mu for _, mu in points) else 0.0
    return contact_law(
        _elastic(case, "fill", stiffness_scale),
        _elastic(case, body, stiffness_scale),
        restitution=material_value(case, body, "restitution"),
        friction=_tabled(case, points) or points[0][1],
        rolling_friction=contact.rolling_friction,
        static_friction=static,
        twisting=contact.twisting,
        viscosity=case.oil.viscosity,
        softened_by=stiffness_scale,
        core=Formula.from_text(contact.law) if contact.law else None,
    )


def contact_laws(
    case: Case, stiffness_scale: float, wall_names: Sequence[str] = ()
) -> tuple[ContactLaw, ContactLaw, tuple[ContactLaw, ...]]:
    """A System's `ball_law`, `wall_law` and `own_laws`, for a chamber whose walls have these names."""
    laws = {surface: surface_law(case, surface, stiffness_scale) for surface in ("balls", *SURFACES)}
    own = tuple(laws[surface_of(name)] for name in wall_names)
    return laws["balls"], laws["inner"], own if any(law != laws["inner"] for law in own) else ()


def wall_softness(case: Case) -> float:
    """How many times stiffer all must be for no wall to be dented deeper than balls dent each other.

    Under one load Hertz's overlap goes by E* sqrt(R*), and a wall doubles R*.
    """
    softest = min(surface_law(case, surface).root_normal_modulus for surface in ("inner", "vanes"))
    return max(1.0, (surface_law(case, "balls").root_normal_modulus / softest) ** 2 / math.sqrt(2))


def _elastic(case: Case, body: str, stiffness_scale: float) -> Material:
    modulus = stiffness_scale * material_value(case, body, "youngs_modulus_gpa") * 1e9
    return Material(modulus, material_value(case, body, "poisson_ratio"))


def _tabled(case: Case, points: Sequence[tuple[float, float]]) -> Sequence[tuple[float, float]] | None:
    """The laws of a system have the same parts, so beside a table a constant is a level one."""
    table = case.contact.friction_table
    if table is None or len(points) == len(table):
        return table and points
    return [(speed, points[0][1]) for speed, _ in table]
