"""`clutch-dem pack`."""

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
    """Pour balls between a core and the drum, and give their porosity."""
    checked = options.read_case(case, settings)
    from experiments.running.progress import shown_progress
    from experiments.simulate import pack

    with shown_progress() as progress:
        result = pack(
            checked, out=out, engine=engine, threads=threads, overwrite=overwrite, progress=progress
        )
    options.show(result, as_json, plot, folder=result.folder)
