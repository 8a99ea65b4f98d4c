"""`clutch-dem extrapolate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from experiments.cli import options


def command(
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="The runs' folder; what it holds is not run again.")
    ],
    case: options.CaseFile = None,
    settings: options.Settings = None,
    diameters: Annotated[
        str | None,
        typer.Option(
            metavar="MM,MM",
            help="Five or more sizes to run; by default six, from a third of the bed's depth.",
        ),
    ] = None,
    seeds: Annotated[
        int, typer.Option(metavar="N", help="Runs of the finest size; the others get more.")
    ] = 1,
    jobs: options.Jobs = None,
    threads: options.Threads = None,
    engine: options.Engine = "auto",
    dry_run: options.DryRun = False,
    slurm: options.Slurm = False,
    slurm_settings: options.SlurmFile = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Give the torque of fine shot, from runs of ever smaller balls.

    The shot's size is the case's balls.diameter_mm.
    """
    checked = options.read_case(case, settings)
    from experiments.running.progress import shown_progress
    from experiments.studies.fine_shot.extrapolate import extrapolate, extrapolate_cost

    how: dict[str, Any] = {"out": out, "diameters_mm": options.read_diameters(diameters), "seeds": seeds}
    how.update(engine=engine, jobs=jobs, threads=threads, slurm=slurm_settings or slurm)
    if dry_run:
        options.show(extrapolate_cost(checked, **how), as_json)
        return
    with shown_progress() as progress:
        found = extrapolate(checked, **how, progress=progress)
    options.show(found, as_json, plot, folder=found.folder)
