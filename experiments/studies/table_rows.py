"""The rows of a user's table as cases."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from dem.errors import InputError
from experiments.case import Case
from experiments.case.schema import MM
from validation.measured.tables import Measurements

INPUT_KEYS = {
    "diameter_mm": "balls.diameter_mm",
    "mass_kg": "balls.mass_kg",
    "speed_rpm": "drive.speed_rpm",
    "slip": "drive.slip",
    "gap_factor": "packing.gap_factor",
}


def case_inputs(case: Case) -> dict[str, float]:
    """What stands in for a column that a table lacks. A mix is listed by its mean diameter."""
    balls = case.balls
    diameter = balls.diameter_mm if isinstance(balls.diameter_mm, float) else balls.mean_diameter / MM
    values = case.flat()
    return {column: values[key] for column, key in INPUT_KEYS.items()} | {"diameter_mm": diameter}


def row_case(case: Case, row: dict[str, float]) -> Case:
    """`case` with what the row gives: balls of one size, a mass shared equally, a speed, and so on."""
    settings: dict[str, Any] = {key: row[column] for column, key in INPUT_KEYS.items() if column in row}
    if "diameter_mm" in row:
        settings["balls.mass_shares"] = None
    return case.changed(settings)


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
        raise InputError(f"{table.name}: {table.place(index)}: {error}") from None
