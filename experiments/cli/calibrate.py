"""`clutch-dem calibrate`."""

from pathlib import Path
from typing import Annotated

import typer

from experiments.cli import options


def command(
    data: Annotated[
        Path,
        typer.Argument(
            metavar="TABLE", help="Text or .xlsx: torque_nm, with diameter_mm, mass_kg, speed_rpm, slip."
        ),
    ],
    case: options.CaseFile = None,
    model: Annotated[
        str, typer.Option(metavar="NAME", help="dem, equilibrium, free-surface or paper.")
    ] = "dem",
    fit: Annotated[
        str | None,
        typer.Option(
            metavar="A,B",
            help="With dem, the inputs to fit: friction, rolling_friction, viscosity, static_friction, "
            "fast_friction, wall_friction, side_wall_friction.",
        ),
    ] = None,
    columns: Annotated[
        str | None,
        typer.Option(metavar="A,B", help="Name the columns of a table without a usable header; - skips one."),
    ] = None,
    sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="Read only this sheet of a workbook.")
    ] = None,
    settings: options.Settings = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where runs are kept and reused; for dem, runs/calibration."),
    ] = None,
    engine: options.Engine = "auto",
    jobs: options.Jobs = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Fit friction, or an oil's viscosity, to a table of measured torques.

    A diameter, mass or speed that the table lacks is taken from the case.
    """
    checked = options.read_case(case, settings)
    from experiments.running.progress import shown_progress
    from experiments.studies.calibration.calibrate import calibrate

    with shown_progress() as progress:
        found = calibrate(
            data,
            checked,
            model=model,
            fit=fit,
            columns=columns,
            sheet=sheet,
            out=out,
            engine=engine,
            jobs=jobs,
            progress=progress,
        )
    options.show(found, as_json, plot, folder=found.folder)
