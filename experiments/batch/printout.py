"""The short summary of a sweep: how far it is, its first results, and what stands in the way."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any

from dem.errors import InputError
from experiments.batch.pooling import interval_of, pooled, seed_groups
from experiments.batch.study import SEED
from experiments.batch.table import SweepTable
from experiments.case.sections import leaves
from experiments.display import Block, Table
from experiments.results.labels import label
from experiments.results.result import load_summary

MOST_LINES = 10
_EXPLAINED = ("running", "stopped", "failed")


def sweep_blocks(sweep: SweepTable) -> list[Block]:
    counts, cases = sweep.counts, unfinished(sweep)
    shown = (f"{n:,} {state}" for state, n in counts.items() if n or state in ("done", "running", "failed"))
    blocks: list[Block] = [f"{len(sweep):,} cases in {sweep.folder}: {', '.join(shown)}", _results(sweep)]
    for state in filter(counts.get, _EXPLAINED):
        rows = []
        for case in islice((case for case in cases if case["status"] == state), MOST_LINES):
            inputs = ", ".join(f"{key} = {value}" for key, value in case["inputs"].items())
            rows += [(Path(case["folder"]).name, inputs), ("", case["detail"])]
        if counts[state] > MOST_LINES:
            rows.append(("", f"and {counts[state] - MOST_LINES:,} more; --json lists them all"))
        blocks.append(Table(rows, title=state.capitalize()))
    return blocks


def unfinished(sweep: SweepTable) -> list[dict[str, Any]]:
    return [
        {
            "folder": str(sweep.plan.folder_of(case)),
            "status": status.state,
            "detail": status.detail,
            "inputs": {key: case.inputs[key] for key in sweep.swept},
        }
        for case, status in zip(sweep.plan.cases, sweep.statuses, strict=True)
        if status.state in _EXPLAINED
    ]


def main_output(outputs: Sequence[str], rows: Sequence[Mapping[str, Any]]) -> str | None:
    """A total with an interval; failing that, the first output with one; failing that, the first in units."""
    numbers = [name for name in outputs if any(type(row.get(name)) is float for row in rows)]
    return min(
        numbers,
        key=lambda name: (not interval_of(name, outputs), not name.endswith(".total"), name == "mass_kg"),
        default=None,
    )


def value_text(value: Any) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(value_text, value))}]"
    return "-" if value is None else f"{value:g}" if type(value) is float else str(value)


def _results(sweep: SweepTable) -> Table:
    """With the seeds pooled. Only the first few are opened, so that a large sweep's status stays quick."""
    groups = seed_groups(sweep.plan)
    has_seeds = len(groups) < len(sweep)
    keys = [key for key in sweep.swept if key != SEED or not has_seeds] + ["seeds"] * has_seeds
    finished = ([index for index in group if sweep.statuses[index].state == "done"] for group in groups)
    done = list(filter(None, finished))
    found = list(filter(None, (_pooled_row(sweep, group) for group in done[:MOST_LINES])))
    outputs = list({name: None for row in found for name in row if name not in sweep.swept})
    if (output := main_output(outputs, found)) is None:
        return Table([])
    interval = interval_of(output, outputs)
    largest = max(abs(row.get(output) or 0) for row in found) or 1
    decimals = max(0, 3 - math.floor(math.log10(largest)))

    def cells(row: dict[str, Any]) -> list[str]:
        numbers = (row.get(name) for name in (output, interval or ""))
        text = " +/- ".join(f"{number:.{decimals}f}" for number in numbers if number is not None) or "-"
        doubt = "" if row.get("steady", True) else " (not steady)"
        return [*(value_text(row[key]) for key in keys), text + doubt]

    header = [label(key) for key in (*keys, output)]
    title = f"The first {len(found)} of {len(done):,} results" if len(done) > len(found) else ""
    return Table([cells(row) for row in found], header, title, align=">" * len(header))


def _pooled_row(sweep: SweepTable, members: list[int]) -> dict[str, Any]:
    summaries = []
    for case in (sweep.plan.cases[index] for index in members):
        with suppress(InputError):
            summaries.append(dict(leaves(load_summary(sweep.plan.folder_of(case)))))
    if not summaries:
        return {}
    return (pooled(summaries) if summaries[1:] else summaries[0]) | case.inputs | {"seeds": len(summaries)}
