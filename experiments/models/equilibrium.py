"""The `equilibrium` model of a case."""

from collections import Counter

from experiments.case import Case
from experiments.case.schema import MM
from experiments.machine.contacts import sliding_friction
from experiments.machine.gravity import froude_number
from experiments.models.friction import inner_friction, with_side_friction
from validation.continuum import Torque
from validation.equilibrium import Bed, out_of_range

ROLLING_DEPTH = 2.0
"""In diameters."""
LEAST_FROUDE = 29.5
"""The slowest clutches that the model was tested on had 30 times gravity at the drum."""


def case_bed(case: Case, mass: float | None = None) -> Bed:
    """With `mass` kg, by default the case's own, shared equally among the chambers."""
    return Bed(
        drum_radius=case.drum.radius_mm * MM,
        width=case.drum.width_mm * MM,
        vanes=case.rotor.vanes,
        vane_thickness=case.rotor.vane_thickness_mm * MM,
        diameter=case.balls.mean_diameter,
        mass=case.balls.mass_kg if mass is None else mass,
        density=case.material.density_kg_m3,
        friction=inner_friction(case),
        ball_friction=sliding_friction(case, "balls"),
        rolling_friction=case.contact.rolling_friction,
        slip=case.drive.slip,
        hub_radius=case.rotor.hub_radius_mm * MM,
        known_porosity=case.packing.porosity,
    )


def case_torque(case: Case, mass: float | None = None) -> Torque:
    """In N m, with `mass` kg shared equally, or else chamber by chamber as the case fills them."""
    parts = [(share, bed.torque(case.drive.speed)) for bed, share in _beds(case, mass).items()]
    whole = Torque(*(sum(share * torque[wall] for share, torque in parts) for wall in range(2)))
    return with_side_friction(case, whole)


def range_warnings(case: Case, mass: float | None = None) -> list[str]:
    reasons = list(dict.fromkeys(text for bed in _beds(case, mass) if bed.mass for text in out_of_range(bed)))
    if len(set(case.balls.diameters)) > 1:
        reasons.append("the balls are a mix of sizes")
    if (froude := froude_number(case)) < LEAST_FROUDE:
        reasons.append(f"the spin gives {froude:.2g} g at the drum, not 30 or more")
    if reasons:
        return [
            f"the equilibrium model is outside its range ({'; '.join(reasons)}): check with `clutch-dem run`"
        ]
    if (
        depth := min(bed.depth / bed.diameter for bed in _beds(case, mass) if bed.mass or mass == 0)
    ) < ROLLING_DEPTH:
        return [
            f"the fill is only {depth:.2g} balls deep, so it partly rolls: equilibrium is good to about 15 %"
        ]
    return []


def _beds(case: Case, mass: float | None) -> dict[Bed, float]:
    """Each different fill, as if every chamber had it, and the share of the chambers that do."""
    if mass is not None or case.balls.chamber_masses_kg is None:
        return {case_bed(case, mass): 1.0}
    vanes = case.rotor.vanes
    return {
        case_bed(case, vanes * each): count / vanes for each, count in Counter(case.chamber_masses).items()
    }
