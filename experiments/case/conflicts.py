"""Settings on top of a case. Some keys say the same thing in two ways, and the later way wins."""

from collections.abc import Iterator, Mapping, Sized
from typing import Any

from experiments.case.choices import spelled_choice
from experiments.case.limits import check_tables
from experiments.case.sections import leaves, with_settings

_YIELDS_TO = {
    "contact.friction_table": "contact.friction",
    "oil.grade": "oil.viscosity_pa_s",
    "oil.viscosity_pa_s": "oil.grade",
    "contact.wall_restitution": "wall_material.restitution",
    "wall_material.restitution": "contact.wall_restitution",
    "wall_material.density_kg_m3": "housing.density_kg_m3",
}


def on_top(tables: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of a case's tables with dotted keys set, and without the inherited keys that they contradict."""
    check_tables(tables)
    check_tables(settings)
    inherited, given = dict(leaves(tables)), dict(leaves(settings))
    merged = with_settings(tables, settings)
    for key in _contradicted(inherited, given):
        section, _, name = key.partition(".")
        if key not in given and isinstance(merged.get(section), Mapping):
            merged[section] = {other: value for other, value in merged[section].items() if other != name}
    return merged


def _contradicted(inherited: Mapping[str, Any], given: Mapping[str, Any]) -> Iterator[str]:
    yield from (key for key, rival in _YIELDS_TO.items() if given.get(rival) is not None)
    if given.get("balls.chamber_masses_kg") is not None:
        yield "balls.mass_kg"
    if "balls.mass_kg" in given:
        yield "balls.chamber_masses_kg"
    if "balls.diameter_mm" in given and _count(given["balls.diameter_mm"]) != _count(
        inherited.get("balls.mass_shares")
    ):
        yield "balls.mass_shares"
    if given.get("load.table") is not None:
        yield "load.torque_nm"
    if not spelled_choice(given.get("load.kind", "table"), ["table"]):
        yield "load.table"


def _count(value: Any) -> int:
    return len(value) if isinstance(value, Sized) and not isinstance(value, str) else 1
