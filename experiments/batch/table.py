"""A sweep as it stands on disk: one row for each case, for Python, spreadsheets and plots."""

import csv
import json
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from dem.errors import InputError
from experiments.batch.plan import Plan
from experiments.batch.slurm.queue import with_queue
from experiments.batch.status import Status, count_states, run_status
from experiments.batch.study import SEED
from experiments.case.sections import leaves, unknown_key
from experiments.results.folder import CASES, TABLE
from experiments.results.result import Result, load_result, load_summary
from experiments.results.storage import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLOTS = "plots"
_FORMULA_STARTS = ("=", "+", "-", "@")


def load_sweep(folder: str | Path) -> "Sweep":
    """The sweep in `folder`, finished or not."""
    return Sweep(Plan.load(Path(folder)))


class Sweep:
    """The cases of the study last run in a folder, in its order, as they were when first asked for."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.folder, self.swept = plan, plan.folder, plan.swept
        self.gathered: list[Path] = []  # what `gather` last wrote

    def __len__(self) -> int:
        return len(self.plan.cases)

    def __repr__(self) -> str:
        return f"Sweep(folder={str(self.folder)!r}, swept={self.swept}, counts={self.counts})"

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

    def figure(self, output: str, against: str) -> "Figure":
        """An output against a swept input, with one curve for each combination of the other swept inputs."""
        from experiments.batch.plots import sweep_figure

        return sweep_figure(self, output, against)

    def plot(self, output: str, against: str, path: str | Path | None = None) -> Path:
        """Save `figure`, by default as plots/OUTPUT-vs-INPUT.png in the sweep's folder."""
        from experiments.batch.plots import save_plot

        figure = self.figure(output, against)
        return save_plot(figure, Path(path or self.folder / PLOTS / f"{output}-vs-{against}.png"))

    def gather(self) -> list[Path]:
        """Write summary.csv, and plot the main output against each swept input. Returns the files."""
        from experiments.batch.plots import main_output

        with (
            replacing(self.folder / TABLE) as temporary,
            temporary.open("w", newline="", encoding="utf-8") as file,
        ):
            header = self.rows[0] if self.rows else ()
            csv.writer(file).writerows([map(_cell, header), *(map(_cell, row.values()) for row in self.rows)])
        output = main_output(self)
        inputs = [key for key in self.swept if key != SEED] or self.swept
        self.gathered = [self.folder / TABLE, *(self.plot(output, key) for key in inputs if output)]
        return self.gathered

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


def _cell(value: Any) -> Any:
    """Numbers in full; text on one line, and never something that a spreadsheet would take for a formula."""
    if isinstance(value, bool | list):
        return json.dumps(value)
    if isinstance(value, str):
        text = " ".join(value.split())
        return f"'{text}" if text.startswith(_FORMULA_STARTS) else text
    return value
