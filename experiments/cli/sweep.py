"""`clutch-dem sweep`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dem.errors import SimulationError
from experiments.cli import options
from experiments.cli.status import report_sweep

if TYPE_CHECKING:
    from experiments.batch.cost import Cost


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
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Check every case, estimate time and disk, and stop.")
    ] = False,
    retry_failed: Annotated[bool, typer.Option("--retry-failed", help="Run the failed cases again.")] = False,
    slurm: Annotated[
        bool,
        typer.Option("--slurm", help="Submit a job array, with the settings in ./slurm.toml if it exists."),
    ] = False,
    slurm_settings: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Submit a job array with these settings.")
    ] = None,
    no_wait: Annotated[bool, typer.Option("--no-wait", help="Return once the array is submitted.")] = False,
    as_json: options.Json = False,
) -> None:
    """Run a study of many cases, here or on Slurm."""
    from experiments.batch.sweeping import sweep, sweep_cost
    from experiments.case.reading import parse_settings
    from experiments.running.progress import shown_progress

    changes = parse_settings(settings or ())
    how: dict[str, Any] = {"out": out, "engine": engine, "jobs": jobs, "threads": threads}
    how.update(retry_failed=retry_failed, slurm=slurm_settings or slurm)
    if dry_run:
        _report_cost(sweep_cost(study, changes, **how), as_json)
        return
    with shown_progress() as progress:
        found = sweep(study, changes, **how, wait=not no_wait, progress=progress)
    report_sweep(found, found.gathered, as_json)
    if not no_wait and (left := len(found) - found.counts["done"]):
        raise SimulationError(f"{left:,} of {len(found):,} cases have no result")


def _report_cost(cost: "Cost", as_json: bool) -> None:
    if as_json:
        options.print_json(asdict(cost))
        return
    basis = "as measured in this folder" if cost.speed_is_measured else "assumed, for one CPU core"
    print(
        f"Cases  {cost.cases:,}, all valid; {cost.to_run:,} to run"
        f"\nTime   about {_duration(cost.wall_time_s)}, {cost.workers:,} at a time; "
        f"{_duration(cost.worker_time_s)} in all, the longest case {_duration(cost.longest_case_s)}"
        f"\n       at {cost.ball_steps_per_s:.2g} ball-steps/s ({basis})"
        f"\nDisk   about {_size(cost.disk_bytes)}, of {_size(cost.free_disk_bytes)} free"
        + (": NOT ENOUGH" if cost.disk_bytes > cost.free_disk_bytes else "")
    )


def _duration(seconds: float) -> str:
    size, unit = next((pair for pair in ((3600, "h"), (60, "min")) if seconds >= 2 * pair[0]), (1, "s"))
    return f"{seconds / size:,.0f} {unit}"


def _size(count: int) -> str:
    return f"{count / 1e9:,.1f} GB" if count >= 1e9 else f"{count / 1e6:.1f} MB"
