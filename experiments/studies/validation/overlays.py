"""A user's tables, read and checked before the study runs anything."""

from collections.abc import Mapping, Sequence
from typing import Any

from dem.errors import InputError
from experiments.case import Case, load_case
from experiments.case.sections import leaves
from experiments.studies.table_rows import INPUT_KEYS, case_inputs
from experiments.studies.validation.observations import overlay
from validation.findings.evidence import Overlay
from validation.measured.tables import ColumnNames, Measurements, NoHeaderError, TableSource, read_each_kind

MOST_OVERLAID_ROWS = 2000


def read_overlays(
    data: Sequence[TableSource],
    columns: ColumnNames | Sequence[ColumnNames],
    published: Case,
    settings: Mapping[str, Any],
) -> list[Overlay]:
    case = load_case(published, settings)
    if others := [key for key, _ in leaves(settings) if key not in INPUT_KEYS.values()]:
        raise InputError(
            f"--set {others[0]}: the study is of the published clutch; only what a table lacks may be set, "
            f"which is {', '.join(INPUT_KEYS.values())}"
        )
    names, inputs = _names_of_each(columns), case_inputs(case)
    if (names or settings) and not data:
        raise InputError("--columns and --set describe a table: give one with --data")
    if len(names) not in (0, 1, len(data)):
        raise InputError(
            f"--columns is given {len(names)} times for {len(data)} tables: give one, or one each"
        )
    tables: list[Measurements] = []
    for index, source in enumerate(data):
        if len(names) == len(data):
            own = names[index]
            tables += read_each_kind(source, own if own and any(own) else None, inputs)
            continue
        try:
            tables += read_each_kind(source, None, inputs)
        except NoHeaderError:
            if not names:
                raise
            tables += read_each_kind(source, names[0], inputs)
    for table in tables:
        if len(table.rows) > MOST_OVERLAID_ROWS:
            raise InputError(
                f"{table.name} has {len(table.rows):,} rows, and a report takes {MOST_OVERLAID_ROWS:,}: "
                "average or thin them"
            )
    return [overlay(table, case) for table in tables]


def _names_of_each(columns: Any) -> list[ColumnNames]:
    """A list of single names is one table's."""
    if not columns:
        return []
    is_one = isinstance(columns, str) or all(isinstance(name, str) and "," not in name for name in columns)
    return [columns] if is_one else list(columns)
