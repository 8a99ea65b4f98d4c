"""`clutch-dem sweep`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from dem.errors import SimulationError
from experiments.cli import options
from experiments.cli.status import report_sweep
from experiments.results.plotting import checked_format


def command(
    study: Annotated[Path, typer.Argument(metavar="STUDY.toml", help="A case file with a [sweep] table.")],
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The sweep's folder; what it holds is not run again.")
    ],
    settings: options.Settings = None,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", help="Cases at a time; by default one for each CPU.")
    ] = None,
    threads: Annotated[
        int | None, typer.Option(metavar="N", help="CPU threads for each case; with --jobs, 1 by default.")
    ] = None,
    engine: options.Engine = "auto",
    dry_run: options.DryRun = False,
    retry_failed: Annotated[bool, typer.Option("--retry-failed", help="Run the failed cases again.")] = False,
    slurm: options.Slurm = False,
    slurm_settings: options.SlurmFile = None,
    no_wait: Annotated[bool, typer.Option("--no-wait", help="Return once the array is submitted.")] = False,
    plot_format: options.PlotFormat = None,
    as_json: options.Json = False,
) -> None:
    """Run a study of many cases, here or on Slurm."""
    from experiments.batch.sweeping import sweep, sweep_cost
    from experiments.case.reading import parse_settings
    from experiments.running.progress import shown_progress

    suffix = plot_format and checked_format(plot_format)
    changes = parse_settings(settings or ())
    how: dict[str, Any] = {"out": out, "engine": engine, "jobs": jobs, "threads": threads}
    how.update(retry_failed=retry_failed, slurm=slurm_settings or slurm)
    if dry_run:
        options.show(sweep_cost(study, changes, **how), as_json)
        return
    with shown_progress() as progress:
        found = sweep(study, changes, **how, wait=not no_wait, progress=progress)
    if suffix and found.gathered:
        found.gather(suffix)
    report_sweep(found, found.gathered, as_json)
    if not no_wait and (left := len(found) - found.counts["done"]):
        raise SimulationError(f"{left:,} of {len(found):,} cases have no result")
