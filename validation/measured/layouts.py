"""Which cells of a row hold which quantity: from a header, or from the names that the user gives."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate

from dem.errors import InputError
from validation.measured.columns import COLUMNS, SLIP, Field, Kind, Match, read_heading
from validation.measured.numbers import is_number, starts_as_number
from validation.measured.sheets import Line, Sheet
from validation.measured.vocabulary import UNIT_LABELS, plain
from validation.text import clipped

EXPECTED = " or ".join(f"`{', '.join(column.name for column in kind)}`" for kind in COLUMNS.values())
NAME_THEM = "name the columns in their order, with - for one to skip, as in --columns -,speed_rpm,torque_nm"
_MOST_TITLE_CELLS = 3000
_SKIP = ("", "skip", "ignore", "none", "time", "times")


@dataclass(frozen=True)
class Curve:
    """The fields, by their places, that make up one reading. A row may hold one of each of several curves."""

    name: str
    fields: dict[int, Field]


@dataclass(frozen=True)
class Layout:
    kind: Kind
    line: int  # of the header
    headings: list[str]
    curves: list[Curve]
    faults: list[str] = field(default_factory=list)  # why it cannot be used
    doubts: dict[str, str] = field(default_factory=dict)  # for a missing input, a heading that may be it
    notes: list[str] = field(default_factory=list)
    slip: tuple[int, Field] | None = None  # its place and its unit

    @cached_property
    def used(self) -> dict[int, Field]:
        return {place: each for curve in self.curves for place, each in curve.fields.items()}

    @cached_property
    def names(self) -> set[str]:
        return {each.column.name for each in self.used.values()}

    @cached_property
    def span(self) -> tuple[int, int]:
        """The places of the table's first and last column: it need not start at the sheet's edge."""
        places = [*self.used, *(place for place, heading in enumerate(self.headings) if heading)]
        return min(places), max(places)

    def has_numbers(self, row: list[str]) -> bool:
        """Whether any cell that is read starts as a number, and is no unit such as 1/min."""
        return any(
            starts_as_number(row[place]) and (row[place][-1].isdigit() or not each.column.factor(row[place]))
            for place, each in self.used.items()
            if place < len(row)
        )


def find_header(readings: Sequence[Sheet]) -> tuple[Sheet, Layout] | None:
    """The first line that names the most columns above numbers, under whichever delimiter makes it do so."""
    best, best_score = None, (False, False, 0.0)
    for sheet in readings:
        rows = [row for row in sheet.top() if any(row[1])] if sheet.delimiter != ", " else []
        earlier: list[str] = []
        cells = accumulate(sum(map(bool, row)) for _, row in rows)
        for index in range(sum(count <= _MOST_TITLE_CELLS for count in cells)):
            for layout in headers_at(rows, index):
                columns = COLUMNS[layout.kind]
                weight = sum(1 if each.factor else 0.9 for each in layout.used.values()) / len(columns)
                has_data = any(layout.has_numbers(row) for _, row in rows[index + 1 :])
                measured = columns[-1].name in layout.names
                score = (weight == 1 or (has_data and measured), has_data, weight)
                if score > best_score and (has_data or len(layout.used) > 1):
                    best, best_score = (sheet, replace(layout, notes=[*earlier, *layout.notes])), score
                    if measured and len(layout.used) > 1:
                        earlier = [f"the table on line {layout.line} has fewer columns, and was not read"]
    return best


def headers_at(rows: Sequence[Line], index: int) -> list[Layout]:
    """The row as the header of each kind of table, with units from the rows below or a labelled one above."""
    line, headings = rows[index]
    if all(is_number(cell) for cell in headings if cell):
        return []
    above = [row for _, row in rows[max(index - 2, 0) : index]]
    near = [row for row in above if plain(row[0]) in UNIT_LABELS]
    for _, row in rows[index + 1 : index + 4]:
        if sum(map(is_number, row)) > 1:
            break
        near.append(row)
    layouts = [layout for kind in COLUMNS if (layout := _header(kind, line, headings, near)).used]
    is_under_names = above and sum(map(bool, above[-1])) >= sum(map(bool, headings))
    return [
        layout
        for layout in layouts
        if not (is_under_names and all(each.match == Match.BARE_UNIT for each in layout.used.values()))
    ]


def _header(kind: Kind, line: int, headings: list[str], near: list[list[str]]) -> Layout:
    fields: dict[int, Field] = {}
    faults, doubts, notes = [], {}, []
    units = [
        tuple(row[at] for row in near if at < len(row) and not is_number(row[at]))
        for at in range(len(headings))
    ]
    for column in reversed(COLUMNS[kind]):
        found = {
            place: each
            for place, heading in enumerate(headings)
            if place not in fields and (each := read_heading(column, heading, units[place]))
        }
        if not found:
            continue
        match = min(each.match for each in found.values())
        first, *others = (place for place, each in found.items() if each.match == match)
        heading = repr(clipped(headings[first]))
        if match == Match.DOUBTFUL:
            doubts[column.name] = heading
            continue
        fields[first] = found[first]
        if others:
            faults.append(
                f"line {line} has the column {column.name} twice, as {heading} and "
                f"{clipped(headings[others[0]])!r}: keep one, or {NAME_THEM}"
            )
        if match == Match.BY_UNIT:
            notes.append(f"the column {heading} was taken for {column.name}, by its unit")
        elif found[first].factor not in (1, None):
            notes.append(
                f"the column {heading} was converted to {column.name}, times {found[first].factor:.6g}"
            )
    layout = Layout(kind, line, headings, [Curve("", fields)], faults, doubts, notes)
    if kind == "torque":
        layout = replace(layout, slip=_slip_column(headings, units, notes))
    if kind == "torque" and "mass_kg" not in layout.names:
        gaps = (read_heading(COLUMNS["porosity"][1], heading) for heading in headings)
        if any(each and each.match < Match.DOUBTFUL for each in gaps):
            faults.append(f"line {line} gives the fill as a gap factor: a torque needs its mass_kg")
    return layout


def _slip_column(
    headings: list[str], units: Sequence[tuple[str, ...]], notes: list[str]
) -> tuple[int, Field] | None:
    found = [
        (place, each)
        for place, heading in enumerate(headings)
        if (each := read_heading(SLIP, heading, units[place])) and each.match <= Match.QUALIFIED
    ]
    if len(found) > 1:
        notes.append("several columns give the slip, so none was read: keep one")
    return found[0] if len(found) == 1 else None


def named_layout(columns: str | Sequence[str]) -> Layout:
    """From `--columns`. To name what was measured several times gives a curve for each."""
    names = [str(name).strip() for name in (columns.split(",") if isinstance(columns, str) else columns)]
    for kind in COLUMNS:
        wanted = COLUMNS[kind]
        fields = {
            place: each
            for place, name in enumerate(names)
            for column in wanted
            if (each := read_heading(column, name)) and each.match <= Match.BARE_UNIT
        }
        if any(each.column is wanted[-1] for each in fields.values()):
            break
    else:
        raise InputError(f"--columns names neither torque_nm nor porosity: choose from {EXPECTED}")
    slip = _slip_column(names, [()] * len(names), []) if kind == "torque" else None
    for place, name in enumerate(names):
        if place not in fields and plain(name) not in _SKIP and not (slip and place == slip[0]):
            raise InputError(
                f"--columns: {clipped(name)!r} is no column of a {kind} table: choose from "
                f"{', '.join(column.name for column in wanted)}, in these or other units, or - to skip one"
            )
    curves = []
    for measured in (place for place, each in fields.items() if each.column is wanted[-1]):
        # Of an input that is named several times, the nearest before; failing that, the nearest after.
        order = sorted(fields, key=lambda place: (place <= measured, -abs(place - measured)))
        places = {fields[place].column: place for place in order}
        curves.append(Curve("", {place: fields[place] for place in places.values()}))
    layout = Layout(kind, 0, names, curves, slip=slip)
    if twice := fields.keys() - layout.used.keys():
        raise InputError(f"--columns names {fields[min(twice)].column.name} twice: put - for one")
    return layout


def place_names(readings: Sequence[Sheet], named: Layout) -> tuple[Sheet, Layout] | None:
    """The cut that puts numbers under the user's names, and the line after which they start."""

    def holds_reading(row: list[str]) -> bool:
        return any(all(at < len(row) and is_number(row[at]) for at in curve.fields) for curve in named.curves)

    tops = [(sheet, [row for row in sheet.top() if any(row[1])]) for sheet in readings]
    sheet, rows = max(tops, key=lambda top: sum(holds_reading(row) for _, row in top[1]))
    first = next((index for index, (_, row) in enumerate(rows) if holds_reading(row)), None)
    if first is None:
        return None
    for index in range(first):
        if digitised := digitised_curves(rows, index, named):
            return sheet, digitised
    # A first reading with a fault in it is no title, and is left to be refused.
    while first and len(row := rows[first - 1][1]) == len(rows[first][1]):
        if not any(is_number(row[at]) for at in named.used if at < len(row)):
            break
        first -= 1
    if not first:
        return sheet, replace(named, line=rows[0][0] - 1)
    headings = next((row for _, row in reversed(rows[:first]) if len(row) >= len(named.headings)), [])
    notes = [f"the text above line {rows[first][0]} was skipped, and the columns were named by --columns"]
    curves = named.curves
    if len(curves) > 1 and headings:
        curves = [replace(curve, name=headings[max(curve.fields)]) for curve in curves]
    headings = headings or named.headings
    return sheet, replace(named, line=rows[first][0] - 1, headings=headings, curves=curves, notes=notes)


def digitised_curves(rows: Sequence[Line], index: int, named: Layout) -> Layout | None:
    """Under WebPlotDigitizer's `X,Y,X,Y`, with the names above, or Engauge's `x,Curve1,Curve2`."""
    line, headings = rows[index]
    marks = [re.sub(r"^#\s*|\.\d+$", "", cell).lower() for cell in headings]
    if marks[0] != "x" or named.used.keys() != {0, 1}:
        return None
    names = [*rows[index - 1][1], *[""] * len(marks)] if index and marks[1:2] == ["y"] else [""] * len(marks)
    if len(marks) > 2 and any(names[1::2]):
        raise InputError(f"line {rows[index - 1][0]}: a dataset's name holds a comma: rename it without one")
    curves, x = [], 0
    for place, mark in enumerate(marks):
        if mark == "x":
            x = place
        elif mark:
            name = names[x] if mark == "y" else headings[place]
            curves.append(Curve(name, {x: named.used[0], place: named.used[1]}))
    shared = len(curves) > marks.count("x")
    notes = ["the curves share their x values: if Engauge interpolated them, export its raw points"] * shared
    return Layout(named.kind, line, headings, curves, notes=notes) if curves else None
