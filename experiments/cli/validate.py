"""`clutch-dem validate`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from experiments.cli import options


def command(
    quick: Annotated[bool, typer.Option("--quick", help="Fewer runs, with larger balls: minutes.")] = False,
    data: Annotated[
        list[Path] | None,
        typer.Option(metavar="TABLE.csv", help="Your torques or porosities to overlay; may be repeated."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where runs are kept and reused; by default runs/validation."),
    ] = None,
    engine: options.Engine = "auto",
    jobs: options.Jobs = None,
    as_json: options.Json = False,
) -> None:
    """Repeat the published study, and report where it holds."""
    from experiments.running.progress import shown_progress
    from experiments.studies.validation.validate import validate

    with shown_progress() as progress:
        study = validate(quick=quick, data=data or (), out=out, engine=engine, jobs=jobs, progress=progress)
    for overlay in study.evidence.overlays:
        for note in overlay.table.notes:
            print(f"note: {overlay.table.name}: {note}", file=sys.stderr)
    if study.earlier:
        print(f"note: the folder's earlier report is kept as {study.earlier}", file=sys.stderr)
    if as_json:
        options.print_json({**study.summary, "report": str(study.report)})
        return
    _print_findings(study.summary)
    print(f"\nReport in {study.report}")


def _print_findings(summary: dict[str, Any]) -> None:
    point = summary["measured_point"]
    print(f"The measured torque, and the models' at friction {point['assumed_friction']:g}")
    for name, torque in point["torque_nm"].items():
        implied = point["implied_friction"].get(name)
        print(
            f"  {name:<14}{torque:6.2f} N m" + (f"   friction {implied:.3f} would match" if implied else "")
        )
    print("\nThe paper's trends")
    for trend in summary["trends"]:
        print(f"  {trend['verdict']:<18}{trend['claim']}")
    checks = [check for check in summary["other_solver"] if check["met"] is not None]
    print(f"\nOther solver  {sum(check['met'] for check in checks)} of {len(checks)} targets met")
    for check in checks:
        if not check["met"]:
            print(
                f"  missed: {check['setting']}, {check['quantity']}: "
                f"{check['ours']['mean']:.3g} against {check['theirs']:g}"
            )
    print(
        f"Benchmarks    {summary['benchmarks']['met']} of {summary['benchmarks']['run']} met"
        f"\nCases         {summary['cases']}, of which {summary['unsteady_cases']} not shown to be steady"
    )
