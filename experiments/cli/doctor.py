"""`clutch-dem doctor`."""

from typing import Annotated

import typer

from dem.errors import SimulationError
from experiments.cli import options


def command(
    engine: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Try only this engine; may be repeated.")
    ] = None,
    balls: Annotated[int, typer.Option(metavar="N", help="The size of the bed to time them on.")] = 4096,
    threads: options.Threads = None,
    as_json: options.Json = False,
) -> None:
    """Check and time what this machine can do."""
    from experiments.checkup import doctor
    from experiments.running.progress import shown_progress

    with shown_progress() as progress:
        checkup = doctor(engines=engine, balls=balls, threads=threads, progress=progress)
    options.show(checkup, as_json)
    if not checkup.summary["healthy"]:
        raise SimulationError("an engine that should work here does not: see the report")
