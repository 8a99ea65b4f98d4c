"""A sweep's rows with the seeds pooled: one row for each set of the other inputs."""

import json
from typing import Any

import numpy as np

from experiments.batch.printout import interval_of
from experiments.batch.study import SEED
from experiments.batch.table import SweepTable
from experiments.rigs.statistics import ci95, pooled_ci95
from experiments.running.fills import averaged

Row = dict[str, Any]

_OF_ONE_RUN = ("interval_samples", "precision.", "ball_steps_per_s")


def pooled_rows(sweep: SweepTable) -> list[Row]:
    """Each number is the mean over the finished seeds, and has a 95 % interval beside it."""
    groups: dict[str, list[tuple[Row, Row]]] = {}
    for case, row in zip(sweep.plan.cases, sweep.rows, strict=True):
        inputs = {key: value for key, value in case.inputs.items() if key != SEED} | {"kind": case.kind}
        groups.setdefault(json.dumps(inputs), []).append((inputs, row))
    outputs, fixed = _outputs(sweep), {key: value for key, value in sweep.plan.fixed.items() if key != SEED}
    pooled = []
    for members in groups.values():
        done = [row for _, row in members if row["status"] == "done"]
        counts = {"seeds": len(done), "seeds_missing": len(members) - len(done)}
        warnings = list({warning: None for row in done for warning in row.get("warnings") or ()})
        pooled.append({**members[0][0], **counts, **_means(done, outputs), "warnings": warnings, **fixed})
    return pooled


def _outputs(sweep: SweepTable) -> dict[str, str | None]:
    """The numbers and flags, each with the name of its interval. Counts and flags have none."""
    outputs = {}
    for name in sweep.outputs:
        types = {type(row[name]) for row in sweep.rows} - {type(None)}
        if types <= {bool, int, float} and "_ci95" not in name and not name.startswith(_OF_ONE_RUN):
            outputs[name] = interval_of(name, sweep.outputs) or (f"{name}_ci95" if float in types else None)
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
