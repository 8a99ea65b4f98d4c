"""The arguments and output that commands share."""

import json
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from dem.errors import InputError
from experiments.display import as_text
from experiments.results.plotting import plot_path

if TYPE_CHECKING:
    from experiments.case import Case


def _checked_plot(path: Path | None) -> Path | None:
    return path and plot_path(path)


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
Engine = Annotated[str, typer.Option(metavar="NAME", help="auto, numba, cpu, cuda, cuda-mixed, vulkan, ...")]
Threads = Annotated[
    int | None, typer.Option(metavar="N", help="CPU threads; by default all that are granted.")
]
Jobs = Annotated[int | None, typer.Option(metavar="N", help="Runs at a time; by default one for each CPU.")]
Plot = Annotated[
    Path | None,
    typer.Option(metavar="FILE", callback=_checked_plot, help="Also save the plot as .png, .svg or .pdf."),
]
PlotFormat = Annotated[str | None, typer.Option(metavar="NAME", help="Save the plots as png, svg or pdf.")]
DryRun = Annotated[
    bool, typer.Option("--dry-run", help="Check every case, estimate time and disk, and stop.")
]
Slurm = Annotated[
    bool, typer.Option("--slurm", help="Submit a job array, with the settings in ./slurm.toml if it exists.")
]
SlurmFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Submit a job array with these settings.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]


def read_case(file: Path | None, settings: list[str] | None) -> "Case":
    from experiments.case.reading import load_case, parse_settings

    return load_case(file, parse_settings(settings or ()))


def read_diameters(text: str | None) -> list[float] | None:
    if text is None:
        return None
    if re.search(r"\d,\d", text) and re.search(r"\d,?\s+\d", text):
        raise InputError(
            f"--diameters {text}: a comma may be a decimal mark here; write sizes as in 2.5,3.15,4"
        )
    try:
        return [float(word) for word in text.strip("[] ").replace(",", " ").split()]
    except ValueError:
        raise InputError(f"--diameters {text}: give sizes in mm, such as 4,6,8 or 2.5,5") from None


def print_json(findings: dict[str, Any]) -> None:
    print(json.dumps(findings, indent=2, allow_nan=False))


def show(result: Any, as_json: bool, plot: Path | None = None, **paths: Path | None) -> None:
    """Print a `Displayed` result, or as JSON its summary and the `paths` of what was saved.

    Its plot is then saved as `plot`: last, so that a name that cannot be written does not hide the result.
    """
    for line in result.cautions():
        print(line, file=sys.stderr)
    if as_json:
        print_json({**result.summary, **{name: path and str(path) for name, path in paths.items()}})
    else:
        print(as_text(result.blocks()))
    if plot is not None:
        result.plot(plot)
        if not as_json:
            print(f"Plot in {plot}")
