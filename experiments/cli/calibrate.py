"""`clutch-dem calibrate`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from experiments.cli import options

MOST_ROWS_SHOWN = 40


def command(
    data: Annotated[
        Path, typer.Argument(metavar="DATA.csv", help="Columns diameter_mm, mass_kg, speed_rpm, torque_nm.")
    ],
    case: options.CaseFile = None,
    model: Annotated[str, typer.Option(metavar="NAME", help="dem, paper or free-surface.")] = "dem",
    settings: options.Settings = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where runs are kept and reused; for dem, runs/calibration."),
    ] = None,
    engine: options.Engine = "auto",
    jobs: options.Jobs = None,
    as_json: options.Json = False,
) -> None:
    """Fit friction to a table of measured torques."""
    checked = options.read_case(case, settings)
    from experiments.running.progress import shown_progress
    from experiments.studies.calibration.calibrate import calibrate

    with shown_progress() as progress:
        found = calibrate(data, checked, model=model, out=out, engine=engine, jobs=jobs, progress=progress)
    for note in found.summary["notes"]:
        print(f"note: {note}", file=sys.stderr)
    if found.earlier:
        print(f"note: the folder's earlier fit is kept as {found.earlier}", file=sys.stderr)
    if as_json:
        options.print_json({**found.summary, "folder": found.folder and str(found.folder)})
        return
    _print_fit(found.summary)
    if found.folder:
        print(f"\nSaved in {found.folder}")


def _print_fit(summary: dict[str, Any]) -> None:
    for name in ("friction", "rolling_friction"):
        interval = summary[f"{name}_interval95"]
        if interval or name == "friction":
            reach = f"95 % interval {interval[0]:.4f} to {interval[1]:.4f}" if interval else "no interval"
            print(f"{name.replace('_', ' ').capitalize():<18}{summary[name]:.4f}, {reach}")
    if (held_out := summary["leave_one_out_error"]) is not None:
        print(f"{'Error (rms)':<18}{summary['rms_error']:.1%} as fitted, {held_out:.1%} leaving one out")
    print(f"\n{'mm':>6}{'kg':>8}{'rpm':>8}{'measured':>10}{summary['model']:>14}{'residual':>10}  N m")
    for row in summary["rows"][:MOST_ROWS_SHOWN]:
        print(
            f"{row['diameter_mm']:6g}{row['mass_kg']:8.4g}{row['speed_rpm']:8.0f}"
            f"{row['torque_nm']:10.3f}{row['model_nm']:14.3f}{row['residual_nm']:z10.3f}"
        )
    if (hidden := len(summary["rows"]) - MOST_ROWS_SHOWN) > 0:
        print(f"and {hidden:,} more rows, which --json gives")
