"""`clutch-dem model`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from experiments.cli import options

_WALLS = {"inner": "inner wall, M1", "sides": "side walls, M2", "total": "total"}


def command(
    case: options.CaseFile = None,
    settings: options.Settings = None,
    fill_from: Annotated[
        str,
        typer.Option(
            "--from", metavar="WHAT", help="mass, gap-factor, or auto: the gap factor if only that is given."
        ),
    ] = "auto",
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the papers' curves as .png, .svg or .pdf.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Give the continuum models' torque, with no simulation."""
    from experiments.models.continuum import model

    estimate = model(options.read_case(case, settings), fill_from=fill_from)
    if plot is not None:
        estimate.plot(plot)
    for warning in estimate.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    summary = estimate.summary
    if as_json:
        options.print_json(summary)
        return
    origin = "the fitted law" if summary["porosity_from"] == "law" else "the case"
    print(
        f"{summary['mass_kg']:.4g} kg at {estimate.case.drive.speed_rpm:g} rpm, "
        f"wall friction {estimate.case.contact.friction_on_walls:g}"
        f"\nGap factor {summary['gap_factor']:.4f}, porosity {summary['porosity']:.3f} from {origin}"
        f"\n\n{'Torque, N m':<17}{'paper':>10}{'free surface':>14}"
    )
    for name, label in _WALLS.items():
        print(f"  {label:<15}{summary['paper'][name]:10.3f}{summary['free_surface'][name]:14.3f}")
    print("\nThe paper's M2 keeps a pressure on the fill's free surface, which makes it too large.")
    if plot is not None:
        print(f"Curves in {plot}")
