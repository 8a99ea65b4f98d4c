"""`clutch-dem transient`."""

import sys
from typing import TYPE_CHECKING, Annotated, Any

import typer

from experiments.cli import options
from experiments.cli.options import rounded

if TYPE_CHECKING:
    from experiments.results.result import Result

_PLACES = {"inner": "inner wall", "sides": "side walls", "vanes": "vanes", "balls": "between balls"}


def command(
    test: Annotated[str, typer.Argument(metavar="TEST", help="start, jam or breakaway.")],
    case: options.CaseFile = None,
    settings: options.Settings = None,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    engine: options.Engine = "auto",
    threads: options.Threads = None,
    as_json: options.Json = False,
) -> None:
    """Simulate a start from rest, a jam, or a load raised until the clutch slips.

    Every revolution is simulated, so a long start takes minutes; `startup` gives it at once.
    """
    checked = options.read_case(case, settings)
    from experiments.running.progress import shown_progress
    from experiments.simulate import transient

    with shown_progress() as progress:
        result = transient(
            test, checked, out=out, engine=engine, threads=threads, overwrite=overwrite, progress=progress
        )
    report(result, as_json)


def report(result: "Result", as_json: bool) -> None:
    summary = result.summary
    if not summary.get("steady", True):
        print("warning: the start was not over: raise transient.max_time_s", file=sys.stderr)
    if as_json:
        options.print_json({**summary, "folder": str(result.folder)})
        return
    findings = {"start": _start, "jam": _jam, "breakaway": _breakaway}[result.kind](summary)
    print(f"{summary['balls']:,} balls, {summary['mass_kg']:.4g} kg\n\n{findings}\n")
    print(f"{heat_lines(summary)}\nSaved in  {result.folder}")


def heat_lines(summary: dict[str, Any]) -> str:
    """What any run of the clutch says of heat and wear."""
    power, rises, wear = summary["friction_power_w"], summary["temperature_rise_k"], summary["wear_mm3"]
    shares = (f"{label} {power[place] / (power['total'] or 1):.0%}" for place, label in _PLACES.items())
    return (
        f"Friction  {rounded(power['total'], 3)} W: {', '.join(shares)}"
        f"\nWarmed    {', '.join(f'{body} {rise:.3g} K' for body, rise in rises.items())}"
        f"\nWorn      {', '.join(f'{_PLACES[wall]} {volume:.2g} mm3' for wall, volume in wear.items())}"
    )


def _start(summary: dict[str, Any]) -> str:
    energy, current = summary["drive_energy_j"], summary["peak_current_a"]
    outcome = f"after {summary['slip_time_s']:.3g} s" if summary["locked"] else "NEVER"
    return (
        f"Locked    {outcome}{f'; peak current {current:.3g} A' if current else ''}"
        f"\nEnded     at {summary['duration_s']:.3g} s, rotor {summary['rotor_speed_rpm']:.1f} rpm, "
        f"drum {summary['drum_speed_rpm']:.1f} rpm"
        f"\nEnergy    motor {rounded(energy['motor'], 4)} J = load {rounded(energy['load'], 4)} + stored "
        f"{rounded(energy['stored'], 4)} + heat {rounded(energy['heat'], 4)}, "
        f"residual {energy['residual']:.2g}"
    )


def _jam(summary: dict[str, Any]) -> str:
    current, left = summary["current_a"], summary["time_to_overheat_s"]
    return (
        f"Torque    {rounded(summary['peak_torque_nm'], 4)} N m at most, "
        f"then {rounded(summary['jammed_torque_nm'], 4)} N m"
        f"\nMotor     {'STALLS' if summary['motor_stalls'] else 'runs on'}: rotor at "
        f"{summary['rotor_speed_rpm']:.1f} rpm{f', {current:.3g} A' if current else ''}"
        + (f"\nOverheats after {left:.3g} s from cold" if left else "")
    )


def _breakaway(summary: dict[str, Any]) -> str:
    torque = f"{summary['breakaway_torque_nm']:.3f} +/- {summary['breakaway_torque_ci95_nm']:.3f} N m"
    full_slip = summary["full_slip_torque_nm"]
    return (f"Breakaway {torque}" if summary["slipped"] else f"DID NOT SLIP under {torque}") + (
        "" if full_slip is None else f"\nFull slip {full_slip:.3f} N m, while running in"
    )
