"""What the porosity law says of a case's poured ring."""

from typing import Any

from experiments.case import Case
from packing.porosity_law import shipped_law

_NOT_IN_THE_LAW = ("packing.cloud_solid_fraction", "solver.stiffness_scale")


def law_inputs(case: Case) -> dict[str, Any]:
    """The keyword arguments of the law, in mm."""
    return {
        "drum_radius": case.drum.radius_mm,
        "width": case.drum.width_mm,
        "friction": case.contact.friction,
        "taps": case.packing.taps,
        "tap_lift": case.packing.tap_lift_mm,
    }


def poured_porosity(case: Case) -> float:
    """The porosity that `pack` would weigh, by the law. A mix counts as balls of its mean diameter."""
    return shipped_law().porosity(case.packing.gap_factor, 1e3 * case.balls.mean_diameter, **law_inputs(case))


def law_covers(case: Case) -> bool:
    """Whether the law was fitted to such rings, balls and contacts."""
    ring = shipped_law().covers(case.packing.gap_factor, 1e3 * case.balls.mean_diameter, **law_inputs(case))
    return ring and len(set(case.balls.diameters)) == 1 and not unheeded_keys(case)


def unheeded_keys(case: Case) -> list[str]:
    """The keys that the case changes and that move a pour, but are no input of the law."""
    given, fitted = case.flat(), Case().flat()
    fitted["contact.friction"] = case.contact.friction
    if case.contact.wall_friction == case.contact.friction:
        fitted["contact.wall_friction"] = case.contact.friction
    keys = (key for key in given if key.startswith(("contact.", "oil.")) or key in _NOT_IN_THE_LAW)
    return [key for key in keys if given[key] != fitted.get(key) and key != "contact.vane_friction"]
