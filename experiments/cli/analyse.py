"""`clutch-dem analyse`."""

from typing import Annotated

import typer

from experiments.cli import options


def command(
    folder: options.RunFolder,
    frames: Annotated[
        list[int] | None,
        typer.Option(
            "--frame",
            metavar="N",
            help="Only this frame, from 0; -1 is the last. May be repeated. By default, those that a "
            "torque test averaged.",
        ),
    ] = None,
    chamber: options.Chamber = None,
    width: Annotated[
        float, typer.Option(metavar="DIAMETERS", help="Of the Gaussian that smears each ball.")
    ] = 0.5,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Look inside a run's bed: stress fields, force balance and structure."""
    from experiments.analysis.bed.analyse import analyse
    from experiments.analysis.bed.files import check_out

    check_out(out, overwrite=overwrite)
    found = analyse(folder, frames=frames or None, chamber=chamber, width=width)
    saved = found.save(out, overwrite=overwrite)
    options.show(found, as_json, plot, folder=saved)
    if not as_json:
        print(f"\nSaved in  {saved}")
