"""`clutch-dem validate`."""

from pathlib import Path
from typing import Annotated

import typer

from dem.errors import InputError
from experiments.cli import options
from experiments.results.plotting import checked_format


def command(
    quick: Annotated[bool, typer.Option("--quick", help="Fewer runs, with larger balls: minutes.")] = False,
    oil: Annotated[bool, typer.Option("--oil", help="Only the full study's part in oil.")] = False,
    data: Annotated[
        list[Path] | None,
        typer.Option(metavar="TABLE", help="Your torques or porosities to overlay; may be repeated."),
    ] = None,
    columns: Annotated[
        list[str] | None,
        typer.Option(
            metavar="A,B", help="Name the columns of the tables without a header, or once for each."
        ),
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=VALUE", help="An input that a table lacks, such as balls.mass_kg."
        ),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where runs are kept and reused; by default runs/validation."),
    ] = None,
    engine: options.Engine = "auto",
    jobs: options.Jobs = None,
    plot_format: options.PlotFormat = None,
    as_json: options.Json = False,
) -> None:
    """Repeat the published study, and report where it holds."""
    suffix = plot_format and checked_format(plot_format)
    if oil and (quick or data or columns or settings or suffix):
        raise InputError("--oil runs a fixed study: it takes only --out, --engine, --jobs and --json")
    from experiments.case.reading import parse_settings
    from experiments.running.progress import shown_progress
    from experiments.studies.validation.oil_study import validate_in_oil
    from experiments.studies.validation.validate import validate

    if oil:
        with shown_progress() as progress:
            oiled = validate_in_oil(out=out, engine=engine, jobs=jobs, progress=progress)
        options.show(oiled, as_json, report=oiled.report)
        return
    with shown_progress() as progress:
        study = validate(
            quick=quick,
            data=data or (),
            columns=columns and [names.split(",") for names in columns],
            settings=parse_settings(settings or ()),
            out=out,
            engine=engine,
            jobs=jobs,
            progress=progress,
        )
    options.show(study, as_json, report=study.report)
    if suffix:
        files = study.save_plots(suffix)
        if not as_json:
            print(f"Plots in {files[0].parent}")
