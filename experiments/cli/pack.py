"""`clutch-dem pack`."""

from typing import Annotated

import typer

from dem.errors import InputError
from experiments.cli import options

CURVE_PLOT = "porosity-curve.png"

Curve = Annotated[
    bool, typer.Option("--curve", help="Plot porosity against gap factor from the fitted law, at once.")
]
Diameters = Annotated[
    str | None,
    typer.Option(metavar="MM,MM", help="The curve's ball sizes; by default 4,6,8 and the case's own."),
]
Rings = Annotated[int, typer.Option(metavar="N", help="Also pour N rings of each size along the curve.")]


def command(
    case: options.CaseFile = None,
    settings: options.Settings = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    engine: options.Engine = "auto",
    threads: options.Threads = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
    curve: Curve = False,
    diameters: Diameters = None,
    rings: Rings = 0,
    jobs: options.Jobs = None,
) -> None:
    """Pour balls between a core and the drum, and give their porosity."""
    checked = options.read_case(case, settings)
    from experiments.running.progress import shown_progress

    if not (curve or rings or diameters is not None):
        if jobs is not None:
            raise InputError("--jobs is for the many rings of --rings: give one ring --threads instead")
        from experiments.simulate import pack
        from experiments.view.run_picture import picture_prepared

        with picture_prepared(checked), shown_progress() as progress:
            result = pack(
                checked, out=out, engine=engine, threads=threads, overwrite=overwrite, progress=progress
            )
        options.show(result, as_json, plot, folder=result.folder)
        return

    from experiments.results.folder import make_folder
    from experiments.studies.porosity_curve import porosity_curve

    # Pouring again adds to the rings in a folder, and so redraws its plot.
    if out and not (plot or overwrite or rings) and (out / CURVE_PLOT).exists():
        raise InputError(f"{out / CURVE_PLOT} would be replaced: choose another --out, or add --overwrite")
    with shown_progress() as progress:
        found = porosity_curve(
            checked,
            diameters_mm=options.read_diameters(diameters),
            rings=rings,
            out=out,
            engine=engine,
            jobs=jobs,
            threads=threads,
            progress=progress,
        )
    folder = found.folder
    plot = plot or (folder := folder or make_folder(out, "curve")) / CURVE_PLOT
    options.show(found, as_json, plot, folder=folder)
