"""`clutch-dem status`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dem.errors import InputError
from experiments.cli import options
from experiments.results.folder import PLAN

if TYPE_CHECKING:
    from experiments.batch.gathering import Sweep

MOST_LINES = 10
_EXPLAINED = ("running", "stopped", "failed")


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
    as_json: options.Json = False,
) -> None:
    """Show which cases are done, running or failed, and why."""
    if against and not plot:
        raise InputError(f"--against {against} needs --plot OUTPUT")
    if not ((folder / PLAN).exists() or gather or plot):
        _report_run(folder, as_json)
        return
    from experiments.batch.gathering import load_sweep

    sweep = load_sweep(folder)
    files = [sweep.plot(plot, key) for key in ([against] if against else sweep.swept)] if plot else []
    report_sweep(sweep, files + (sweep.gather() if gather else []), as_json)


def report_sweep(sweep: "Sweep", files: list[Path], as_json: bool) -> None:
    unfinished: list[dict[str, Any]] = [
        {
            "folder": str(sweep.plan.folder_of(case)),
            "status": status.state,
            "detail": status.detail,
            "inputs": {key: case.inputs[key] for key in sweep.swept},
        }
        for case, status in zip(sweep.plan.cases, sweep.statuses, strict=True)
        if status.state in _EXPLAINED
    ]
    counts = sweep.counts
    if as_json:
        listed = {
            "unfinished": unfinished,
            "files": [str(file) for file in files],
            "folder": str(sweep.folder),
        }
        options.print_json({"cases": len(sweep), **counts, **listed})
        return
    shown = (f"{n:,} {state}" for state, n in counts.items() if n or state in ("done", "running", "failed"))
    print(f"{len(sweep):,} cases in {sweep.folder}: {', '.join(shown)}")
    for state in filter(counts.get, _EXPLAINED):
        print(f"\n{state.capitalize()}")
        for case in [case for case in unfinished if case["status"] == state][:MOST_LINES]:
            inputs = ", ".join(f"{key} = {value}" for key, value in case["inputs"].items())
            print(f"  {Path(case['folder']).name}  {inputs}\n      {case['detail']}")
        if counts[state] > MOST_LINES:
            print(f"  and {counts[state] - MOST_LINES:,} more; --json lists them all")
    if files:
        print("\nSaved", *(f"  {file}" for file in files), sep="\n")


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
