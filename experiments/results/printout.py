"""The short summary of each kind of run."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from experiments.case import Case
from experiments.case.sections import leaves
from experiments.display import Block, Table, rounded
from experiments.machine.shape import shape_of

Summary = dict[str, Any]
Facts = list[tuple[str, str]]

_DRUM = {"inner": "inner wall", "sides": "side walls", "ribs": "ribs", "drum_mesh": "drum's mesh"}
_WALLS = {**_DRUM, "total": "total", "vanes": "on the vanes", "rotor_mesh": "of which mesh"}
_POROSITIES = {"porosity": "whole balls under the lid", "porosity_geometric": "balls cut at the lid"}
_PLACES = {**_DRUM, "vanes": "vanes", "balls": "between balls"}


def run_blocks(kind: str, case: Case, summary: Summary, folder: Path) -> list[Block]:
    opening, facts = _PRINTOUTS.get(kind, _every_key)(case, summary)
    return [*opening, Table([*facts, *_corrections(summary), ("Saved in", str(folder))])]


def run_cautions(kind: str, case: Case, summary: Summary) -> list[str]:
    limit = "max_revolutions" if case.solver.revolutions == "auto" else "revolutions"
    unsteady = {
        "run": f"the torque was not shown to be steady: raise solver.{limit}",
        "pack": "the balls had not come to rest: lower contact.restitution",
        "start": "the start was not over: raise transient.max_time_s",
    }
    found = [] if summary.get("steady", True) else [unsteady.get(kind, "the run was not shown to be steady")]
    if not summary.get("full", True):
        found.append("the bed sank to the lid, so the porosity may read high")
    return [f"warning: {text}" for text in (*found, *summary.get("warnings", ()))]


def _torque_test(case: Case, summary: Summary) -> tuple[list[Block], Facts]:
    torque, interval = summary["torque_nm"], summary["torque_ci95_nm"]
    labels = {name: label for name, label in _WALLS.items() if name in torque}
    drive, power = f"at {case.drive.speed_rpm:g} rpm and slip {case.drive.slip:g}", []
    if not shape_of(case).has_rotor:
        del labels["vanes"]
        drive = f"in a drum at {case.drive.speed_rpm:g} rpm"
        power = [("Power", f"{rounded(torque['total'] * case.drive.speed, 3)} W")]
    elif case.drive.input == "drum":
        drive = f"with the drum driven {drive}"
    if "vanes" in labels and ("rotor_mesh" in labels or not case.rotor.vanes):
        labels["vanes"] = "on the rotor"
    digits = torque_decimals(torque["total"])
    rows = [
        (label, f"{torque[name]:z{digits + 4}.{digits}f}{_give_or_take(interval[name], digits)} N m")
        for name, label in labels.items()
    ]
    window = f"the last {summary['averaged_revolutions']:.3g} of {summary['revolutions']:.3g} revolutions"
    overlap = f"largest overlap {summary['largest_overlap']:.2%} of a diameter"
    return [
        f"{_fill(summary)}, {drive}",
        Table(rows, title=_torque_title(summary)),
    ], [
        *power,
        *_simulated(case, summary),
        *_precision(case, summary),
        ("Bed", _bed(summary)),
        *_contact_parts(summary),
        ("Averaged", f"{window}: {'steady' if summary['steady'] else 'NOT STEADY'}"),
        ("Contacts", f"{_softening(summary)}, {overlap}"),
        ("Speed", f"{summary['ball_steps_per_s']:.3g} ball-steps/s on {summary['engine']}"),
    ]


def _pour(case: Case, summary: Summary) -> tuple[list[Block], Facts]:
    pours, taps = summary["pours"], case.packing.taps
    rows = [
        (label, f"{summary[name]:.4f}" + (f" +/- {summary[f'{name}_ci95']:.4f}" if pours > 1 else ""))
        for name, label in _POROSITIES.items()
    ]
    title = f"Porosity, with 95 % intervals over {pours} pours" if pours > 1 else "Porosity of one pour"
    return [
        f"{summary['balls'] // pours:,} balls a pour, gap factor {summary['gap_factor']:g}, taps {taps}",
        Table(rows, title=title),
    ], [
        ("Weighed", f"{summary['weighed_mass_kg']:.4g} kg under the lid"),
        ("Contacts", f"{summary['coordination']:.2f} a ball, {_softening(summary)}"),
    ]


def _start(case: Case, summary: Summary) -> tuple[list[Block], Facts]:
    energy, current = summary["drive_energy_j"], summary["peak_current_a"]
    outcome = f"after {summary['slip_time_s']:.3g} s" if summary["locked"] else "NEVER"
    speeds = f"rotor {summary['rotor_speed_rpm']:.1f} rpm, drum {summary['drum_speed_rpm']:.1f} rpm"
    shares = " + ".join(f"{name} {rounded(energy[name], 4)}" for name in ("load", "stored", "heat"))
    findings = [
        ("Locked", outcome + (f"; peak current {current:.3g} A" if current else "")),
        ("Ended", f"at {summary['duration_s']:.3g} s, {speeds}"),
        ("Energy", f"motor {rounded(energy['motor'], 4)} J = {shares}, residual {energy['residual']:.2g}"),
    ]
    return [_fill(summary), Table(findings)], _heat(summary)


def _jam(case: Case, summary: Summary) -> tuple[list[Block], Facts]:
    current, left = summary["current_a"], summary["time_to_overheat_s"]
    peak, jammed = (rounded(summary[f"{name}_torque_nm"], 4) for name in ("peak", "jammed"))
    member = case.drive.input
    turning = f"{member} at {summary[f'{member}_speed_rpm']:.1f} rpm" + (
        f", {current:.3g} A" if current else ""
    )
    findings = [
        ("Torque", f"{peak} N m at most, then {jammed} N m"),
        ("Motor", f"{'STALLS' if summary['motor_stalls'] else 'runs on'}: {turning}"),
        *([("Overheats", f"after {left:.3g} s from cold")] if left else []),
    ]
    return [_fill(summary), Table(findings)], _heat(summary)


def _breakaway(case: Case, summary: Summary) -> tuple[list[Block], Facts]:
    torque = f"{summary['breakaway_torque_nm']:.3f}{_give_or_take(summary['breakaway_torque_ci95_nm'])} N m"
    findings = [("Breakaway", torque) if summary["slipped"] else ("DID NOT SLIP", f"under {torque}")]
    if (full_slip := summary["full_slip_torque_nm"]) is not None:
        findings.append(("Full slip", f"{full_slip:.3f} N m, while running in"))
    return [_fill(summary), Table([*findings, *_precision(case, summary)])], _heat(summary)


def _every_key(case: Case, summary: Summary) -> tuple[list[Block], Facts]:
    return [], [(key, f"{v:.6g}" if isinstance(v, float) else str(v)) for key, v in leaves(summary)]


def torque_decimals(torque: float) -> int:
    """Three, or more for the small torque of a bench-top drum."""
    return next((digits for digits in (3, 4, 5, 6) if abs(torque) >= 10.0 ** (2 - digits)), 3)


def _give_or_take(interval: float | None, decimals: int = 3) -> str:
    return "" if interval is None else f" +/- {interval:.{decimals}f}"


def _torque_title(summary: Summary) -> str:
    if summary["torque_ci95_nm"]["total"] is None:
        sample = "chamber, scaled up" if "simulated_chambers" in summary else "fill"
        return f"Torque of one {sample}; set solver.precision for an interval"
    if summary.get("block_revolutions"):
        return f"Torque, with 95 % intervals over {summary['interval_samples']} blocks of time"
    fills = summary.get("precision", {}).get("fills", 1)
    return f"Torque, with 95 % intervals over {f'{fills} fills' if fills > 1 else 'the chambers'}"


def _simulated(case: Case, summary: Summary) -> Facts:
    if not (chambers := summary.get("simulated_chambers")):
        return []
    return [("Simulated", f"{chambers} of {case.rotor.vanes} chambers, {summary['simulated_balls']:,} balls")]


def _precision(case: Case, summary: Summary) -> Facts:
    if not (found := summary.get("precision")):
        return []
    reached = "no interval" if found["reached"] is None else f"{found['reached']:.1%}"
    fills = "1 fill" if found["fills"] == 1 else f"{found['fills']} fills"
    verdict = "met" if found["met"] else "NOT MET"
    return [("Precision", f"{reached} after {fills}, for {case.solver.precision:.1%} wanted: {verdict}")]


def _bed(summary: Summary) -> str:
    if summary["porosity"] is None:
        cause = "tumbles under gravity" if summary.get("gravity_rules", True) else "lies round a mesh"
        return f"{cause}, so it has no porosity"
    shape = f"gap factor {summary['gap_factor']:.3f}, {summary['mean_layers']:.1f} layers"
    return f"porosity {summary['porosity']:.3f}, {shape}"


def _corrections(summary: Summary) -> Facts:
    return [("Began again", correction["cause"]) for correction in summary.get("corrections", ())]


def _fill(summary: Summary) -> str:
    return f"{summary['balls']:,} balls, {summary['mass_kg']:.4g} kg"


def _softening(summary: Summary) -> str:
    return f"modulus scaled by {summary['stiffness_scale']:g}"


def _contact_parts(summary: Summary) -> Facts:
    facts = []
    if parts := summary.get("part_power_w"):
        made = (f"{part.replace('_', ' ')} {rounded(power, 3)} W" for part, power in parts.items() if power)
        facts.append(("Heat", ", ".join(made) or "none"))
    if oil := summary.get("oil"):
        film = "no ball on the inner wall"
        if oil["film_um"] is not None:
            film = f"film {oil['film_um']:.2g} um, {oil['film_over_roughness']:.2g} of the roughness"
            film += f", at the end: {oil['regime']} lubrication"
        facts.append(("Oil", f"{oil['viscosity_pa_s']:.3g} Pa s, {film}"))
    return facts


def _heat(summary: Summary) -> Facts:
    power, rises, wear = summary["friction_power_w"], summary["temperature_rise_k"], summary["wear_mm3"]
    shares = (
        f"{_PLACES[place]} {power[place] / (power['total'] or 1):.0%}" for place in _PLACES if place in power
    )
    return [
        ("Friction", f"{rounded(power['total'], 3)} W: {', '.join(shares)}"),
        *_contact_parts(summary),
        ("Warmed", ", ".join(f"{body} {rise:.3g} K" for body, rise in rises.items())),
        ("Worn", ", ".join(f"{_PLACES[wall]} {volume:.2g} mm3" for wall, volume in wear.items())),
    ]


_PRINTOUTS: dict[str, Callable[[Case, Summary], tuple[list[Block], Facts]]] = {
    "run": _torque_test,
    "pack": _pour,
    "start": _start,
    "jam": _jam,
    "breakaway": _breakaway,
}
