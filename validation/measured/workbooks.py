"""The cells of an .xlsx workbook, as the spreadsheet last showed them."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils import get_column_letter, range_boundaries

from dem.errors import InputError
from validation.measured.numbers import Stored, stored_cell

LARGEST_UNPACKED = 32 * 2**20
MOST_SHEETS = 200
MOST_CELLS = 2_000_000
"""With the empty ones before a row's last, and the empty rows between."""
_MOST_TAGS = {"styles": 200_000, "workbook": 200_000, "": 3_000_000}
"""Of XML, in the parts whose names hold this: each tag becomes an object before any cell can be counted."""
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"')
_OVER_A_COLUMN = re.compile(
    r"\b(?:AVERAGE|SUM|SUBTOTAL|AGGREGATE|MEDIAN|MIN|MAX|STDEV|VAR|COUNT)[\w.]*\((?:\d+,)*([A-Z]+)\d+:\1\d+"
)
_REMEDY = "save the table alone, or as CSV"


def read_workbook(raw: bytes, path: Path) -> list[tuple[str, list[tuple[int, list[str]]], bool]]:
    """Each sheet's name, its filled rows with their numbers, and whether it is hidden."""
    try:
        with warnings.catch_warnings(action="ignore"):  # Of styles and extensions, which are not read.
            _check_archive(zipfile.ZipFile(io.BytesIO(raw)))
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=only, keep_links=False)
                for only in (True, False)
            )
            if len(values.worksheets) > MOST_SHEETS:
                raise InputError(f"has more than the limit of {MOST_SHEETS} sheets")
            allowance = _Allowance()
            return [
                (sheet.title, _rows(sheet, formulas[sheet.title], allowance), sheet.sheet_state != "visible")
                for sheet in values.worksheets
            ]
    except InputError as error:
        raise InputError(f"{path} {error}") from None
    except MemoryError:
        raise
    except Exception:  # Damage comes as any error of the zip, XML and workbook readers.
        raise InputError(
            f"{path} is damaged, or is no .xlsx workbook: save it again as .xlsx or CSV"
        ) from None


class _Allowance:
    left = MOST_CELLS

    def spend(self, cells: int) -> None:
        self.left -= cells
        if self.left < 0:
            raise InputError(f"has more than the limit of {MOST_CELLS:,} cells: {_REMEDY}")


def _check_archive(archive: zipfile.ZipFile) -> None:
    names = archive.namelist()
    if "content.xml" in names or "xl/workbook.bin" in names:
        raise InputError("is an .ods or .xlsb workbook, which is not read: save it as .xlsx or CSV")
    if sum(part.file_size for part in archive.infolist()) > LARGEST_UNPACKED:
        raise InputError(f"unpacks to more than the limit of {LARGEST_UNPACKED // 2**20} MiB: {_REMEDY}")
    tags = {}
    for part in archive.infolist():
        with archive.open(part) as file:  # A bounded read, because a part may understate its size.
            tags[part.filename] = file.read(part.file_size + 1).count(b"<")
    for word, most in _MOST_TAGS.items():
        if sum(count for name, count in tags.items() if word in name) > most:
            raise InputError(f"has more than the limit of {most:,} XML tags: {_REMEDY}")


def _rows(sheet: Any, with_formulas: Any, allowance: _Allowance) -> list[tuple[int, list[str]]]:
    with sheet._get_source() as source:  # The streaming reader offers no other way to the merged cells.
        xml = source.read()
    rows = {}
    for number, row in _filled_rows(sheet, allowance):
        rows[number] = [stored_cell(cell.value, percent="%" in (cell.number_format or "")) for cell in row]
    if re.search(rb"[<:]f[ >]", xml):
        for number, row in _filled_rows(with_formulas, _Allowance()):
            for place, cell in enumerate(row):
                if cell.data_type == "f":
                    _mark_formula(rows.setdefault(number, [""] * len(row)), place, cell.value)
    for span in _MERGED.findall(xml):
        column, first, _, last = range_boundaries(span.decode())
        allowance.spend(abs(last - first))
        if len(rows.get(first, ())) >= column:
            for row in filter(None, map(rows.get, range(first + 1, last + 1))):
                row += [""] * (column - len(row))
                row[column - 1] = rows[first][column - 1]
    return sorted(rows.items())


def _filled_rows(sheet: Any, allowance: _Allowance) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # Some programs state a wrong size.
    for number, row in enumerate(sheet.iter_rows(), start=1):
        allowance.spend(len(row) or 1)
        if any(cell.value is not None for cell in row):
            yield number, row


def _mark_formula(row: list[str], place: int, formula: Any) -> None:
    text = str(getattr(formula, "text", formula))
    ranges = _OVER_A_COLUMN.findall(text.replace("$", "").upper())
    if not row[place] and '""' not in text:  # One that may give "" has done so.
        row[place] = Stored(text, None)
    if isinstance(cell := row[place], Stored):
        cell.sums_its_column = get_column_letter(place + 1) in ranges
