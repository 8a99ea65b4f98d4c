"""`clutch-dem status`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dem.errors import InputError
from experiments.cli import options
from experiments.display import Table, as_text
from experiments.results.folder import PLAN
from experiments.results.plotting import checked_format

if TYPE_CHECKING:
    from experiments.batch.gathering import Sweep


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A sweep's folder, or one run's.")],
    gather: Annotated[
        bool, typer.Option("--gather", help="Write summary.csv and the usual plots from what is done so far.")
    ] = False,
    plot: Annotated[
        str | None, typer.Option(metavar="OUTPUT", help="Plot this column of summary.csv into DIR/plots.")
    ] = None,
    against: Annotated[
        str | None, typer.Option(metavar="INPUT", help="The swept key to plot against; by default each.")
    ] = None,
    plot_format: options.PlotFormat = None,
    as_json: options.Json = False,
) -> None:
    """Show which cases are done, running or failed, and why."""
    if against and not plot:
        raise InputError(f"--against {against} needs --plot OUTPUT")
    if plot_format and not (plot or gather):
        raise InputError(f"--plot-format {plot_format} needs --plot OUTPUT or --gather")
    suffix = checked_format(plot_format or "png")
    if not ((folder / PLAN).exists() or gather or plot):
        _report_run(folder, as_json)
        return
    from experiments.batch.gathering import load_sweep

    sweep = load_sweep(folder)
    inputs = [against] if against else sweep.swept
    files = [sweep.plot(plot, key, sweep.plot_file(plot, key, suffix)) for key in inputs] if plot else []
    report_sweep(sweep, files + (sweep.gather(suffix) if gather else []), as_json)


def report_sweep(sweep: "Sweep", files: list[Path], as_json: bool) -> None:
    if as_json:
        options.print_json({**sweep.summary, "files": [str(f) for f in files], "folder": str(sweep.folder)})
    else:
        print(as_text([*sweep.blocks(), Table([(str(file),) for file in files], title="Saved")]))


def _report_run(folder: Path, as_json: bool) -> None:
    from experiments.batch.status import run_status
    from experiments.results.result import load_summary

    if not folder.is_dir() or (status := run_status(folder)).state == "waiting":
        raise InputError(f"{folder} holds no sweep and no run: name the folder that was given as --out")
    if status.state == "done":
        load_summary(folder)  # Names a damaged result.
    if as_json:
        options.print_json({"status": status.state, "detail": status.detail, "folder": str(folder)})
    else:
        print(f"{folder}: {status.state}" + (f" ({status.detail})" if status.detail else ""))
