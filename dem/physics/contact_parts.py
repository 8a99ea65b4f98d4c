"""The optional parts of a contact law, each of which wraps the core law. An absent part is not compiled.

SI units. Softened contacts carry the right load on too large a patch, so oil and twisting take the radius
that the real materials would have under that load.

Sources: Luding (2008) for the two frictions; Biboulet and Houpert (2010) for the drag; Marshall (2009) for
the twisting limit.
"""

from dem.physics.algebra import TINY, Real, Vec3, cross, cube_root, dot, minimum, sqrt, where
from dem.physics.contact_law import (
    ROOT_TANGENTIAL_MASS,
    ContactLaw,
    History,
    Kinematics,
    Oil,
    PartHeat,
    Reduced,
    Response,
    hertz_mindlin,
    spring_slider,
)

AT_THE_LIMIT = 1 - 1e-9
USUAL_SPEED_ROOT = 0.002
"""The fourth root of a usual speed parameter U: `cube_root` is best near 1."""
MOST_BRAKING = 1 / 16
"""The share of the surfaces' speed that oil may take in a step. It binds only at micrometres a second."""


def respond(law: ContactLaw, reduced: Reduced, motion: Kinematics, history: History, dt: Real) -> Response:
    """The core law, under the friction that holds now, with the other parts added to it."""
    friction = present_friction(law, motion, history)
    response = (law.core or hertz_mindlin)(law._replace(friction=friction), reduced, motion, history, dt)
    response = response._replace(part_heat=PartHeat(sliding=response.sliding_heat))
    if law.static_friction is not None:
        response = note_slipping(response, friction)
    if law.twisting is not None:
        response = resist_twisting(response, law, friction, reduced, motion, dt)
    if law.oil is not None:
        response = resist_rolling_in_oil(response, law.oil, reduced, motion, dt)
    return response


def present_friction(law: ContactLaw, motion: Kinematics, history: History) -> Real:
    """The static coefficient until the contact slips; then the kinetic one, at the present sliding speed."""
    friction = law.friction
    if law.friction_table is not None:
        speed = sqrt(dot(motion.sliding, motion.sliding))
        for knot, bend in zip(*law.friction_table, strict=True):
            friction = friction + bend * minimum(speed, knot)
    if law.static_friction is not None:
        friction = where(history.slipping > 0.5, friction, law.static_friction)
    return friction


def note_slipping(response: Response, friction: Real) -> Response:
    """A contact slips while its shear force is at the limit. What its spring gives up then becomes heat."""
    limit, shear = friction * response.normal_force, response.shear_force
    slipping = where(dot(shear, shear) > AT_THE_LIMIT * limit * limit, 1.0, 0.0)
    return response._replace(history=response.history._replace(slipping=slipping))


def resist_twisting(
    response: Response, law: ContactLaw, friction: Real, reduced: Reduced, motion: Kinematics, dt: Real
) -> Response:
    """|Mt| <= 2/3 mu a Fn, with a the real patch's radius. Below that it acts as the rolling spring."""
    patch = sqrt(reduced.radius * motion.overlap)
    slider = spring_slider(
        response.history.twist,
        reduced.radius * motion.twisting,
        law.root_shear_modulus * sqrt(patch),
        ROOT_TANGENTIAL_MASS * law.damping * reduced.root_mass,
        (2 / 3) * friction * law.twisting * patch * response.normal_force * (1.0 / (reduced.radius + TINY)),
        dt,
    )
    spring_gain = slider.spring * slider.spring - response.history.twist * response.history.twist
    assert response.part_heat is not None
    return response._replace(
        rolling_torque=response.rolling_torque - (reduced.radius * slider.resistance) * motion.normal,
        heat=response.heat + slider.heat,
        history=response.history._replace(twist=slider.spring),
        energy=None if response.energy is None else response.energy + 0.5 * spring_gain,
        part_heat=response.part_heat._replace(twisting=slider.heat),
    )


def resist_rolling_in_oil(
    response: Response, oil: Oil, reduced: Reduced, motion: Kinematics, dt: Real
) -> Response:
    """The drag opposes u, the mean velocity of the two surfaces past the contact, and dissipates drag x u.

    u = R* n x (relative spin) - mismatch x (sliding velocity)/2, so the drag is a moment drag x R*, and
    between unlike bodies also a force.
    """
    passing = reduced.radius * cross(motion.normal, motion.rolling) - (0.5 * motion.mismatch) * motion.sliding
    square = dot(passing, passing)
    dashpot = minimum(
        drag_over_speed(oil, reduced.radius, motion.overlap, sqrt(square + TINY)),
        (MOST_BRAKING / dt) * reduced.root_mass * reduced.root_mass,
    )
    drag: Vec3 = dashpot * passing
    heat = dashpot * square * dt
    assert response.part_heat is not None
    return response._replace(
        shear_force=response.shear_force + (0.5 * motion.mismatch) * drag,
        rolling_torque=response.rolling_torque + reduced.radius * cross(motion.normal, drag),
        heat=response.heat + heat,
        part_heat=response.part_heat._replace(oil=heat),
    )


def drag_over_speed(oil: Oil, radius: Real, overlap: Real, speed: Real) -> Real:
    """In N s/m, for a flooded contact. With U = eta u/(E' R) and W = F/(E' R^2), F being Hertz's load:

    rigid    Fr = 2.9766 E' R^2 W^(1/3) U^(2/3)
    elastic  Fe = 7.5826 E' R^2 W^(1/3) U^(3/4)
    drag = Fe + (Fr - Fe)/(1 + M/6.6),    M = 0.5549 W U^(-3/4)
    """
    per_radius = 1.0 / (radius + TINY)
    w_1_3 = oil.load_root * sqrt(radius * overlap) * per_radius
    u_1_4 = sqrt(sqrt(oil.viscosity_over_modulus * per_radius * speed))
    u_1_12 = USUAL_SPEED_ROOT ** (1 / 3) * cube_root((1 / USUAL_SPEED_ROOT) * u_1_4)
    u_3_4 = u_1_4 * u_1_4 * u_1_4
    # 1 and M/6.6, both times U^(3/4), weigh the rigid and the elastic form; and E' R^2 U/u is eta R.
    elastic_weight = (0.5549 / 6.6) * w_1_3 * w_1_3 * w_1_3
    blend = 2.9766 * u_3_4 + 7.5826 * u_1_12 * elastic_weight
    return oil.viscosity * radius * w_1_3 * blend / ((u_3_4 + elastic_weight) * u_1_4 * u_1_12 + TINY)
