"""`clutch-dem startup`."""

from typing import Annotated

import typer

from experiments.cli import design_options, options


def command(
    case: design_options.DriveFile = None,
    settings: options.Settings = None,
    model: Annotated[
        str,
        typer.Option(
            metavar="NAME", help="The balls' torque: equilibrium, free-surface, paper, or a map by dem."
        ),
    ] = "equilibrium",
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    runs: design_options.Runs = None,
    engine: options.Engine = "auto",
    jobs: options.Jobs = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Start a drive with the ball clutch, beside four other couplings."""
    checked = options.read_case(case, settings)
    from experiments.design.startup import check_out, startup
    from experiments.running.progress import shown_progress

    check_out(out, overwrite=overwrite)
    with shown_progress() as progress:
        found = startup(checked, model=model, runs=runs, engine=engine, jobs=jobs, progress=progress)
    folder = found.save(out, overwrite=overwrite)
    options.show(found, as_json, plot, folder=folder)
    if not as_json:
        print(f"\nSaved in  {folder}")
