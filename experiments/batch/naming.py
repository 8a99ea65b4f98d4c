"""A case's name: a hash of all that can change its result, and of nothing else."""

import hashlib
import json
from typing import Any

from dem import PHYSICS_VERSION
from experiments.case import Case
from experiments.case.sections import leaves
from experiments.machine.shape import shape_of

NAME_LENGTH = 16
_DESIGN_ONLY = ("torque_map.", "shaft.", "shoe.", "plate.", "fluid.", "balance.", "sizing.")
_NEVER_READ = ("output.", "packing.porosity", "thermal.ambient_c", *_DESIGN_ONLY)
_MACHINE = ("motor.", "load.")
_FILL_MASS = ("balls.mass_kg", "balls.chamber_masses_kg")
_LENGTHS = ("solver.revolutions", "solver.run_in_revolutions", "solver.max_revolutions")
_PRECISION = ("solver.precision", "solver.max_fills")
_FILM = ("oil.pressure_coefficient_per_gpa", "oil.roughness_um")
_WALL_BULK = tuple(
    f"wall_material.{member}{key}"
    for member in ("", "drum.", "rotor.")
    for key in ("density", "specific_heat")
)
# A key that is missing here costs a needless run; one that is wrongly here gives a wrong result.
_NOT_READ_BY = {
    "run": ("packing.", *_MACHINE, "transient.", "thermal.allowed_rise_k"),
    "pack": (
        "drive.",
        "rotor.",
        "drum.rib",
        "drum.mesh",
        "balls.bed",
        *_MACHINE,
        "transient.",
        "housing.",
        "thermal.",
        "wear.",
        *_FILM,
        *_WALL_BULK,
        *_FILL_MASS,
        *_PRECISION,
        *_LENGTHS,
        "solver.samples_per_revolution",
        "solver.chambers",
    ),
    "start": (
        *_PRECISION,
        "packing.",
        "drive.slip",
        *_LENGTHS,
        "thermal.allowed_rise_k",
        "transient.jam_stop_s",
        "transient.loading_revolutions",
    ),
    "jam": (
        *_PRECISION,
        "packing.",
        "drive.slip",
        "solver.max_revolutions",
        "transient.max_time_s",
        "transient.loading_revolutions",
    ),
    "breakaway": (
        "packing.",
        "drive.slip",
        *_MACHINE,
        "solver.revolutions",
        "solver.max_revolutions",
        "thermal.allowed_rise_k",
        "transient.max_time_s",
        "transient.jam_stop_s",
    ),
}


def changes_result(kind: str, key: str) -> bool:
    return not key.startswith((*_NEVER_READ, *_NOT_READ_BY.get(kind, ())))


def case_name(kind: str, case: Case) -> str:
    """Keys at their defaults are left out, so that a version which adds keys finds the same folders."""
    values = dict(leaves(case.model_dump(mode="json", exclude_defaults=True)))
    values.update({key: contents.digest for key, contents in case.files.items()})
    if case.balls.bed and kind != "pack":
        values.pop("solver.seed", None)
    for key in (*_idle_contact_keys(case), *_idle_shape_keys(case)):
        values.pop(key, None)
    if case.solver.precision is None:
        values.pop("solver.max_fills", None)
    if case.scale_up == 1:
        values.pop("solver.chambers", None)
    if 0 in (case.balls.mass_shares or ()):
        diameters, shares = zip(*case.balls.classes, strict=True)
        return case_name(kind, case.changed({"balls.diameter_mm": diameters, "balls.mass_shares": shares}))
    if isinstance(case.balls.diameter_mm, tuple) and len(case.balls.diameter_mm) == 1:
        return case_name(kind, case.changed({"balls.diameter_mm": case.balls.diameter_mm[0]}))
    if values.pop("balls.mass_shares", None) and len(set(case.balls.shares)) > 1:
        values["balls.mass_shares"] = list(case.balls.shares)
    kept = {key: _plain(value) for key, value in values.items() if changes_result(kind, key)}
    text = json.dumps([kind, PHYSICS_VERSION, kept], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()[:NAME_LENGTH]


def _idle_shape_keys(case: Case) -> list[str]:
    """The dimensions of parts that are not there."""
    vane = ("thickness_mm", "sweep_deg", "bend_radius_mm", "tip_gap_mm", "side_gap_mm")
    idle = [] if case.rotor.vanes else [f"rotor.vane_{key}" for key in vane]
    idle += [] if case.rotor.vane_bend_radius_mm else ["rotor.vane_bend_radius_mm"]
    idle += [] if case.drum.ribs else ["drum.rib_height_mm", "drum.rib_thickness_mm"]
    return idle + ([] if shape_of(case).has_rotor else ["drive.slip"])


def _idle_contact_keys(case: Case) -> list[str]:
    """Those that only repeat what would hold without them, or that nothing reads in this case."""
    contact = case.contact
    on_walls = contact.friction if contact.friction_table is None else None
    idle = {"contact.friction": on_walls is None, "contact.wall_friction": contact.wall_friction == on_walls}
    on_walls = on_walls if contact.wall_friction is None else contact.wall_friction
    for key in ("side_wall_friction", "vane_friction", "rib_friction"):
        idle[f"contact.{key}"] = getattr(contact, key) == on_walls
    idle["contact.wall_restitution"] = contact.wall_restitution == contact.restitution
    idle["oil.temperature_c"] = case.oil.grade is None
    for key in ("viscosity_pa_s", "pressure_coefficient_per_gpa", "roughness_um"):
        idle[f"oil.{key}"] = case.oil.viscosity is None
    return [key for key, is_idle in idle.items() if is_idle]


def _plain(value: Any) -> Any:
    """6.0 as 6 and -0.0 as 0, in case a key's type widens one day."""
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return int(value) if isinstance(value, float) and value.is_integer() else value
