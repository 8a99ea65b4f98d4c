"""Tables of measured torque or porosity, read as spreadsheets save them."""

import csv
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice, pairwise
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
_STARTS_AS_NUMBER = re.compile(r"[-+]?[.,]?\d")
_SPREADSHEET_ERROR = re.compile(r"#+|#[^\W\d][\w/]*[!?]?")  # ####, #N/A, #DIV/0!, #YOK
_TOTALS = ("total", "totals", "subtotal", "grandtotal", "sum", "toplam", "aratoplam", "geneltoplam")
_USE_SEMICOLONS = "with decimal commas, separate cells by semicolons"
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

    @cached_property
    def used(self) -> dict[int, Column]:
        """The columns that are read, by their place."""
        return {place: column for column in COLUMNS[self.kind] for place in self.places(column)}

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
    rows: list[Line] = []
    skipped = []
    for line, row in _lines(text, header.delimiter, after=header.line):
        if not any(row) or row == header.cells or _is_comment(row, header):
            continue
        if _is_remark(row, header):
            skipped.append(line)
            continue
        if any(row[len(header.cells) :]) or (header.delimiter == " " and len(row) < len(header.cells)):
            raise InputError(
                f"line {line} has {len(row)} cells under {len(header.cells)} headings"
                + (f": {_USE_SEMICOLONS}" if header.delimiter == "," else "")
            )
        rows.append((line, row + [""] * (len(header.cells) - len(row))))
        if len(rows) > MOST_ROWS:
            raise InputError(f"it has more than the limit of {MOST_ROWS:,} rows: average or thin them")
    if not rows:
        raise InputError(f"there are no rows under the header on line {header.line}")
    notes = _check_commas(rows, header)
    if skipped:
        notes.append(f"text or a total was skipped on line {_listed(skipped)}")
    if labelled := [line for line, row in rows if row[0].startswith("#")]:
        notes.append(f"line {_listed(labelled)} starts with # but was read: to leave a row out, delete it")
    return [Cell(row[at], column, line) for line, row in rows for at, column in header.used.items()], notes


def _listed(lines: list[int]) -> str:
    return ", ".join(map(str, lines[:10])) + (" and more" if len(lines) > 10 else "")


def _is_comment(row: list[str], header: _Header) -> bool:
    """A # may also begin a row's label, as in `#1`, or a spreadsheet's error, which is left to be refused."""
    if not row[0].startswith("#"):
        return False
    if row[0] == "#" and header.delimiter == " ":
        return True
    if 0 in header.used and not _SPREADSHEET_ERROR.fullmatch(row[0]):
        return True
    numbers = [place for place in header.used if place < len(row) and _STARTS_AS_NUMBER.match(row[place])]
    return len(numbers) < len(header.used) / 2


def _is_remark(row: list[str], header: _Header) -> bool:
    """A row of units or of totals, a rule or a footnote. A row of other units is left to be refused."""
    if plain(row[0]) in _TOTALS:
        return True
    filled = [cell for cell in row if cell]
    if len(filled) == 1:
        return not _STARTS_AS_NUMBER.match(filled[0])
    units = {"", *(unit for column in COLUMNS[header.kind] for unit in column.units)}
    return all(plain(row[place]) in units for place in header.used if place < len(row))


def _check_commas(rows: list[Line], header: _Header) -> list[str]:
    """Between commas, a decimal comma splits its number, and an ignored last column hides the extra cell."""
    spare = max(header.used) + 1
    if header.delimiter != "," or spare == len(header.cells):
        return []
    spilling = [(line, row[: spare + 1]) for line, row in rows if _STARTS_AS_NUMBER.match(row[spare])]
    whole = [(line, row) for line, row in spilling if all(row[place].isdecimal() for place in header.used)]
    for line, row in whole:
        for before, after in pairwise(row[min(header.used) : spare]):
            if before.isdecimal() and re.fullmatch(r"0\d+", after):
                raise InputError(
                    f"line {line}: {before},{after} could be one number or two: {_USE_SEMICOLONS}"
                )
    if not whole or len(whole) < len(spilling):  # Rows with decimals show that the column holds numbers.
        return []
    line, row = whole[0]
    names = {place: column.name for place, column in header.used.items()} | {spare: header.cells[spare]}
    read = ", ".join(f"{names[place] or 'no heading'} = {row[place]}" for place in sorted(names))
    return [f"line {line} was read as {read}: {_USE_SEMICOLONS}"]
