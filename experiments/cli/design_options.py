"""What `startup`, `balance` and `size` share."""

from pathlib import Path
from typing import Annotated

import typer

DriveFile = Annotated[
    Path | None, typer.Argument(metavar="[CASE.toml]", help="The case; by default the example drive.")
]
Runs = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Where DEM runs are kept and found again; by default runs/design."),
]
