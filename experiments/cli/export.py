"""`clutch-dem export`."""

from pathlib import Path
from typing import Annotated

import typer

from experiments.cli import options


def command(
    folder: options.RunFolder,
    format: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="vtkhdf (ParaView 5.12 on), pvd (older too), dump (OVITO), data (LAMMPS, LIGGGHTS) or csv.",
        ),
    ] = "vtkhdf",
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="By default export/ in the run's folder.")
    ] = None,
    axes: Annotated[str, typer.Option(metavar="NAME", help="Frame of reference: lab or rotor.")] = "lab",
    frame: Annotated[
        int | None, typer.Option(metavar="N", help="Only this frame, from 0; -1 is the last.")
    ] = None,
    chamber: options.Chamber = None,
    rotor_maps: Annotated[bool, typer.Option("--rotor-maps", help="Add plain vanes' wall maps.")] = False,
    overwrite: options.Overwrite = False,
    as_json: options.Json = False,
) -> None:
    """Write a run for ParaView, OVITO, LAMMPS, LIGGGHTS or a spreadsheet."""
    from experiments.export.exporting import export_run
    from experiments.running.progress import shown_progress

    with shown_progress() as progress:
        paths = export_run(
            folder,
            format,
            out=out,
            axes=axes,
            frame=frame,
            chamber=chamber,
            rotor_maps=rotor_maps,
            overwrite=overwrite,
            progress=progress,
        )
    if as_json:
        options.print_json({"files": [str(path) for path in paths]})
    else:
        print("\n".join(f"Saved {path}" for path in paths))
        if paths[0].suffix == ".vtkhdf":
            print("These need ParaView 5.12 or later. For an older one, add --format pvd.")
