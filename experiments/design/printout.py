"""What `size`, `startup` and `balance` say, from their case and their summary."""

import textwrap
from collections.abc import Callable
from typing import Any, TypeAlias

from experiments.case import Case
from experiments.display import Block, Table, rounded

Summary: TypeAlias = dict[str, Any]

_START_ROWS: dict[str, Callable[[Summary], float | None]] = {
    "Slip time, s": lambda start: start["slip_time_s"],
    "Load up to speed, s": lambda start: start["run_up_time_s"],
    "Over twice rated current, s": lambda start: start["high_current_time_s"],
    "Mean power drawn, kW": lambda start: start["mean_power_w"] / 1e3,
    "Energy drawn, kJ": lambda start: start["energy_j"]["drawn"] / 1e3,
    "Heat in the motor, kJ": lambda start: start["energy_j"]["motor_loss"] / 1e3,
    "Heat in the coupling, kJ": lambda start: start["energy_j"]["heat"] / 1e3,
    "Its temperature rise, K": lambda start: max(start["temperature_rise_k"].values()),
    "Starts an hour that it allows": lambda start: start["starts_per_hour"],
}
_WIDTH = 84  # characters of assumed values on a line


def size_blocks(case: Case, summary: Summary) -> list[Block]:
    required = f"{rounded(summary['required_torque_nm'], 4)} N m"
    trials = [
        (
            "DEM",
            f"{trial['mass_kg']:.4g} kg carry {rounded(trial['torque_nm'], 4)}"
            + (" N m" if trial["torque_ci95_nm"] is None else f" +/- {trial['torque_ci95_nm']:.2g} N m"),
        )
        for trial in summary["trials"]
    ]
    counts, rises = summary["balls_per_chamber"], summary["temperature_rise_k"]
    mix = zip(counts if isinstance(counts, list) else [counts], case.balls.diameters, strict=True)
    balls = " and ".join(f"{count:,} balls of {1e3 * diameter:g} mm" for count, diameter in mix)
    slip = f"slips for {summary['slip_time_s']:.3g} s" if summary["started"] else "FAILS"
    repeats = f"the clutch's heat allows {rounded(summary['starts_per_hour'], 3)} starts an hour"
    duty = ("Required", f"{required}, at a service factor of {case.sizing.service_factor:g}")
    found = [
        *(_proposed_drum(case) if summary["proposed_drum"] else ()),
        ("Fill", f"{summary['mass_kg']:.4g} kg, which carry {_carried(summary, 'torque_nm')}"),
        ("Chamber", f"{balls}, {1e3 * summary['mass_per_chamber_kg']:.1f} g, in each of {case.rotor.vanes}"),
        ("Start", f"{slip}; the fill warms by {rises['fill']:.3g} K and the drum by {rises['drum']:.3g} K"),
        ("Repeats", f"none: {why}" if (why := summary["why_no_starts"]) else repeats),
    ]
    return [Table([*_drive(case, summary), duty, *trials, *found]), _assumed(summary)]


def _proposed_drum(case: Case) -> list[tuple[str, str]]:
    drum, rotor = case.drum, case.rotor
    vanes = f"{rotor.vanes} vanes {rotor.vane_thickness_mm:g} mm thick"
    return [
        ("Drum", f"{drum.radius_mm:g} mm in radius and {drum.width_mm:g} mm wide, inside"),
        ("Rotor", f"{vanes}, on a hub of {rotor.hub_radius_mm:g} mm radius"),
    ]


def startup_blocks(case: Case, summary: Summary) -> list[Block]:
    starts = summary["couplings"]
    clutch = ("Clutch", f"{case.balls.mass_kg:.4g} kg carry {_carried(summary, 'clutch_torque_nm')}")
    rows = [["Starts the load", *("yes" if start["started"] else "NO" for start in starts.values())]]
    rows += [[label, *(_cell(pick(s)) for s in starts.values())] for label, pick in _START_ROWS.items()]
    reasons = [(name, start["why_no_starts"]) for name, start in starts.items() if start["why_no_starts"]]
    return [
        Table([*_drive(case, summary), clutch, *_against_slip(case, summary)]),
        Table(rows, header=["", *starts]),
        Table(reasons, title="Why 0 starts an hour"),
        _assumed(summary),
    ]


def _against_slip(case: Case, summary: Summary) -> list[tuple[str, str]]:
    """Only where the contact law gives the torque a reason to follow the slip."""
    contact, ringing, facts = case.contact, summary["judder"], []
    if held := summary["torque_map"].get("breakaway_nm"):
        speed = summary["torque_map"]["speeds_rpm"][-1]
        facts.append(("Breakaway", f"{rounded(held[-1], 4)} N m once locked, at {speed:g} rpm"))
    if ringing and (ringing["judders"] or held or contact.friction_table or case.oil.viscosity):
        fall = (
            f"the torque falls by at most {ringing['steepest_fall_nm_s_rad']:.2g} N m for each rad/s of slip"
        )
        verdict = f"YES, at {ringing['frequency_hz']:.3g} Hz" if ringing["judders"] else "no"
        facts.append(("Judder", f"{verdict}: {fall}"))
    return facts


def balance_blocks(case: Case, summary: Summary) -> list[Block]:
    wanted, step, spare = case.balance, summary["iso_grade"], summary["filling_tolerance_balls"]
    worst = f", the worst of +/- {wanted.weighing_error_g:g} g" if summary["masses_from"] != "case" else ""
    rows = [
        ("Chambers", f"{', '.join(f'{1e3 * mass:.1f}' for mass in summary['chamber_masses_kg'])} g{worst}"),
        ("Static", f"{summary['static_g_mm']:.0f} g mm at {summary['static_angle_deg']:.0f} deg"),
        ("Couple", f"{summary['couple_g_mm2']:.0f} g mm2 at {summary['couple_angle_deg']:.0f} deg"),
        *(
            ("Bearing", f"at {b['place_mm']:+g} mm: {rounded(b['force_n'], 3)} N, turning with the rotor")
            for b in summary["bearings"]
        ),
        (
            "Grade",
            f"{summary['grade_mm_s']:.3g} mm/s for {summary['rotating_mass_kg']:.3g} kg at "
            f"{case.drive.speed_rpm:g} rpm: {f'G {step:g}' if step else 'past every grade'}, which "
            f"{'meets' if summary['meets_grade'] else 'MISSES'} the wanted G {wanted.grade:g}",
        ),
        *(("Correct", _correction(plane)) for plane in summary["corrections"]),
        (
            "Tolerance",
            f"G {wanted.grade:g} allows +/- {summary['filling_tolerance_g']:.3g} g, or "
            f"{spare} ball{'s' * (spare != 1)}, in every chamber",
        ),
    ]
    angles = "Angles run from the vane behind the first chamber, in the direction of turning."
    return [Table(rows), angles, _assumed(summary)]


def _drive(case: Case, summary: Summary) -> list[tuple[str, str]]:
    motor, ratio = case.motor, summary["belt_ratio"]
    link = "direct" if ratio == 1 else f"through a {ratio:.3g}:1 belt"
    plate = f"{motor.power_kw:g} kW at {motor.speed_rpm:g} rpm, {link}"
    if motor.kind != "induction":
        plate = f"constant speed, {motor.power_kw:g} kW"
    torque = f"{rounded(summary['rated_torque_nm'], 4)} N m at the rotor's {case.drive.speed_rpm:g} rpm"
    return [("Motor", f"{plate}: {torque}"), ("Load", f"{case.load.kind}, {case.load.inertia_kg_m2:g} kg m2")]


def _carried(summary: Summary, key: str) -> str:
    return f"{rounded(summary[key], 4)} N m ({summary['model'].replace('_', '-')})"


def _cell(value: float | None) -> str:
    if value is None:
        return "-"
    if 0 < value < 0.005:
        return "<0.01"
    return f"{value:.{2 if 0 < value < 100 else 0}f}"


def _correction(plane: Summary) -> str:
    pair = plane["weight_angles_deg"]
    return (
        f"at {plane['place_mm']:+g} mm: add {plane['mass_g']:.3g} g at radius "
        f"{plane['radius_mm']:g} mm, {plane['angle_deg']:.0f} deg"
        + (f", or set the weights to {pair[0]:.1f} and {pair[1]:.1f} deg" if pair else "")
    )


def _assumed(summary: Summary) -> Table:
    sections: dict[str, list[str]] = {}
    for key, value in summary["assumed"].items():
        section, _, name = key.partition(".")
        sections.setdefault(section, []).append(
            f"{name}={rounded(value, 4) if isinstance(value, float) else value}"
        )
    rows = [
        ("" if number else f"[{section}]", line)
        for section, values in sections.items()
        for number, line in enumerate(textwrap.wrap(", ".join(values), _WIDTH))
    ]
    return Table(rows, title="Assumed, because the case does not give them")
