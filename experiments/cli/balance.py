"""`clutch-dem balance`."""

from typing import Annotated

import typer

from experiments.cli import design_options, options


def command(
    case: design_options.DriveFile = None,
    settings: options.Settings = None,
    model: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="Where the balls lie: equilibrium, free-surface (or continuum), or dem."
        ),
    ] = "equilibrium",
    runs: design_options.Runs = None,
    engine: options.Engine = "auto",
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Give the unbalance of unequal fills, its correction and the filling tolerance.

    Give the masses as balls.chamber_masses_kg; without them, the fill is the worst that
    balance.weighing_error_g allows.
    """
    checked = options.read_case(case, settings)
    from experiments.design.balance import balance
    from experiments.running.progress import shown_progress

    with shown_progress() as progress:
        found = balance(checked, model=model, runs=runs, engine=engine, progress=progress)
    options.show(found, as_json, plot)
