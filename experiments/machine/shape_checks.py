"""Whether a shape can be built, and what a user should know about it."""

import math

from dem.errors import InputError
from experiments.case.schema import MM, Case
from experiments.machine.shape import shape_of

PINCHING = (0.5, 1.0)
"""In diameters. A ball reaches into a gap of this size, but cannot pass."""


def check_shape(case: Case) -> None:
    drum, rotor = case.drum, case.rotor
    if rotor.hub_radius_mm >= drum.radius_mm:
        raise InputError(
            f"rotor.hub_radius_mm = {rotor.hub_radius_mm:g} leaves no room in drum.radius_mm = "
            f"{drum.radius_mm:g}: use a smaller hub"
        )
    if case.drive.input == "rotor" and not shape_of(case).has_rotor:
        raise InputError(
            'with no vanes and no hub there is no rotor to drive: set drive.input = "drum" to turn the drum'
        )
    if rotor.vanes:
        _check_vanes(case)
    if drum.ribs:
        _check_ribs(case)


def pinch_warnings(case: Case) -> list[str]:
    """For each gap that can draw a ball in and crush it."""
    low, high = PINCHING
    return [
        f"{name} is {gap / MM:.4g} mm, where balls of {max(caught) / MM:.4g} mm can be drawn in and pinched: "
        "the torque then depends on solver.stiffness_scale"
        for name, gap in gaps(case).items()
        if (caught := [size for size in case.balls.diameters if low * size < gap <= high * size])
    ]


def departures(case: Case) -> list[str]:
    """How the machine differs from a driven rotor whose flat radial vanes seal a smooth drum."""
    shape, rotor = shape_of(case), case.rotor
    found = {
        "the drum is the input": case.drive.input == "drum",
        "the drum has ribs": case.drum.ribs,
        "it has a mesh": shape.meshed,
        "no vanes seal the bed into chambers": not shape.sealed,
        "the vanes are swept": rotor.vanes and rotor.vane_sweep_deg,
        "the vanes are curved": rotor.vanes and rotor.vane_bend_radius_mm,
    }
    return [text for text, holds in found.items() if holds]


def beyond_the_models(case: Case) -> list[str]:
    if not (found := departures(case)):
        return []
    return [
        "this shape is beyond the continuum models, which take a driven rotor with flat radial vanes and "
        f"sealed chambers in a smooth drum ({'; '.join(found)}): use `clutch-dem run`"
    ]


def require_chambers(case: Case, what: str, instead: str) -> None:
    """Refuse, for `what`, all but a driven rotor with sealed chambers in a smooth drum."""
    shape = shape_of(case)
    if case.drive.input == "drum" or case.drum.ribs or shape.meshed or not shape.sealed:
        raise InputError(
            f"this shape is beyond {what}, which needs a driven rotor with sealed chambers in a smooth drum "
            f"({'; '.join(departures(case))}): use {instead}"
        )


def gaps(case: Case) -> dict[str, float]:
    """In m, where a vane passes the drum."""
    drum, rotor = case.drum, case.rotor
    found = {"rotor.vane_tip_gap_mm": rotor.vane_tip_gap_mm, "rotor.vane_side_gap_mm": rotor.vane_side_gap_mm}
    if drum.ribs:
        found["the gap between vanes and ribs"] = rotor.vane_tip_gap_mm - drum.rib_height_mm
    return {name: gap * MM for name, gap in found.items() if rotor.vanes}


def _check_vanes(case: Case) -> None:
    shape, drum, rotor = shape_of(case), case.drum, case.rotor
    if 2 * rotor.vane_side_gap_mm >= drum.width_mm:
        raise InputError(
            f"rotor.vane_side_gap_mm = {rotor.vane_side_gap_mm:g} on each side leaves no vane in "
            f"drum.width_mm = {drum.width_mm:g}: use a gap under {drum.width_mm / 2:g}"
        )
    if (bend := rotor.vane_bend_radius_mm) and abs(bend) <= rotor.vane_thickness_mm:
        raise InputError(
            f"rotor.vane_bend_radius_mm = {bend:g} is no more than the vane's thickness: "
            "use a larger radius, or leave it out for a flat vane"
        )
    if shape.meeting_radius >= shape.radius * (1 - 1e-9):
        raise InputError(
            f"rotor.vane_sweep_deg = {rotor.vane_sweep_deg:g}: {rotor.vanes} such vanes meet neither the hub "
            f"nor each other; use a sweep under {90 - 180 / rotor.vanes:.4g} degrees, more vanes, or a hub "
            f"of {math.ceil(shape.root_radius / MM)} mm radius"
        )
    root = max(shape.hub_radius, shape.root_radius, shape.meeting_radius) / MM
    if rotor.vane_tip_gap_mm >= (longest := drum.radius_mm - root):
        raise InputError(
            f"rotor.vane_tip_gap_mm = {rotor.vane_tip_gap_mm:g} leaves no vane: "
            f"use a gap under {longest:.4g}, or set rotor.vanes = 0"
        )


def _check_ribs(case: Case) -> None:
    drum, rotor = case.drum, case.rotor
    if drum.rib_height_mm >= (room := drum.radius_mm - rotor.hub_radius_mm):
        raise InputError(
            f"drum.rib_height_mm = {drum.rib_height_mm:g} reaches the "
            f"{'hub' if rotor.hub_radius_mm else 'axis'}: use ribs under {room:g} mm"
        )
    if rotor.vanes and drum.rib_height_mm >= rotor.vane_tip_gap_mm:
        raise InputError(
            f"the ribs would hit the vanes: drum.rib_height_mm = {drum.rib_height_mm:g} needs a larger "
            f"rotor.vane_tip_gap_mm than {rotor.vane_tip_gap_mm:g}, or rotor.vanes = 0"
        )
    crest = drum.radius_mm - drum.rib_height_mm
    if drum.rib_thickness_mm >= (widest := 2 * crest * math.tan(math.pi / max(drum.ribs, 4))):
        raise InputError(
            f"drum.rib_thickness_mm = {drum.rib_thickness_mm:g} is too much for {drum.ribs} ribs of this "
            f"height: use ribs under {widest:.4g} mm thick, or fewer or lower ones"
        )
