"""The rows of a user's table as cases."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from dem.errors import InputError
from experiments.case import Case
from validation.measured.tables import Measurements

_KEYS = {
    "diameter_mm": "balls.diameter_mm",
    "mass_kg": "balls.mass_kg",
    "speed_rpm": "drive.speed_rpm",
    "gap_factor": "packing.gap_factor",
}


def row_case(case: Case, row: dict[str, float]) -> Case:
    """`case` with the row's balls, all of one size and shared equally, and its speed or gap factor."""
    settings: dict[str, Any] = {key: row[column] for column, key in _KEYS.items() if column in row}
    return case.changed({"balls.mass_shares": None, "balls.chamber_masses_kg": None, **settings})


def fills_of(table: Measurements) -> list[list[int]]:
    """The rows of each distinct fill of a torque table, in the order of their first rows."""
    fills: dict[tuple[float, float], list[int]] = {}
    for index, row in enumerate(table.rows):
        fills.setdefault((row["diameter_mm"], row["mass_kg"]), []).append(index)
    return list(fills.values())


@contextmanager
def blaming(table: Measurements, index: int) -> Iterator[None]:
    """Names the row in any InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{table.name}: line {table.lines[index]}: {error}") from None
