"""Tables of measured torque or porosity, read as spreadsheets save them."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Literal, TypeAlias

from dem.errors import InputError
from validation.measured.numbers import Cell, Column, plain, read_numbers
from validation.text import read_text

Kind: TypeAlias = Literal["torque", "porosity"]
Line: TypeAlias = tuple[int, list[str]]

_DIAMETER = Column("diameter_mm", 0, 500, ("diameter", "balldiameter", "d", "cap", "bilyacapi"), ("mm",))
COLUMNS: dict[Kind, tuple[Column, ...]] = {
    "torque": (
        _DIAMETER,
        Column("mass_kg", 0, 999, ("mass", "ballmass", "m", "kutle", "bilyakutlesi"), ("kg",)),
        Column("speed_rpm", 10, 1e5, ("speed", "n", "devir", "devirsayisi"), ("rpm", "1min", "devdak")),
        Column("torque_nm", 0, 1e6, ("torque", "moment", "tork"), ("nm",)),
    ),
    "porosity": (
        _DIAMETER,
        Column("gap_factor", 0, 1, ("gapfactor", "psi", "\u03c8", "boslukfaktoru"), may_be_lowest=True),
        Column("porosity", 0, 1, ("porosity", "po", "porozite")),
    ),
}
MOST_ROWS = 100_000
_DELIMITERS = ",;\t| "
_HEADER_SEARCH = 200  # lines
_EXPECTED = " or ".join(f"`{', '.join(column.name for column in kind)}`" for kind in COLUMNS.values())


@dataclass(frozen=True)
class Measurements:
    """A user's table. Each row maps the names in COLUMNS to values, in the units that the names state."""

    name: str
    kind: Kind
    rows: list[dict[str, float]]
    lines: list[int]  # where each row stands in the file
    notes: list[str]  # what was skipped or had to be interpreted


@dataclass(frozen=True)
class _Header:
    kind: Kind
    delimiter: str
    line: int
    cells: list[str]

    def places(self, column: Column) -> list[int]:
        return [place for place, heading in enumerate(self.cells) if column.is_headed(heading)]

    @property
    def missing(self) -> list[str]:
        return [column.name for column in COLUMNS[self.kind] if not self.places(column)]


def read_measurements(path: str | Path) -> Measurements:
    """Read a CSV table of torque or of porosity; its headings tell which. Other columns are ignored."""
    text = read_text(path)
    try:
        header = _find_header(text)
        cells, notes = _data_cells(text, header)
        values, guesses = read_numbers(cells, "." if header.delimiter == "," else None)
    except (InputError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from None
    rows: dict[int, dict[str, float]] = {}
    for cell, value in zip(cells, values, strict=True):
        rows.setdefault(cell.line, {})[cell.column.name] = value
    return Measurements(Path(path).name, header.kind, list(rows.values()), list(rows), notes + guesses)


def _lines(text: str, delimiter: str, after: int = 0) -> Iterator[Line]:
    """Each row's line number and trimmed cells. Titles are never parsed again: one may hold a lone quote."""
    lines = islice(io.StringIO(text), after, None)
    if delimiter == " ":
        lines = (line.expandtabs().strip() for line in lines)  # type: ignore[assignment]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    for cells in reader:
        yield after + reader.line_num, [cell.strip() for cell in cells]


def _find_header(text: str) -> _Header:
    """The first line that names every column, under whichever delimiter makes it do so."""
    top = text.split("\n", _HEADER_SEARCH)[:_HEADER_SEARCH]
    candidates = []
    for start in range(len(top)):
        # A quoted heading may be wrapped over lines.
        following = "\n".join(top[start : start + 12]).lstrip("#")
        for delimiter in _DELIMITERS:
            for length, cells in islice(_lines(following, delimiter), 1):
                candidates += [_Header(kind, delimiter, start + length, cells) for kind in COLUMNS]
    header = min(candidates, key=lambda found: len(found.missing) / len(COLUMNS[found.kind]), default=None)
    if header is None or len(header.missing) == len(COLUMNS[header.kind]):
        raise InputError(f"no header row was found: it should name the columns {_EXPECTED}")
    if header.missing:
        raise InputError(
            f"line {header.line} has no column {' or '.join(header.missing)}: "
            f"a table needs {_EXPECTED}, with the units in the names"
        )
    for column in COLUMNS[header.kind]:
        if len(header.places(column)) > 1:
            raise InputError(f"line {header.line} has the column {column.name} twice: keep one")
    return header


def _data_cells(text: str, header: _Header) -> tuple[list[Cell], list[str]]:
    columns = {header.places(column)[0]: column for column in COLUMNS[header.kind]}
    cells: list[Cell] = []
    skipped = []
    for line, row in _lines(text, header.delimiter, after=header.line):
        if not any(row) or row[0].startswith("#") or row == header.cells:
            continue
        if _is_remark(row, header):
            skipped.append(line)
            continue
        if any(row[len(header.cells) :]) or (header.delimiter == " " and len(row) < len(header.cells)):
            raise InputError(
                f"line {line} has {len(row)} cells under {len(header.cells)} headings"
                + (": with decimal commas, separate cells by semicolons" if header.delimiter == "," else "")
            )
        row += [""] * (len(header.cells) - len(row))
        cells += [Cell(row[place], column, line) for place, column in columns.items()]
        if len(cells) > MOST_ROWS * len(columns):
            raise InputError(f"it has more than the limit of {MOST_ROWS:,} rows: average or thin them")
    if not cells:
        raise InputError(f"there are no rows under the header on line {header.line}")
    listed = ", ".join(map(str, skipped[:10])) + (" and more" if len(skipped) > 10 else "")
    return cells, [f"text with no measurement was skipped on line {listed}"] if skipped else []


def _is_remark(row: list[str], header: _Header) -> bool:
    """A row of units, a rule or a footnote. A row of other units is left to be refused."""
    filled = [cell for cell in row if cell]
    if len(filled) == 1:
        return not re.match(r"[-+]?[.,]?\d", filled[0])
    units = {"", *(unit for column in COLUMNS[header.kind] for unit in column.units)}
    used = [place for column in COLUMNS[header.kind] for place in header.places(column)]
    return all(plain(row[place]) in units for place in used if place < len(row))
