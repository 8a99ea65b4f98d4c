"""A text file, a workbook or a pandas table as rows of cells, before any of them has a meaning."""

import csv
import io
import os
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, TypeAlias

from dem.errors import InputError
from validation.measured.loggers import without_logger_header
from validation.measured.numbers import stored_cell
from validation.text import decoded, read_bytes

Line: TypeAlias = tuple[int, list[str]]

HEADER_SEARCH = 200  # lines
MOST_COLUMNS = 1000
MOST_LINES = 1_000_000
_DELIMITERS = ("\t", ";", "|", ", ", ",", " ")
_CODE_PAGES = ("cp1254", "cp1251", "cp1250", "gbk", "cp932")
_LONGEST_HEADER = 20_000  # characters
_ZIP, _OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class CellSheet:
    """Cells that a program has already told apart."""

    name: str
    lines: list[Line]
    hidden: bool = False
    mark: str | None = None
    delimiter = ""

    def top(self) -> list[Line]:
        return self.lines[:HEADER_SEARCH]

    def after(self, line: int) -> Iterator[Line]:
        return (each for each in self.lines if each[0] > line)


@dataclass(frozen=True)
class TextSheet:
    """One way to cut a text into cells."""

    text: str
    delimiter: str
    mark: str | None  # the decimal mark to take if no number shows one
    name = ""
    hidden = False

    def top(self) -> list[Line]:
        """Each row is cut on its own: a title may hold a lone quote, and a quoted heading may be wrapped."""
        lines = [line[:_LONGEST_HEADER] for line in self.text.split("\n", HEADER_SEARCH)[:HEADER_SEARCH]]
        rows: list[Line] = []
        for start, line in enumerate(lines):
            wrapped = lines[start + 1 : start + 6] if line.count('"') % 2 else []
            rows += islice(self._cut([f"{each}\n" for each in (line.lstrip("#"), *wrapped)], start), 1)
        return rows

    def after(self, line: int) -> Iterator[Line]:
        return self._cut(islice(io.StringIO(self.text), line, None), line)

    def _cut(self, lines: Iterable[str], before: int) -> Iterator[Line]:
        if self.delimiter == " ":
            # A unit in brackets belongs to the word before it.
            lines = (re.sub(r"(?<=[^\W\d]) (?=[(\[])", "", line.expandtabs().strip()) for line in lines)
        elif self.delimiter == ", ":
            lines = (line.replace(", ", "\t") for line in lines)
        delimiter = "\t" if self.delimiter == ", " else self.delimiter
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        try:
            for cells in reader:
                yield before + reader.line_num, [cell.strip() for cell in cells[: MOST_COLUMNS + 1]]
        except csv.Error:
            raise InputError(
                f"by line {before + reader.line_num}, a cell is longer than the limit of "
                f"{csv.field_size_limit():,} characters: look for a quote that is not closed"
            ) from None


Sheet: TypeAlias = CellSheet | TextSheet


def is_file(source: Any) -> bool:
    return isinstance(source, str | os.PathLike)


def open_sheets(source: Any) -> list[list[Sheet]]:
    """Each sheet, as the ways in which it could be read."""
    if not is_file(source):
        return [[_frame_sheet(source)]]
    raw = read_bytes(source)
    if raw.startswith(_OLD_OFFICE):
        raise InputError(
            f"{source} is an old .xls workbook, or has a password: save it as .xlsx or CSV, without one"
        )
    if raw.startswith(_ZIP):
        from validation.measured.workbooks import read_workbook

        return [[CellSheet(*sheet)] for sheet in read_workbook(raw, Path(source))]
    if max(raw.count(b"\n"), raw.count(b"\r")) > MOST_LINES:
        raise InputError(f"{source} has more than the limit of {MOST_LINES:,} lines: average or thin them")
    texts = dict.fromkeys(decoded(raw, source, page) for page in _CODE_PAGES[: 1 if raw.isascii() else None])
    return [
        [
            TextSheet(text, delimiter, mark or ("." if "," in delimiter else None))
            for text, mark in map(without_logger_header, texts)
            for delimiter in _DELIMITERS
            if delimiter == "," or delimiter in text
        ]
    ]


def _frame_sheet(frame: Any) -> CellSheet:
    """Rows count from 1, under the headings. The index is a column, unless it only numbers the rows."""
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError("a table is a file's name or a pandas DataFrame")
    if frame.size > 5_000_000 or frame.shape[1] > MOST_COLUMNS:
        raise InputError(
            f"the DataFrame is past the limit of 5,000,000 cells or {MOST_COLUMNS:,} columns: pass a part"
        )
    if any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index):
        frame = frame.reset_index(allow_duplicates=True)
    levels = range(0 if pd.api.types.is_integer_dtype(frame.columns) else frame.columns.nlevels)
    headings = [
        [re.sub(r"^Unnamed: \d.*", "", str(name)) for name in frame.columns.get_level_values(level)]
        for level in levels
    ]
    rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    cells = [*headings, *([stored_cell(value) for value in row] for row in rows)]
    return CellSheet("", list(enumerate(cells, start=1 - len(headings))), mark=".")
