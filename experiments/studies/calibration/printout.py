"""The short summary of a calibration."""

from typing import Any

from experiments.display import Block, Table
from experiments.studies.calibration.inputs import LADDERS

MOST_ROWS_SHOWN = 40
_FORMATS = {
    "diameter_mm": "g",
    "mass_kg": ".4g",
    "speed_rpm": ".0f",
    "slip": ".3g",
    "torque_nm": ".3f",
    "model_nm": ".3f",
    "residual_nm": "z.3f",
}


def fit_blocks(summary: dict[str, Any]) -> list[Block]:
    facts = []
    for name in summary["fitted"]:
        interval, unit = summary[f"{name}_interval95"], " Pa s" * name.endswith("_pa_s")
        reach = f"95 % interval {interval[0]:.4f} to {interval[1]:.4f}" if interval else "no interval"
        reach += ": NOT FIXED by these data" * (name in summary["undetermined"])
        facts.append((LADDERS[name].words.capitalize(), f"{summary[name]:.4f}{unit}, {reach}"))
    if (held_out := summary["leave_one_out_error"]) is not None:
        facts.append(("Error (rms)", f"{summary['rms_error']:.1%} as fitted, {held_out:.1%} leaving one out"))
    formats = {key: form for key, form in _FORMATS.items() if key in summary["rows"][0]}
    rows = [
        [f"{row[key]:{form}}" for key, form in formats.items()] for row in summary["rows"][:MOST_ROWS_SHOWN]
    ]
    header = (
        "mm",
        "kg",
        "rpm",
        *["slip"] * ("slip" in formats),
        "measured, N m",
        summary["model"].replace("_", "-"),
        "residual",
    )
    hidden = len(summary["rows"]) - MOST_ROWS_SHOWN
    more = f"and {hidden:,} more rows, which --json gives" if hidden > 0 else ""
    return [Table(facts), Table(rows, header=header, align=">" * len(header)), more]
