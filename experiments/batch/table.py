"""A sweep as it stands on disk: one row for each case."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from dem.errors import InputError
from experiments.batch.plan import Plan
from experiments.batch.slurm_queue import with_queue
from experiments.batch.status import Status, count_states, run_status
from experiments.case.sections import leaves, unknown_key
from experiments.results.folder import CASES
from experiments.results.result import Result, load_result, load_summary


class SweepTable:
    """The cases of the study last run in a folder, in its order, as they were when first asked for."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.folder, self.swept = plan, plan.folder, plan.swept

    def __len__(self) -> int:
        return len(self.plan.cases)

    @cached_property
    def statuses(self) -> list[Status]:
        """Each case's (state, detail)."""
        on_disk = {case.name: run_status(self.plan.folder_of(case)) for case in self.plan.cases}
        return list(with_queue(self.folder, on_disk).values())

    @property
    def counts(self) -> dict[str, int]:
        """How many cases are in each state."""
        return count_states(status.state for status in self.statuses)

    @cached_property
    def rows(self) -> list[dict[str, Any]]:
        """The rows of summary.csv, all with the same keys: `pandas.DataFrame(sweep.rows)` takes them."""
        summaries, blank = self._summaries, dict.fromkeys(self.outputs)
        return [
            {
                "folder": f"{CASES}/{case.name}",
                "status": status.state,
                **case.inputs,
                **blank,
                **summary,
                "error": status.detail if status.state == "failed" else None,
                "kind": case.kind,
                **self.plan.fixed,
            }
            for case, status, summary in zip(self.plan.cases, self.statuses, summaries, strict=True)
        ]

    @cached_property
    def outputs(self) -> list[str]:
        """The dotted names of everything in the cases' summaries."""
        return list({name: None for summary in self._summaries for name in summary})

    def column(self, name: str) -> np.ndarray:
        """One input or output for every case. A number that a case lacks is NaN."""
        if self.rows and name not in self.rows[0]:
            raise InputError(unknown_key(name, list(self.rows[0])))
        values = [row[name] for row in self.rows]
        numeric = all(value is None or isinstance(value, int | float) for value in values)
        return np.array(values, float) if numeric else np.fromiter(values, object, len(values))

    def result(self, index: int) -> Result:
        """One finished case's whole result."""
        return load_result(self.plan.folder_of(self.plan.cases[index]))

    @cached_property
    def _summaries(self) -> list[dict[str, Any]]:
        """Opening the results shows which are damaged; those cases count as failed from then on."""
        summaries: list[dict[str, Any]] = []
        for index, case in enumerate(self.plan.cases):
            summary: Mapping[str, Any] = {}
            if self.statuses[index].state == "done":
                try:
                    summary = load_summary(self.plan.folder_of(case))
                except InputError as error:
                    self.statuses[index] = Status("failed", f"{error}; delete it to run the case again")
            taken = {"folder", "status", "error", "kind", *case.inputs, *self.plan.fixed}
            summaries.append({f"result.{k}" if k in taken else k: value for k, value in leaves(summary)})
        return summaries
