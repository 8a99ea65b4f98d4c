"""`clutch-dem transient`."""

from typing import Annotated

import typer

from experiments.cli import options


def command(
    test: Annotated[str, typer.Argument(metavar="TEST", help="start, jam or breakaway.")],
    case: options.CaseFile = None,
    settings: options.Settings = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    engine: options.Engine = "auto",
    threads: options.Threads = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Simulate a start from rest, a jam, or a load raised until the clutch slips.

    Every revolution is simulated, so a long start takes minutes; `startup` gives it at once.
    """
    checked = options.read_case(case, settings)
    from experiments.running.progress import shown_progress
    from experiments.simulate import transient
    from experiments.view.run_picture import picture_prepared

    with picture_prepared(checked), shown_progress() as progress:
        result = transient(
            test, checked, out=out, engine=engine, threads=threads, overwrite=overwrite, progress=progress
        )
    options.show(result, as_json, plot, folder=result.folder)
