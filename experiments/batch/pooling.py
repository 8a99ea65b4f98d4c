"""A sweep's rows with the seeds pooled: one row for each set of the other inputs."""

import json
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from experiments.batch.plan import Plan, Planned
from experiments.batch.study import SEED
from experiments.batch.table import SweepTable
from experiments.rigs.statistics import ci95, pooled_ci95
from experiments.running.fills import averaged

Row = dict[str, Any]

_OF_ONE_RUN = ("interval_samples", "precision.", "ball_steps_per_s")


def pooled_rows(sweep: SweepTable) -> list[Row]:
    """Each number is the mean over the finished seeds, and has a 95 % interval beside it."""
    outputs = _outputs(sweep.outputs, sweep.rows)
    fixed = {key: value for key, value in sweep.plan.fixed.items() if key != SEED}
    rows = []
    for members in seed_groups(sweep.plan):
        inputs = _but_the_seed(sweep.plan.cases[members[0]])
        done = [sweep.rows[index] for index in members if sweep.rows[index]["status"] == "done"]
        counts = {"seeds": len(done), "seeds_missing": len(members) - len(done)}
        warnings = list({warning: None for row in done for warning in row.get("warnings") or ()})
        rows.append({**inputs, **counts, **_means(done, outputs), "warnings": warnings, **fixed})
    return rows


def seed_groups(plan: Plan) -> list[list[int]]:
    """The numbers of the cases that differ in nothing but their seed."""
    groups: dict[str, list[int]] = {}
    for index, case in enumerate(plan.cases):
        groups.setdefault(json.dumps(_but_the_seed(case)), []).append(index)
    return list(groups.values())


def pooled(summaries: Sequence[Row]) -> Row:
    """One flat summary for those of several seeds."""
    names = list({name: None for summary in summaries for name in summary})
    rows = [dict.fromkeys(names) | summary for summary in summaries]
    return _means(rows, _outputs(names, rows))


def interval_of(output: str, outputs: Iterable[str]) -> str | None:
    """The column with the output's 95 % interval: its own name with _ci95 somewhere in it."""
    return next((name for name in outputs if output != name and output == name.replace("_ci95", "")), None)


def _but_the_seed(case: Planned) -> Row:
    return {key: value for key, value in case.inputs.items() if key != SEED} | {"kind": case.kind}


def _outputs(names: Sequence[str], rows: Sequence[Row]) -> dict[str, str | None]:
    """The numbers and flags, each with the name of its interval. Counts and flags have none."""
    outputs = {}
    for name in names:
        types = {type(row[name]) for row in rows} - {type(None)}
        if types <= {bool, int, float} and "_ci95" not in name and not name.startswith(_OF_ONE_RUN):
            outputs[name] = interval_of(name, names) or (f"{name}_ci95" if float in types else None)
    return outputs


def _means(rows: list[Row], outputs: dict[str, str | None]) -> Row:
    means: Row = {}
    for name, interval in outputs.items():
        means[name] = averaged([row[name] for row in rows]) if rows else None
        if interval:
            means[interval] = None if means[name] is None else _interval(rows, name, interval)
    return means


def _interval(rows: list[Row], name: str, interval: str) -> float | None:
    values, own = np.array([row[name] for row in rows], float), [row.get(interval) for row in rows]
    if None in own:
        return ci95(values) if len(rows) > 1 else None
    # A run that stopped at a precision chose its own sample count, so it brings no degrees of freedom.
    known = all(row.get("interval_samples") and not row.get("precision.fills") for row in rows)
    return pooled_ci95(values, np.array(own), rows[0]["interval_samples"] if known else None)
