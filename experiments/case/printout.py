"""The short summary of a case."""

from collections.abc import Mapping
from typing import Any

from experiments.case.sections import shown
from experiments.display import Block, Table

MAIN_KEYS = (
    *("drum.radius_mm", "drum.width_mm", "rotor.vanes", "balls.diameter_mm", "balls.mass_kg"),
    *("contact.friction", "drive.speed_rpm", "drive.slip"),
)


def case_blocks(values: Mapping[str, Any], defaults: Mapping[str, Any]) -> list[Block]:
    """The main keys, and every other that is not at its default."""
    keys = (key for key, value in values.items() if key in MAIN_KEYS or value != defaults.get(key))
    if values["contact.friction_table"]:
        keys = (key for key in keys if key != "contact.friction")
    return [
        Table([(key, shown(values[key])) for key in keys], header=("Key", "Value"), align="<<"),
        "Every other key has its default; .flat() gives them all.",
    ]
