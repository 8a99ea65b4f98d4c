"""`clutch-dem model`."""

from pathlib import Path
from typing import Annotated

import typer

from experiments.cli import options


def command(
    case: options.CaseFile = None,
    settings: options.Settings = None,
    fill_from: Annotated[
        str,
        typer.Option(
            "--from", metavar="WHAT", help="mass, gap-factor, or auto: the gap factor if only that is given."
        ),
    ] = "auto",
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the papers' curves as .png, .svg or .pdf.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Give the continuum models' torque, with no simulation."""
    from experiments.models.continuum import model

    estimate = model(options.read_case(case, settings), fill_from=fill_from)
    if plot is not None:
        estimate.plot(plot)
    options.show(estimate, as_json)
    if plot is not None and not as_json:
        print(f"Curves in {plot}")
