"""Inputs that a name or a title states for all the readings under it, as in `6 mm 1.137 kg`."""

import re

from validation.measured.columns import COLUMNS, Column
from validation.measured.numbers import Cell, read_numbers
from validation.measured.vocabulary import QUALIFIERS, words

_NUMBER = r"(?<![\d.])(?<!\d,)(\d+(?:[.,]\d+)?)"
_UNIT = r"([^\W\d_]+(?:/[^\W\d_]+)?)"
_STATED = re.compile(rf"{_NUMBER}[ ,_]*{_UNIT}|[(\[]{_UNIT}[)\]][ ,:=]*{_NUMBER}")
_INPUTS = COLUMNS["torque"][:-1]
_LONGEST = 200


def stated_inputs(label: str, line: int, *, alone: bool = False) -> dict[Column, Cell]:
    """With `alone`, none if the label says anything else: a title's `drum of 180 mm` is no ball."""
    if len(label) > _LONGEST:
        return {}
    found: dict[Column, list[Cell]] = {}
    for match in _STATED.finditer(label):
        number, unit = match[1] or match[4], match[2] or match[3]
        for column in _INPUTS:
            if (factor := column.factor(unit)) in (1, 1e-3):  # An m or an in may be any word's.
                found.setdefault(column, []).append(Cell(number, column, line, factor))
                label = label.replace(match[0], " ")
    if alone and not all(map(_names_an_input, words(label))):
        return {}
    return {column: cells[0] for column, cells in found.items() if len(cells) == 1}


def stated_value(cell: Cell) -> float:
    """Read on its own: a name is typed by hand, and need not share the table's decimal mark."""
    return read_numbers([cell], ".")[0][0]


def _names_an_input(word: str) -> bool:
    return word in QUALIFIERS or any(word in column.symbols or column.is_named(word) for column in _INPUTS)
