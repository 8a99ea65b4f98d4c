"""What `startup`, `balance` and `size` share."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from experiments.cli.options import rounded

if TYPE_CHECKING:
    from experiments.case import Case

DriveFile = Annotated[
    Path | None, typer.Argument(metavar="[CASE.toml]", help="The case; by default the example drive.")
]
Runs = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Where DEM runs are kept and found again; by default runs/design."),
]


def print_warnings(summary: dict[str, Any]) -> None:
    for warning in summary["warnings"]:
        print(f"warning: {warning}", file=sys.stderr)


def drive_lines(case: "Case", summary: dict[str, Any]) -> str:
    motor, ratio = case.motor, summary["belt_ratio"]
    link = "direct" if ratio == 1 else f"through a {ratio:.3g}:1 belt"
    plate = f"{motor.power_kw:g} kW at {motor.speed_rpm:g} rpm, {link}"
    return (
        f"Motor     {plate if motor.kind == 'induction' else f'constant speed, {motor.power_kw:g} kW'}: "
        f"{rounded(summary['rated_torque_nm'], 4)} N m at the rotor's {case.drive.speed_rpm:g} rpm"
        f"\nLoad      {case.load.kind}, {case.load.inertia_kg_m2:g} kg m2"
    )
