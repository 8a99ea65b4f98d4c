"""Numbers as spreadsheets write them. Is 3,032 three kilograms or three tonnes?

A cell is read with a decimal point and with a decimal comma. Where both readings are possible and differ, the
column's range decides, then the mark that the rest of the table uses. If neither does, the table is refused.
"""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from dem.errors import InputError

_PATTERNS = {
    mark: re.compile(
        rf"(?P<number>[-+]?(?:(?:[1-9]\d{{0,2}}(?:[{group} '\u2019]\d{{3}})+|\d+)"
        rf"(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][-+]?\d{1,3})?)\s*(?P<unit>[^\d.,]*(?:\.\D+)?)"
    )
    for mark, group in ((".", ","), (",", "."))
}


@dataclass(frozen=True)
class Column:
    name: str
    lowest: float  # excluded, unless `may_be_lowest`
    highest: float
    quantities: tuple[str, ...]  # what a heading may call it, as `plain` spells them
    units: tuple[str, ...] = ("",)
    may_be_lowest: bool = False

    def is_headed(self, heading: str) -> bool:
        return any(plain(heading) == quantity + unit for quantity in self.quantities for unit in self.units)

    def holds(self, value: float) -> bool:
        return self.lowest < value <= self.highest or (self.may_be_lowest and value == self.lowest)


@dataclass(frozen=True)
class Cell:
    text: str
    column: Column
    line: int

    def __str__(self) -> str:
        return f"line {self.line}: {self.column.name} = {self.text[:40]!r}"


def plain(text: str) -> str:
    """Lower-case letters and digits without accents, so that `Torque (N·m)` is `torquenm`."""
    letters = unicodedata.normalize("NFKD", text.replace("\u0131", "i")).casefold()
    return "".join(letter for letter in letters if letter.isalnum() or letter == "%")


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
            small, large = sorted(written.values())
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


def _readings(cell: Cell) -> dict[str, float]:
    """The cell's value under each decimal mark that fits it."""
    readings = {}
    text = unicodedata.normalize("NFKC", cell.text).removeprefix("=").strip("'\" ")
    for mark, pattern in _PATTERNS.items():
        if not (match := pattern.fullmatch(text)):
            continue
        value = float(re.sub(rf"[^-+\deE{mark}]", "", match["number"]).replace(",", "."))
        if match["unit"] == "%" and cell.column.highest <= 1:
            readings[mark] = value / 100
        elif not match["unit"] or (plain(match["unit"]) or "?") in cell.column.units:
            readings[mark] = value
    if not readings:
        remedy = "write one, with no other text" if text else "fill it in, or delete the row"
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
