"""`clutch-dem size`."""

from pathlib import Path
from typing import Annotated

import typer

from experiments.cli import design_options, options


def command(
    case: design_options.DriveFile = None,
    settings: options.Settings = None,
    model: Annotated[
        str, typer.Option(metavar="NAME", help="equilibrium, free-surface or paper.")
    ] = "equilibrium",
    propose_drum: Annotated[
        bool,
        typer.Option("--propose-drum", help="Scale the drum to suit the drive, keeping its proportions."),
    ] = False,
    verify: Annotated[
        bool, typer.Option("--verify", help="Refine the mass with up to four DEM runs.")
    ] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="CASE.toml", help="Save the sized case, for the next command.")
    ] = None,
    overwrite: options.Overwrite = False,
    runs: design_options.Runs = None,
    engine: options.Engine = "auto",
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Find the balls that a drive needs.

    Set motor.power_kw, motor.speed_rpm, drive.speed_rpm (the clutch's), sizing.service_factor and
    load.inertia_kg_m2.
    """
    checked = options.read_case(case, settings)
    from experiments.design.size import case_file, size
    from experiments.running.progress import shown_progress

    if out is not None:
        case_file(out, overwrite=overwrite)
    with shown_progress() as progress:
        sized = size(
            checked,
            model=model,
            propose_drum=propose_drum,
            verify=verify,
            runs=runs,
            engine=engine,
            progress=progress,
        )
    saved = None if out is None else sized.save(out, overwrite=overwrite)
    options.show(sized, as_json, plot, case_file=saved)
    if saved and not as_json:
        print(f"\nSaved as  {saved}")
