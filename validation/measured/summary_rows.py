"""Rows that sum up the readings, and must not be taken for one: by their label, or by their numbers."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from validation.measured import vocabulary as known
from validation.measured.layouts import Layout
from validation.measured.numbers import Stored, starts_as_number
from validation.measured.vocabulary import plain, words

_ANY = known.STATISTICS | known.TOTALS | known.EXTREMES
_SIGNS = ("\u03a3", "\u2211", "\u00d8", "\u2300", "x\u0304")  # sum; the German and the usual mean
WIDEST_ROUNDING = 0.005
"""Numbers that differ by more than this share are not the same, however few digits they have."""
LEAST_SPREAD = 0.05
"""Of an input. Among repeats of one point, a reading may well equal the mean of those before it."""


def summary_label(row: list[str], layout: Layout, but: str | None = None) -> str | None:
    """The cell that calls the row a summary, if any does."""
    for place, cell in enumerate(row):
        if isinstance(cell, Stored):
            measures = place in layout.used and layout.used[place].column.name in ("torque_nm", "porosity")
            if cell.sums_its_column and measures:
                return "a formula over its column"
        elif cell and cell != but and not (cell[0].isdigit() and cell[-1].isdigit()):
            if not is_summary(cell[:80], place <= layout.span[0] or place in layout.used):
                continue
            heading = "".join(layout.headings[place : place + 1])
            if not _is_aside(row, place, layout) and plain(heading) not in known.PEOPLE:
                return cell
    return None


def _is_aside(row: list[str], place: int, layout: Layout) -> bool:
    """Statistics may also stand in a block of their own, to the right of the readings."""
    last = layout.span[1]
    return place > last and (place > last + 1 or any(row[place + 1 :]))


@lru_cache(maxsize=4096)
def is_summary(text: str, names_its_row: bool) -> bool:
    parts = [part for word in words(text) if (part := word.rstrip("0123456789"))]
    numbered = re.search(r"\d", re.sub(r"\(.*\)", "", text))
    if numbered and known.STATISTICS.isdisjoint(parts) and known.TOTALS.isdisjoint(parts):
        return False  # A duration of `5 min`, or a sample `SD-2`.
    if text.strip(" :=") in _SIGNS or "".join(parts) in _ANY - {"n"}:
        return True
    telling = [part for part in parts if part not in known.BESIDE_A_SUMMARY]
    if not telling or telling == ["n"]:  # An n with a number may name a speed or a run.
        return names_its_row and bool(re.fullmatch(r"[nN]\W*", text))
    if all(part in _ANY for part in telling):
        return True
    ends = {telling[0], telling[-1], "".join(telling[:2])}
    if names_its_row:
        return not ends.isdisjoint(known.STATISTICS | known.TOTALS)
    # A remark such as `mean of 3 readings` tells how a true reading was taken.
    return len(telling) <= 2 and not numbered and not ends.isdisjoint(known.STATISTICS)


@dataclass(frozen=True)
class Written:
    """A row's numbers, the inputs first, before they are checked. An empty cell's is None."""

    values: list[float | None]
    texts: list[str]
    starts_block: bool  # after an empty line, a header or a summary
    lacks_label: bool  # where the row above has one

    @property
    def is_odd(self) -> bool:
        return self.lacks_label or None in self.values


def unlabelled_summaries(rows: Sequence[Written]) -> dict[int, str]:
    """The index of each row that is one statistic of the rows above in every column, and which statistic."""
    found: dict[int, str] = {}
    # Of all rows, and of the last ones that share a block, a fill and every input.
    tallies: list[_Tally] = []
    for index, row in enumerate(rows):
        after_break = index - 1 in found or row.starts_block
        # A few rows that are set off from a block may sum it up; a longer run of them is the next block.
        is_short = index + 2 >= len(rows) or any(each.starts_block for each in rows[index + 1 : index + 3])
        parted = after_break and is_short and index > 0 and not rows[index - 1].starts_block
        apart = parted or row.is_odd
        if name := next((name for each in tallies for name in each.matches(row, apart)), None):
            found[index] = name
        elif None not in row.values:
            keys = [(), None, row.values[:-2], row.values[:-1]]
            tallies = tallies or [_Tally(key) for key in keys]
            for scope, key in enumerate(keys):
                if tallies[scope].key != key or (scope == 1 and after_break):
                    tallies[scope] = _Tally(key)
                tallies[scope].add(row.values)  # type: ignore[arg-type]
    return found


class _Tally:
    def __init__(self, key: object) -> None:
        self.key, self.count = key, 0
        self.columns: list[list[float]] = []  # sum, sum of squares, least, most

    def add(self, values: list[float]) -> None:
        self.count += 1
        self.columns = self.columns or [[0.0, 0.0, value, value] for value in values]
        for value, column in zip(values, self.columns, strict=False):
            column[0] += value
            column[1] += value * value
            if not column[2] <= value <= column[3]:
                column[2 if value < column[2] else 3] = value

    def matches(self, row: Written, apart: bool) -> Iterator[str]:
        """Only a row that stands apart can be told from a reading that repeats, or that is the largest."""
        if self.count < (2 if apart else 3) or row.values[-1] is None:
            return
        *inputs, (total, _, least, most) = self.columns
        if least == most:
            return
        varied = any(high - low > LEAST_SPREAD * abs(high) for _, _, low, high in inputs)
        if not (apart or (varied and (_agree(row, -1, total) or _agree(row, -1, total / self.count)))):
            return
        statistics = [self._statistics(*column) for column in self.columns]
        for name in statistics[-1]:
            agreeing = [_agree(row, place, each[name]) for place, each in enumerate(statistics)]
            # An input that all the rows share may be written as it is.
            shared = [
                low == high == value for (*_, low, high), value in zip(inputs, row.values, strict=False)
            ]
            is_telling = apart or (varied and name in ("mean", "sum"))
            if name in ("least", "largest"):
                is_telling = row.is_odd
            if is_telling and agreeing[-1] and all(map(max, agreeing, shared)):
                yield name.removeprefix("population ")

    def _statistics(self, total: float, squares: float, least: float, most: float) -> dict[str, float]:
        scatter = max(squares - total * total / self.count, 0.0) if least < most else 0.0
        return {
            "mean": total / self.count,
            "sum": total,
            "standard deviation": math.sqrt(scatter / (self.count - 1)),
            "population standard deviation": math.sqrt(scatter / self.count),
            "least": least,
            "largest": most,
        }


def _agree(row: Written, place: int, statistic: float) -> bool:
    """To the last digit that is written."""
    if (value := row.values[place]) is None:
        return True
    if not abs(value - statistic) <= WIDEST_ROUNDING * abs(statistic):
        return False
    decimals = re.search(r"[.,](\d+)\D*$", row.texts[place]) if starts_as_number(row.texts[place]) else None
    return abs(value - statistic) <= max(10.0 ** -(len(decimals[1]) if decimals else 0), 1e-9 * abs(value))
