"""The `clutch-dem` command. Each subcommand is one file, which imports its work only when it is called."""

import gc
import sys
from importlib import import_module
from typing import Annotated

import typer

from dem.caches import lend_cache
from dem.errors import InputError, SimulationError
from experiments.results.failure import in_plain_words
from experiments.running.signals import Interrupted

COMMANDS = [
    "run",
    "pack",
    "model",
    "validate",
    "calibrate",
    "transient",
    "startup",
    "balance",
    "size",
    "resume",
    "sweep",
    "status",
    "extrapolate",
    "analyse",
    "view",
    "export",
    "doctor",
]

app = typer.Typer(
    no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
)
for _name in COMMANDS:
    app.command(_name)(import_module(f"experiments.cli.{_name}").command)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"clutch-dem {version('clutch-dem')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Simulate ball-type centrifugal clutches, ball by ball.

    With no case file, each command runs the clutch of Türkbay (2016).
    """
    lend_cache("MPLCONFIGDIR", "matplotlib")  # Or it would warn, and list the fonts again, every time.


def main() -> None:
    """Exits 0 on success, 2 on bad input, 1 on a failed run, and 128 plus its number on a signal."""
    try:
        app(prog_name="clutch-dem")
    except Interrupted as stop:
        print(stop, file=sys.stderr)
        sys.exit(128 + stop.signal_number)
    except (InputError, SimulationError, OSError, MemoryError) as error:
        print(f"error: {in_plain_words(error)}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    finally:
        gc.freeze()  # Or Python would spend half a second on freeing the libraries' objects as it exits.
