"""The readings under a header, without the comments, titles, further headers and summaries among them."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

from dem.errors import InputError
from validation.measured.columns import COLUMNS, SLIP, Column
from validation.measured.labels import stated_inputs
from validation.measured.layouts import NAME_THEM, Layout, digitised_curves, headers_at
from validation.measured.numbers import Cell, likely_values, starts_as_number
from validation.measured.sheets import HEADER_SEARCH, MOST_COLUMNS, Line, Sheet
from validation.measured.summary_rows import Written, summary_label, unlabelled_summaries
from validation.measured.vocabulary import plain
from validation.text import clipped

_SPREADSHEET_ERROR = re.compile(r"#+|#[^\W\d][\w/]*[!?]?")  # ####, #N/A, #DIV/0!, #YOK
_USE_SEMICOLONS = "with decimal commas, separate cells by semicolons"
_MOST_LISTED = 10


@dataclass(frozen=True)
class Reading:
    line: int
    curve: str
    cells: list[Cell]  # in the order of COLUMNS
    stated: dict[Column, Cell]  # by the sheet's name, a title above or the curve's name
    starts_block: bool
    has_label: bool
    slip: Cell | None


class Walk:
    """Goes down a sheet once. `named` is what --columns gave, if anything."""

    def __init__(self, sheet: Sheet, layout: Layout, named: Layout | None, rows: list[Line]) -> None:
        self.sheet, self.layout, self.named, self.rows = sheet, layout, named, rows
        self.readings: list[Reading] = []
        self.notes = list(layout.notes)
        self._stated = stated_inputs(sheet.name, layout.line)
        self._skipped: list[int] = []
        self._summaries: dict[int, str] = {}
        self._data: list[Line] = []
        for line, row in sheet.top():
            if line <= layout.line:
                self._read_title(line, row)
        # A label that the first row and half of all bear, such as `max`, says what was measured.
        labels = [summary_label(row, layout) for _, row in rows[:HEADER_SEARCH] if layout.has_numbers(row)]
        needed = max(len(labels) / 2, min(len(labels), 2))
        self._shared_label = labels[0] if labels and labels.count(labels[0]) >= needed else None
        for index in range(len(rows)):
            self._read_row(index)
        self._drop_unlabelled_summaries()
        self._write_notes()

    def _read_row(self, index: int) -> None:
        (line, row), layout = self.rows[index], self.layout
        if _is_comment(row, layout, self.sheet.delimiter) and not self._starts_table(index):
            self._read_title(line, row)
        elif not layout.has_numbers(row) or line == layout.line:
            if line != self.layout.line and not self._starts_table(index):
                self._read_text(index)
        elif self.named and self._starts_table(index):  # A curve's name may start as a number.
            pass
        elif label := summary_label(row, layout, but=self._shared_label):
            self._summaries[line] = clipped(label, 30)
        elif sum(map(bool, row)) == 1 and self._read_title(line, row):
            pass
        else:
            self._check_width(line, row)
            self._read_numbers(line, row + [""] * (len(layout.headings) - len(row)))

    def _starts_table(self, index: int) -> bool:
        """A header again, which may put the columns in another order or in other units."""
        line, row = self.rows[index]
        if self.named:
            layout = digitised_curves(self.rows, index, self.named)
        elif all(each.column.factor("".join(row[at : at + 1])) for at, each in self.layout.used.items()):
            return False  # A row of units.
        else:
            headers = [each for each in headers_at(self.rows, index) if len(each.used) > 1]
            complete = [each for each in headers if all(field.factor for field in each.used.values())]
            layout = max(complete, key=lambda each: len(each.used), default=None)
            if layout and (layout.names != self.layout.names or layout.faults):
                if not self.readings or row[0].startswith("#"):
                    return False
                raise InputError(f"line {line} starts a table with other columns: give it a file of its own")
        if layout:
            self.layout = layout
            self.notes += layout.notes
        return bool(layout) or list(map(plain, row)) == list(map(plain, self.layout.headings))

    def _read_text(self, index: int) -> None:
        line, row = self.rows[index]
        if row[0] == "Y_Unit_Label":  # It belongs to the header below it.
            return
        cells = [(row[place], each) for place, each in self.layout.used.items() if place < len(row)]
        if any(_SPREADSHEET_ERROR.fullmatch(cell) and len(set(row) - {""}) > 1 for cell, _ in cells):
            self._read_numbers(line, row + [""] * len(self.layout.headings))  # To be refused.
            return
        units = [(cell, each) for cell, each in cells if each.column.factor(cell)]
        for cell, each in units:
            if each.column.factor(cell) != each.factor:
                raise InputError(
                    f"line {line} gives {cell!r} as the unit of {each.column.name}, but its heading gives "
                    "another: keep the right one"
                )
        if not units and not self._read_title(line, row):
            self._skipped.append(line)

    def _read_title(self, line: int, row: list[str]) -> bool:
        joint = "," if self.sheet.delimiter == "," else " "
        stated = stated_inputs(joint.join(filter(None, row)), line, alone=True)
        stated = {column: cell for column, cell in stated.items() if column.name not in self.layout.names}
        self._stated = self._stated | stated
        return bool(stated)

    def _check_width(self, line: int, row: list[str]) -> None:
        delimiter, width = self.sheet.delimiter, len(self.layout.headings)
        if len(row) > MOST_COLUMNS:
            raise InputError(f"line {line} has more than the limit of {MOST_COLUMNS:,} cells")
        if (any(row[width:]) and (delimiter or self.named)) or (delimiter == " " and len(row) < width):
            remedies = [NAME_THEM] * bool(self.named) + [_USE_SEMICOLONS] * (delimiter == ",")
            raise InputError(
                f"line {line} has {len(row)} cells under {width} {'names' if self.named else 'headings'}"
                + (f": {'; '.join(remedies)}" if remedies else "")
            )

    def _read_numbers(self, line: int, row: list[str]) -> None:
        layout, order = self.layout, COLUMNS[self.layout.kind]
        starts_block = not self._data or self._data[-1][0] != line - 1
        has_label = layout.span[0] not in layout.used and bool(row[layout.span[0]])
        self._data.append((line, row))
        slip = layout.slip and Cell(row[layout.slip[0]], SLIP, line, layout.slip[1].factor)
        for curve in layout.curves:
            cells = [Cell(row[at], each.column, line, each.factor) for at, each in curve.fields.items()]
            cells.sort(key=lambda cell: order.index(cell.column))
            if cells[-1].text or len(layout.curves) == 1:  # Curves need not be equally long.
                stated = self._stated | stated_inputs(curve.name, layout.line) if curve.name else self._stated
                self.readings.append(Reading(line, curve.name, cells, stated, starts_block, has_label, slip))

    def _drop_unlabelled_summaries(self) -> None:
        if len(self.layout.curves) > 1 or not self.readings:
            return
        numbers = iter(
            likely_values([cell for each in self.readings for cell in each.cells], self.sheet.mark)
        )
        written = [
            Written(
                [next(numbers) for _ in each.cells],
                [cell.text for cell in each.cells],
                each.starts_block,
                before.has_label and not each.has_label,
            )
            for before, each in pairwise([replace(self.readings[0], has_label=False), *self.readings])
        ]
        found = unlabelled_summaries(written)
        self._summaries |= {self.readings[at].line: f"the {name} of rows above" for at, name in found.items()}
        self.readings = [each for at, each in enumerate(self.readings) if at not in found]

    def _write_notes(self) -> None:
        if self.sheet.delimiter == "," and not self.named:
            self.notes += _check_commas(self._data, self.layout)
        if self._summaries:
            rows = (f"{line} ({label})" for line, label in sorted(self._summaries.items()))
            self.notes.append(f"a summary is no measurement, and was left out: line {_listed(rows)}")
        if self._shared_label:
            self.notes.append(
                f"the rows labelled {clipped(self._shared_label, 30)!r} were taken as the readings"
            )
        if self._skipped:
            self.notes.append(f"text was skipped on line {_listed(self._skipped)}")
        if marked := [line for line, row in self._data if row[0].startswith("#")]:
            self.notes.append(
                f"line {_listed(marked)} starts with # but was read: to leave a row out, delete it"
            )


def _listed(items: Iterable[object]) -> str:
    texts = list(map(str, items))
    more = len(texts) - _MOST_LISTED
    return ", ".join(texts[:_MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "")


def _is_comment(row: list[str], layout: Layout, delimiter: str) -> bool:
    """A # may also begin a row's label, as in `#1`, or a spreadsheet's error, which is left to be refused."""
    if not row[0].startswith("#"):
        return False
    if row[0] == "#" and delimiter == " ":
        return True
    if 0 in layout.used and not _SPREADSHEET_ERROR.fullmatch(row[0]):
        return True
    numbers = [place for place in layout.used if place < len(row) and starts_as_number(row[place])]
    return len(numbers) < len(layout.used) / 2


def _check_commas(rows: list[Line], layout: Layout) -> list[str]:
    """Between commas, a decimal comma splits its number, and an ignored last column hides the extra cell."""
    spare = max(layout.used) + 1
    if spare == len(layout.headings):
        return []
    spilling = [
        (line, row[: spare + 1]) for line, row in rows if row[spare:] and starts_as_number(row[spare])
    ]
    whole = [(line, row) for line, row in spilling if all(row[place].isdecimal() for place in layout.used)]
    for line, row in whole:
        for before, after in pairwise(row[min(layout.used) : spare]):
            if before.isdecimal() and re.fullmatch(r"0\d+", after):
                raise InputError(
                    f"line {line}: {before},{after} could be one number or two: {_USE_SEMICOLONS}"
                )
    if not whole or len(whole) < len(spilling):  # Rows with decimals show that the column holds numbers.
        return []
    line, row = whole[0]
    names = {place: each.column.name for place, each in layout.used.items()} | {spare: layout.headings[spare]}
    read = ", ".join(f"{names[place] or 'no heading'} = {row[place]}" for place in sorted(names))
    return [f"line {line} was read as {read}: {_USE_SEMICOLONS}"]
