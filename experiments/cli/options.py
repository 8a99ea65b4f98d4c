"""The arguments and output that commands share."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from experiments.display import as_text
from experiments.display import rounded as rounded

if TYPE_CHECKING:
    from experiments.case import Case

CaseFile = Annotated[
    Path | None, typer.Argument(metavar="[CASE.toml]", help="The case; by default the published clutch.")
]
Settings = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change one key; may be repeated.")
]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Where to write; by default a new folder in runs/.")
]
RunFolder = Annotated[Path, typer.Argument(metavar="DIR", help="A run's folder, finished or not.")]
Chamber = Annotated[int | None, typer.Option(metavar="N", help="Only this chamber or pour, from 1.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace what is already in --out.")]
Engine = Annotated[str, typer.Option(metavar="NAME", help="auto, numba, or Taichi's cpu, cuda or vulkan.")]
Threads = Annotated[
    int | None, typer.Option(metavar="N", help="CPU threads; by default all that are granted.")
]
Jobs = Annotated[int | None, typer.Option(metavar="N", help="Runs at a time; by default one for each CPU.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]


def read_case(file: Path | None, settings: list[str] | None) -> "Case":
    from experiments.case.reading import load_case, parse_settings

    return load_case(file, parse_settings(settings or ()))


def print_json(findings: dict[str, Any]) -> None:
    print(json.dumps(findings, indent=2, allow_nan=False))


def show(result: Any, as_json: bool, **paths: Path | None) -> None:
    """Print a `Displayed` result, or as JSON its summary and the `paths` of what was saved."""
    for line in result.cautions():
        print(line, file=sys.stderr)
    if as_json:
        print_json({**result.summary, **{name: path and str(path) for name, path in paths.items()}})
    else:
        print(as_text(result.blocks()))
