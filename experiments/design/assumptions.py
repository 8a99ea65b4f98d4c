"""The inputs that decide a design's answer although its case does not give them."""

from collections.abc import Iterable
from typing import Any

from experiments.case import Case
from experiments.case.sections import leaves
from experiments.case.usual_motor import KEYS as NAMEPLATE
from experiments.design.judder import shaft_stiffness
from experiments.machine.drive_train import USUAL_LOAD
from experiments.machine.motor import belt_ratio, motor_inertia, rated_torque
from experiments.machine.shape import BED_FILL
from experiments.models.continuum import model as continuum
from experiments.models.equilibrium import case_bed

_CLUTCH = (
    *("drive.speed_rpm", "drum.radius_mm", "drum.width_mm"),
    *("rotor.vanes", "rotor.vane_thickness_mm", "rotor.hub_radius_mm"),
    *("balls.diameter_mm", "material.density_kg_m3", "housing.wall_thickness_mm", "housing.density_kg_m3"),
)
_BY_DEM = ("contact.friction", "contact.rolling_friction", "contact.restitution")
_HEAT = ("allowed_rise_k", "specific_heat_j_kg_k", "ball_share", "cooling_w_m2_k", "contact_w_m2_k")


def assumed_in_size(case: Case, model: str) -> dict[str, Any]:
    return _left_out(case, {"sizing.service_factor": case.sizing.service_factor, **_start(case, model)})


def assumed_in_startup(case: Case, model: str) -> dict[str, Any]:
    """With the ball clutch's own inputs. The other couplings are matched to it unless the case sizes them."""
    rest = ("plate.delay_s", "plate.closing_s", "fluid.rated_slip", "wear.coefficient", "wear.hardness_gpa")
    used = {**_start(case, model), **_fill(case), **_values(case, rest)}
    if case.contact.friction_table or (
        model == "dem" and (case.contact.static_friction or case.oil.viscosity)
    ):
        used |= {"shaft.stiffness_nm_rad": shaft_stiffness(case), **_values(case, ["shaft.damping_ratio"])}
    if model == "dem" and case.oil.grade:
        used |= _values(case, ["oil.temperature_c"])
    return _left_out(case, used)


def assumed_in_balance(case: Case, model: str, places: dict[str, Any]) -> dict[str, Any]:
    """`places` are the bearings' and the corrections', by their keys."""
    error = () if case.balls.chamber_masses_kg else ("balance.weighing_error_g",)
    bed = _values(case, _BY_DEM) if model == "dem" else {"packing.porosity": bed_porosity(case, model)}
    wanted = _values(case, ("balance.grade", *error))
    return _left_out(case, {**wanted, **places, **bed, **_values(case, _CLUTCH), **_fill(case)})


def bed_porosity(case: Case, model: str) -> float:
    """Of `balance`'s even rings. The poured ring's law would be too loose for a spinning bed."""
    return case_bed(case).porosity if model == "equilibrium" else case.packing.porosity or 1 - BED_FILL


def _start(case: Case, model: str) -> dict[str, Any]:
    if model == "dem":
        bed = _values(case, (*_BY_DEM, "drive.slip"))
    elif model == "equilibrium":
        bed = _values(case, ("contact.friction", "contact.rolling_friction", "drive.slip"))
        bed["packing.porosity"] = case_bed(case).porosity
    else:
        bed = _values(case, ["contact.friction"] if case.contact.wall_friction is None else [])
        bed["packing.porosity"] = continuum(case, fill_from="mass").fill.porosity
    drive = _values(case, ["motor.power_kw"])
    if case.motor.kind == "induction":
        drive |= _values(case, (f"motor.{key}" for key in (*NAMEPLATE, "frequency_hz", "voltage_v")))
        drive["motor.inertia_kg_m2"] = motor_inertia(case) / belt_ratio(case) ** 2
    drive |= _values(case, ("load.kind", "load.inertia_kg_m2"))
    if case.load.table is None:
        drive["load.torque_nm"] = USUAL_LOAD * rated_torque(case)
    return bed | drive | _values(case, (*_CLUTCH, *(f"thermal.{key}" for key in _HEAT)))


def _fill(case: Case) -> dict[str, Any]:
    return {} if case.balls.chamber_masses_kg else _values(case, ["balls.mass_kg"])


def _values(case: Case, keys: Iterable[str]) -> dict[str, Any]:
    values = case.flat()
    return {key: values[key] for key in keys}


def _left_out(case: Case, used: dict[str, Any]) -> dict[str, Any]:
    given = dict(leaves(case.model_dump(exclude_unset=True, exclude_none=True)))
    replaced = {
        "contact.friction": "contact.friction_table",
        "housing.density_kg_m3": "wall_material.density_kg_m3",
    }
    return {key: value for key, value in used.items() if key not in given and replaced.get(key) not in given}
