"""A sweep's table with its files: summary.csv and the plots."""

import csv
import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from experiments.batch.plan import Plan
from experiments.batch.study import SEED
from experiments.batch.table import SweepTable
from experiments.results.folder import TABLE
from experiments.results.storage import replacing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PLOTS = "plots"
_FORMULA_STARTS = ("=", "+", "-", "@")


def load_sweep(folder: str | Path) -> "Sweep":
    """The sweep in `folder`, finished or not."""
    return Sweep(Plan.load(Path(folder)))


class Sweep(SweepTable):
    """The cases of the study last run in a folder, and what is saved and drawn of them."""

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self.gathered: list[Path] = []  # what `gather` last wrote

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


def _cell(value: Any) -> Any:
    """Numbers in full; text on one line, and never something that a spreadsheet would take for a formula."""
    if isinstance(value, bool | list):
        return json.dumps(value)
    if isinstance(value, str):
        text = " ".join(value.split())
        return f"'{text}" if text.startswith(_FORMULA_STARTS) else text
    return value
