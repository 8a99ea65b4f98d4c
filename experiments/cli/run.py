"""`clutch-dem run`."""

import sys
from typing import TYPE_CHECKING

from experiments.cli import options

if TYPE_CHECKING:
    from experiments.results.result import Result

_WALLS = {"inner": "inner wall", "sides": "side walls", "total": "total", "vanes": "on the vanes"}


def command(
    case: options.CaseFile = None,
    settings: options.Settings = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    engine: options.Engine = "auto",
    threads: options.Threads = None,
    as_json: options.Json = False,
) -> None:
    """Simulate the clutch and give the torque on its walls."""
    checked = options.read_case(case, settings)
    from experiments.running.progress import shown_progress
    from experiments.simulate import run

    with shown_progress() as progress:
        result = run(checked, out=out, engine=engine, threads=threads, overwrite=overwrite, progress=progress)
    report(result, as_json)


def report(result: "Result", as_json: bool) -> None:
    summary, drive = result.summary, result.case.drive
    if not summary["steady"]:
        key = "max_revolutions" if result.case.solver.revolutions == "auto" else "revolutions"
        print(f"warning: the torque was not shown to be steady: raise solver.{key}", file=sys.stderr)
    if as_json:
        options.print_json({**summary, "folder": str(result.folder)})
        return
    print(
        f"{summary['balls']:,} balls, {summary['mass_kg']:.4g} kg, "
        f"at {drive.speed_rpm:g} rpm and slip {drive.slip:g}"
    )
    print("\nTorque, with 95 % intervals over the chambers")
    for name, label in _WALLS.items():
        print(f"  {label:<13}{summary['torque_nm'][name]:9.3f} +/- {summary['torque_ci95_nm'][name]:.3f} N m")
    print(
        f"\nBed       porosity {summary['porosity']:.3f}, gap factor {summary['gap_factor']:.3f}, "
        f"{summary['mean_layers']:.1f} layers"
        f"\nAveraged  the last {summary['averaged_revolutions']:.3g} "
        f"of {summary['revolutions']:.3g} revolutions: {'steady' if summary['steady'] else 'NOT STEADY'}"
        f"\nContacts  modulus scaled by {summary['stiffness_scale']:g}, "
        f"largest overlap {summary['largest_overlap']:.2%} of a diameter"
        f"\nSpeed     {summary['ball_steps_per_s']:.3g} ball-steps/s on {summary['engine']}"
        f"\nSaved in  {result.folder}"
    )
