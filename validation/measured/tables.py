"""Tables of measured torque or porosity, read as laboratories, spreadsheets and digitisers save them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from dem.errors import InputError
from validation.measured.columns import COLUMNS, SLIP, Kind
from validation.measured.labels import stated_value
from validation.measured.layouts import EXPECTED, NAME_THEM, Layout, find_header, named_layout, place_names
from validation.measured.numbers import read_numbers
from validation.measured.readings import Walk
from validation.measured.sheets import Line, Sheet, is_file, open_sheets
from validation.measured.summary_rows import is_summary
from validation.text import clipped

if TYPE_CHECKING:
    import pandas as pd

TableSource: TypeAlias = "str | Path | pd.DataFrame"
ColumnNames: TypeAlias = str | Sequence[str] | None
NO_SLIP = "the slip was not read"
MOST_ROWS = 100_000
MOST_TEXT_CELLS = 50_000
"""In the titles, further headers and footnotes under a header."""


@dataclass(frozen=True)
class Measurements:
    """A user's table. Each row maps the names in COLUMNS to values, in the units that the names state."""

    name: str
    kind: Kind
    rows: list[dict[str, float]]
    lines: list[int]  # where each row stands in the file
    notes: list[str]  # what was skipped or had to be interpreted
    from_case: list[str] = field(default_factory=list)  # the inputs that the table itself does not give
    sheets: list[str] = field(default_factory=list)  # each row's, in a workbook

    def given(self, index: int) -> dict[str, float]:
        """What the table itself says of a row."""
        return {name: value for name, value in self.rows[index].items() if name not in self.from_case}

    def place(self, index: int) -> str:
        line = self.lines[index]
        return f"sheet {self.sheets[index]!r}, row {line}" if self.sheets else f"line {line}"


class NoHeaderError(InputError):
    """Nothing in the table says what its columns are."""


def read_measurements(
    path: TableSource,
    columns: ColumnNames = None,
    defaults: Mapping[str, float] | None = None,
    sheet: str | None = None,
) -> Measurements:
    """Read a table of torque or of porosity; its headings, or else `columns`, tell which.

    Inputs that it lacks are taken from `defaults`. Of a workbook that holds both kinds, the torques are read.
    """
    first, *others = read_each_kind(path, columns, defaults, sheet)
    first.notes.extend(f"sheet {name!r} holds porosities" for o in others for name in dict.fromkeys(o.sheets))
    return first


def read_each_kind(
    source: TableSource,
    columns: ColumnNames = None,
    defaults: Mapping[str, float] | None = None,
    sheet: str | None = None,
) -> list[Measurements]:
    """The torques and the porosities, whichever there are. A workbook's sheets of one kind are joined."""
    named = None if columns is None else named_layout(columns)
    sheets = open_sheets(source)
    title = str(source) if is_file(source) else "the DataFrame"
    name = Path(title).name if is_file(source) else "DataFrame"
    try:
        found, passed = _tables_among(_chosen(sheets, sheet), named)
        tables = []
        for kind in COLUMNS:
            if parts := [_read_sheet(*each, named) for each in found if each[1].kind == kind]:
                tables.append(_joined(name, parts, passed, defaults or {}))
    except InputError as error:
        raise type(error)(f"{title}: {error}") from None
    return tables


def _chosen(sheets: list[list[Sheet]], name: str | None) -> list[list[Sheet]]:
    if name is None:
        return sheets
    if chosen := [each for each in sheets if each[0].name.casefold() == str(name).strip().casefold()]:
        return chosen
    names = clipped(", ".join(repr(each[0].name) for each in sheets if each[0].name), 200)
    raise InputError(
        f"it has no sheet {clipped(str(name))!r}: {f'choose from {names}' if names else 'it is no workbook'}"
    )


def _tables_among(
    sheets: list[list[Sheet]], named: Layout | None
) -> tuple[list[tuple[Sheet, Layout]], list[str]]:
    """The sheets that hold a table, and a note on each of the rest."""
    found, passed, lacking = [], [], None
    for readings in sheets:
        sheet, why = readings[0], None
        with _naming(sheet):
            table = place_names(readings, named) if named else find_header(readings)
        if table is None or COLUMNS[table[1].kind][-1].name not in table[1].names:
            lacking, why = lacking or table, "holds no table of torque or porosity"
        elif len(sheets) > 1 and (sheet.hidden or is_summary(sheet.name, True)):
            why = "is hidden" if sheet.hidden else "is a summary"
        else:
            found.append(table)
        if why and sheet.top():
            passed.append(f"sheet {sheet.name!r} {why}, and was not read")
    if found:
        return found, passed
    if named:
        raise InputError(f"no row has numbers under {', '.join(named.headings)[:200]}: check --columns")
    if lacking:
        sheet, layout = lacking
        measured = COLUMNS[layout.kind][-1].name
        doubt = (
            f" ({layout.doubts[measured]} has no known name and unit)" if measured in layout.doubts else ""
        )
        with _naming(sheet):
            raise NoHeaderError(
                f"line {layout.line} has no column {measured}{doubt}: rename one, or {NAME_THEM}"
            )
    if any("holds no table" not in note for note in passed):
        raise InputError(f"{'; '.join(passed[:5])}: choose one with --sheet")
    raise NoHeaderError(f"no header row was found that names the columns {EXPECTED}: add one, or {NAME_THEM}")


def _read_sheet(sheet: Sheet, layout: Layout, named: Layout | None) -> Measurements:
    """Its rows hold only what the sheet states."""
    with _naming(sheet):
        if layout.faults:
            raise InputError(layout.faults[0])
        header = [] if named else [(layout.line, layout.headings)]
        walk = Walk(sheet, layout, named, header + _counted_lines(sheet, layout))
        if not walk.readings:
            why = "".join(f"; {note}" for note in walk.notes)
            raise InputError(f"there are no rows under the header on line {layout.line}{why}")
        values, guesses = read_numbers([cell for each in walk.readings for cell in each.cells], sheet.mark)
        numbers, rows, notes = iter(values), [], walk.notes + guesses
        for each in walk.readings:
            row = {cell.column.name: next(numbers) for cell in each.cells}
            for column, cell in each.stated.items():
                if column.name not in row and column in COLUMNS[layout.kind]:
                    row[column.name] = stated_value(cell)
                    notes.append(f"{column.name} = {row[column.name]:g} was taken from a name or a title")
            rows.append(row)
        notes += _add_slips(rows, walk, sheet.mark)
        for name, heading in layout.doubts.items():
            if name not in rows[0]:
                raise NoHeaderError(
                    f"line {layout.line} has no column {name}, unless {heading} is it: "
                    f"rename it, or {NAME_THEM}"
                )
        if len(curves := dict.fromkeys(each.curve for each in walk.readings)) > 1:
            notes.append(f"{len(curves)} curves were read: {clipped(', '.join(curves), 200)}")
    notes = [_placed(sheet, note) for note in dict.fromkeys(notes)]
    sheets = [sheet.name] * len(rows) if sheet.name else []
    return Measurements("", layout.kind, rows, [each.line for each in walk.readings], notes, sheets=sheets)


def _add_slips(rows: list[dict[str, float]], walk: Walk, mark: str | None) -> list[str]:
    """Returns the notes. A column that is no slip in every row is left out, as any other column is."""
    cells = [each.slip for each in walk.readings if each.slip]
    try:
        slips, notes = read_numbers(cells, mark)
    except InputError as error:
        return [f"{NO_SLIP} ({error}); a slip in per cent needs % in its heading"]
    values = iter(slips)
    for row, each in zip(rows, walk.readings, strict=True):
        if each.slip:
            row[SLIP.name] = next(values)
    return notes


def _joined(
    name: str, parts: list[Measurements], notes: list[str], defaults: Mapping[str, float]
) -> Measurements:
    kind, rows = parts[0].kind, [row for part in parts for row in part.rows]
    _check_count(len(rows))
    notes = [*(note for part in parts for note in part.notes), *notes]
    if len(parts) > 1:
        names = clipped(", ".join(repr(part.sheets[0]) for part in parts), 200)
        notes.append(f"the sheets {names} were read together: --sheet takes one alone")
    wanted = [column.name for column in COLUMNS[kind]]
    if all(SLIP.name in row for row in rows):
        wanted.insert(-1, SLIP.name)
    elif any(SLIP.name in row for row in rows):
        notes.append(f"{NO_SLIP}, as only some sheets or blocks give it")
    missing = [each for each in wanted if any(each not in row for row in rows)]
    for each in missing:
        if any(each in row for row in rows):
            raise InputError(
                f"only some of its sheets, curves or blocks give {each}: give it for all or none"
            )
        if each not in defaults:
            raise InputError(f"it has no column {each}: a table needs {EXPECTED}")
    if missing:
        taken = " and ".join(f"{each} = {defaults[each]:g}" for each in missing)
        notes.append(f"every row takes {taken} from the case, as the table gives none")
    return Measurements(
        name,
        kind,
        [{each: row[each] if each in row else defaults[each] for each in wanted} for row in rows],
        [line for part in parts for line in part.lines],
        notes,
        missing,
        [sheet for part in parts for sheet in part.sheets],
    )


def _counted_lines(sheet: Sheet, layout: Layout) -> list[Line]:
    """The filled lines under the header, refused as soon as there are too many."""
    lines, rows, texts = [], 0, 0
    for line, row in sheet.after(layout.line):
        if not any(row):
            continue
        lines.append((line, row))
        if layout.has_numbers(row):
            _check_count(rows := rows + 1)
        elif (texts := texts + len(row)) > MOST_TEXT_CELLS:
            raise InputError(
                f"it has more than the limit of {MOST_TEXT_CELLS:,} cells of text between its rows"
            )
    return lines


def _check_count(rows: int) -> None:
    if rows > MOST_ROWS:
        raise InputError(f"it has more than the limit of {MOST_ROWS:,} rows: average or thin them")


@contextmanager
def _naming(sheet: Sheet) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(_placed(sheet, str(error))) from None


def _placed(sheet: Sheet, message: str) -> str:
    """A workbook has sheets and rows where a text has lines."""
    if not sheet.delimiter:
        message = re.sub(r"\bline (?=-?\d)", "row ", message)
    return f"sheet {sheet.name!r}: {message}" if sheet.name else message
