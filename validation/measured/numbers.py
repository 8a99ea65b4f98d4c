"""Numbers as spreadsheets write them. Is 3,032 three kilograms or three tonnes?

A cell is read with a decimal point and with a decimal comma. Where both readings are possible and differ, the
column's range decides, then the mark that the rest of the table uses. If neither does, the table is refused.
"""

import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from numbers import Real
from typing import Any, Self

from dem.errors import InputError
from validation.measured.columns import Column

_PATTERNS = {
    mark: re.compile(
        rf"(?P<number>[-+]?(?:(?:[1-9]\d{{0,2}}(?:[{group} '\u2019]\d{{3}})+|\d+)"
        rf"(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d{1,3})?)\s*(?P<unit>[^\d.,]*(?:\.\D+)?)"
    )
    for mark, group in ((".", ","), (",", "."))
}
_NOT_OF_A_NUMBER = {mark: re.compile(rf"[^-+\deE{mark}]") for mark in _PATTERNS}
_STARTS_AS_NUMBER = re.compile(r"""[="' ]*[-+]?[.,]?\d""")
_LONGEST_NUMBER = 200
_ONE_WAY = re.compile(r"[0-9]{1,20}([.,](?:[0-9]{1,2}|[0-9]{4,20}))?")
"""Most cells, which need no more thought: with three decimals a mark could part thousands."""


class Stored(str):
    """A cell that a program holds as a number or a formula, so that no decimal mark is in doubt."""

    value: float | None  # None for a formula that was saved without its result
    sums_its_column = False

    def __new__(cls, text: str, value: float | None) -> Self:
        cell = super().__new__(cls, text)
        cell.value = value
        return cell


@dataclass(frozen=True)
class Cell:
    text: str
    column: Column
    line: int
    factor: float | None = 1.0  # from the table's unit to the column's; None if the table gives no unit

    def __str__(self) -> str:
        return f"line {self.line}: {self.column.name} = {self.text[:40]!r}"


def stored_cell(value: Any, *, percent: bool = False) -> str:
    """A cell of a workbook or a DataFrame."""
    if not isinstance(value, Real) or isinstance(value, bool):
        return "" if value is None else str(value).strip()
    number = math.inf if isinstance(value, int) and abs(value) > 1e300 else float(value)
    return f"{100 * number:.12g}%" if percent else Stored(f"{number:.12g}", number)


def starts_as_number(text: str) -> bool:
    return isinstance(text, Stored) or bool(_STARTS_AS_NUMBER.match(text))


def is_number(text: str) -> bool:
    """With nothing after it but a per cent sign."""
    if isinstance(text, Stored) or _ONE_WAY.fullmatch(text):
        return True
    return starts_as_number(text) and any(unit in ("", "%") for _, unit in _spellings(text).values())


def likely_values(cells: Sequence[Cell], usual_mark: str | None) -> list[float | None]:
    """As written, and unchecked: None for an empty cell, and NaN for one that is no number."""
    spelled = [{mark: value for mark, (value, _) in _spellings(cell.text).items()} for cell in cells]
    mark = "," if (_marks(spelled) or {usual_mark}) == {","} else "."
    return [
        values.get(mark, next(iter(values.values()), math.nan)) if cell.text else None
        for cell, values in zip(cells, spelled, strict=True)
    ]


def read_numbers(cells: Sequence[Cell], usual_mark: str | None) -> tuple[list[float], list[str]]:
    """The cells' values, and a note for each column in which only the range told what a mark meant.

    `usual_mark` is the decimal mark to take if no cell shows one.
    """
    spelled = [_readings(cell) for cell in cells]
    possible = [_in_range(cell, readings) for cell, readings in zip(cells, spelled, strict=True)]
    shown, implied = _marks(spelled), _marks(possible)
    marks = implied or {usual_mark}
    values = []
    notes: dict[str, str] = {}
    for cell, written, readings in zip(cells, spelled, possible, strict=True):
        if len(set(readings.values())) > 1:
            readings = {mark: value for mark, value in readings.items() if {mark} == marks}
        if not readings:
            small, large = sorted(value for value, _ in _spellings(cell.text).values())
            raise InputError(
                f"{cell} could be {small:g} or {large:g}, and the table does not show which: "
                f"write {small:.4f} or {large:.0f}"
            )
        mark, value = next(iter(readings.items()))
        is_plain = mark == "." and "," not in cell.text
        if len(set(written.values())) > 1 and {mark} != shown and not is_plain:
            notes.setdefault(cell.column.name, f"{cell} was read as {value:g}")
        values.append(value)
    return values, list(notes.values())


def _marks(all_readings: Sequence[dict[str, float]]) -> set[str | None]:
    """The decimal marks of the cells that can be read in only one way."""
    return {mark for readings in all_readings if len(readings) == 1 for mark in readings}


def _spellings(text: str) -> dict[str, tuple[float, str]]:
    """The number and the unit after it, under each decimal mark that fits."""
    if isinstance(text, Stored):
        return {} if text.value is None else dict.fromkeys(_PATTERNS, (text.value, ""))
    return _written_spellings(text)


@lru_cache(maxsize=2**16)
def _written_spellings(text: str) -> dict[str, tuple[float, str]]:
    if simple := _ONE_WAY.fullmatch(text):
        return dict.fromkeys(simple[1][0] if simple[1] else _PATTERNS, (float(text.replace(",", ".")), ""))
    if len(text) > _LONGEST_NUMBER:
        return {}
    text = unicodedata.normalize("NFKC", text).removeprefix("=").strip("'\" ")
    return {
        mark: (float(_NOT_OF_A_NUMBER[mark].sub("", match["number"]).replace(",", ".")), match["unit"])
        for mark, pattern in _PATTERNS.items()
        if (match := pattern.fullmatch(text))
    }


def _readings(cell: Cell) -> dict[str, float]:
    """The cell's value in the column's unit, under each decimal mark that fits it."""
    readings = {}
    for mark, (value, unit) in _spellings(cell.text).items():
        factor = cell.column.factor(unit) if unit else cell.factor
        if factor is None and not unit:
            raise InputError(
                f"{cell} has no known unit: put one in its heading or on the row below that, or name the "
                "columns as in --columns speed_rpm,torque_nm"
            )
        if factor and (cell.factor in (None, factor) or unit == "%"):
            readings[mark] = value if factor == 1 else float(f"{value * factor:.12g}")
    if not readings:
        remedy = "write one, with no other text" if cell.text else "fill it in, or delete the row"
        if isinstance(cell.text, Stored):
            remedy = "the formula was saved without its result; open the workbook and save it again"
        raise InputError(f"{cell} is not a number: {remedy}")
    return readings


def _in_range(cell: Cell, readings: dict[str, float]) -> dict[str, float]:
    column = cell.column
    if not (kept := {mark: value for mark, value in readings.items() if column.holds(value)}):
        least = "at least" if column.may_be_lowest else "above"
        raise InputError(
            f"{cell} should be {least} {column.lowest:g} and at most {column.highest:g}: "
            "check its unit, or delete the row"
        )
    return kept
