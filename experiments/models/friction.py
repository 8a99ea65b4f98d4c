"""What the continuum models, which know one Coulomb friction, make of a case's contact law."""

from experiments.case import Case
from experiments.machine.contacts import sliding_friction
from validation.continuum import Torque


def inner_friction(case: Case) -> float:
    """At the case's slip."""
    return float(sliding_friction(case, "inner"))


def with_side_friction(case: Case, torque: Torque) -> Torque:
    """From a torque with the inner wall's friction everywhere: the sides' part follows their own."""
    inner, sides = inner_friction(case), float(sliding_friction(case, "sides"))
    return torque._replace(sides=torque.sides * (sides / inner)) if inner else torque


def law_warnings(case: Case) -> list[str]:
    contact, inner = case.contact, inner_friction(case)
    beyond = {
        "the oil's drag, which raises the torque at large slips": case.oil.viscosity,
        "static friction, so theirs is the sliding torque": contact.static_friction,
        "twisting friction": contact.twisting,
        "your own contact law": contact.law,
        "the friction table, but for its value at the rim's sliding speed": contact.friction_table,
        "the vanes' own friction": contact.vane_friction not in (None, inner),
        "how the side walls' own friction changes the stresses": contact.side_wall_friction
        not in (None, inner),
    }
    if not (left_out := [what for what, is_on in beyond.items() if is_on]):
        return []
    return [
        f"the continuum models leave out {'; '.join(left_out)}: check with `clutch-dem run` or --model dem"
    ]
