"""`clutch-dem resume`."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from experiments.cli import options

if TYPE_CHECKING:
    from experiments.results.result import Result

_REPORTED_BY = {"run": "run", "pack": "pack", **dict.fromkeys(("breakaway", "jam", "start"), "transient")}


def command(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The run's folder.")],
    engine: Annotated[
        str | None, typer.Option(metavar="NAME", help="By default the engine that it last ran on.")
    ] = None,
    threads: options.Threads = None,
    as_json: options.Json = False,
) -> None:
    """Continue a run that was stopped or killed."""
    from experiments.running.progress import shown_progress
    from experiments.simulate import resume

    with shown_progress() as progress:
        result = resume(folder, engine=engine, threads=threads, progress=progress)
    if home := _REPORTED_BY.get(result.kind):
        import_module(f"experiments.cli.{home}").report(result, as_json)
    else:
        _report(result, as_json)


def _report(result: "Result", as_json: bool) -> None:
    from experiments.case.sections import leaves

    findings = {**result.summary, "folder": str(result.folder)}
    if as_json:
        options.print_json(findings)
        return
    for name, value in leaves(findings):
        print(f"{name:<30} {f'{value:.6g}' if isinstance(value, float) else value}")
