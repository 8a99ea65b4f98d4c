"""`clutch-dem run`."""

from experiments.cli import options


def command(
    case: options.CaseFile = None,
    settings: options.Settings = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    engine: options.Engine = "auto",
    threads: options.Threads = None,
    plot: options.Plot = None,
    as_json: options.Json = False,
) -> None:
    """Simulate the clutch and give the torque on its walls."""
    checked = options.read_case(case, settings)
    from experiments.running.progress import shown_progress
    from experiments.simulate import run
    from experiments.view.run_picture import picture_prepared

    with picture_prepared(checked), shown_progress() as progress:
        result = run(checked, out=out, engine=engine, threads=threads, overwrite=overwrite, progress=progress)
    options.show(result, as_json, plot, folder=result.folder)
