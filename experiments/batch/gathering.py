"""A sweep's table with its files: summary.csv and the plots."""

import csv
import json
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from dem.errors import InputError
from experiments.batch.plan import Plan
from experiments.batch.pooling import pooled_rows, seed_groups
from experiments.batch.printout import main_output, sweep_blocks, unfinished
from experiments.batch.study import SEED
from experiments.batch.table import SweepTable
from experiments.display import Block, Displayed
from experiments.results.folder import POOLED_TABLE, TABLE
from experiments.results.plotting import FORMATS, checked_format, save_plot
from experiments.results.storage import replacing

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

PLOTS = "plots"
_FORMULA_STARTS = ("=", "+", "-", "@")


def load_sweep(folder: str | Path) -> "Sweep":
    """The sweep in `folder`, finished or not."""
    return Sweep(Plan.load(Path(folder)))


class Sweep(SweepTable, Displayed):
    """The cases of the study last run in a folder, and what is saved and drawn of them."""

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self.gathered: list[Path] = []  # what `gather` last wrote

    @property
    def summary(self) -> dict[str, Any]:
        """What `--json` prints. The seeds of a single case come with their row of pooled.csv."""
        answer = {"pooled": self.pooled_rows[0]} if len(seed_groups(self.plan)) == 1 < len(self) else {}
        return {"cases": len(self), **self.counts, "unfinished": unfinished(self), **answer}

    def blocks(self) -> list[Block]:
        return sweep_blocks(self)

    @cached_property
    def pooled_rows(self) -> list[dict[str, Any]]:
        """The rows of pooled.csv: means over the seeds, with their 95 % intervals."""
        return pooled_rows(self)

    def table(self, *, pooled: bool = False) -> "pandas.DataFrame":
        """summary.csv as a pandas table, with units in the columns' names; or with `pooled`, pooled.csv."""
        import pandas

        return pandas.DataFrame(self.pooled_rows if pooled else self.rows)

    def figure(self, output: str | None = None, against: str | None = None) -> "Figure":
        """An output against a swept input, with one curve for each combination of the other swept inputs.

        By default, the main output against the first swept input.
        """
        from experiments.batch.plots import sweep_figure

        if not self.swept:
            raise InputError(f"no key is swept in {self.folder}, so there is nothing to plot against")
        return sweep_figure(self, output or self._main_output or "", against or self._inputs[0])

    @overload
    def plot(self, output: str | None = None, against: str | None = None, path: None = None) -> "Figure": ...
    @overload
    def plot(self, output: str | None, against: str | None, path: str | Path) -> Path: ...
    @overload
    def plot(self, output: str | None = None, against: str | None = None, *, path: str | Path) -> Path: ...
    def plot(
        self, output: str | None = None, against: str | None = None, path: str | Path | None = None
    ) -> "Figure | Path":
        """Save `figure` as .png, .svg or .pdf, and return the path.

        With no path, return the Matplotlib figure to restyle. A notebook shows it, as does `pyplot.show()`.
        If `output` and `against` are given, a copy is kept as plots/OUTPUT-vs-INPUT.png.
        """
        from experiments.batch.plots import saved_as
        from validation.figures import shown

        if output and Path(output).suffix[1:].lower() in FORMATS:
            raise InputError(f"the first argument is the output to plot: write plot(path={str(output)!r})")
        figure = self.figure(output, against)
        if path is not None:
            return save_plot(figure, path)
        if output and against:
            with suppress(InputError):  # A sweep in a read-only folder can still be looked at.
                figure = saved_as(figure, save_plot(figure, self.plot_file(output, against)))
        return shown(figure)

    def plot_file(self, output: str, against: str, format: str = "png") -> Path:
        """Where the commands keep this plot."""
        return self.folder / PLOTS / f"{output}-vs-{against}.{checked_format(format)}"

    def gather(self, format: str = "png") -> list[Path]:
        """Write the tables, and plot the main output against each swept input. Returns the files."""
        output = self._main_output
        files = {key: self.plot_file(output, key, format) for key in self._inputs} if output else {}
        tables = [_write_csv(self.folder / TABLE, self.rows)]
        if len({case.inputs.get(SEED) for case in self.plan.cases}) > 1:
            tables.append(_write_csv(self.folder / POOLED_TABLE, self.pooled_rows))
        else:  # An earlier study's, in a shared folder.
            (self.folder / POOLED_TABLE).unlink(missing_ok=True)
        self.gathered = [*tables, *(self.plot(output, key, file) for key, file in files.items())]
        return self.gathered

    @property
    def _main_output(self) -> str | None:
        return main_output(self.outputs, self.rows)

    @property
    def _inputs(self) -> list[str]:
        return [key for key in self.swept if key != SEED] or list(self.swept)


def _write_csv(path: Path, rows: list[dict[str, Any]]) -> Path:
    with replacing(path) as temporary, temporary.open("w", newline="", encoding="utf-8") as file:
        header = rows[0] if rows else ()
        csv.writer(file).writerows([map(_cell, header), *(map(_cell, row.values()) for row in rows)])
    return path


def _cell(value: Any) -> Any:
    """Numbers in full; text on one line, and never something that a spreadsheet would take for a formula."""
    if isinstance(value, bool | list):
        return json.dumps(value)
    if isinstance(value, str):
        text = " ".join(value.split())
        return f"'{text}" if text.startswith(_FORMULA_STARTS) else text
    return value
