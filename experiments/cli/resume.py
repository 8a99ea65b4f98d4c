"""`clutch-dem resume`."""

from pathlib import Path
from typing import Annotated

import typer

from experiments.cli import options


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The run's folder.")],
    engine: Annotated[
        str | None, typer.Option(metavar="NAME", help="By default the engine that it last ran on.")
    ] = None,
    threads: options.Threads = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Continue a run that was stopped or killed."""
    from experiments.running.progress import shown_progress
    from experiments.simulate import resume

    with shown_progress() as progress:
        result = resume(folder, engine=engine, threads=threads, progress=progress)
    options.show(result, as_json, plot, folder=result.folder)
