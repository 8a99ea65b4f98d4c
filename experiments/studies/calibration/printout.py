"""The short summary of a calibration."""

from typing import Any

from experiments.display import Block, Table

MOST_ROWS_SHOWN = 40
_FORMATS = {
    "diameter_mm": "g",
    "mass_kg": ".4g",
    "speed_rpm": ".0f",
    "torque_nm": ".3f",
    "model_nm": ".3f",
    "residual_nm": "z.3f",
}


def fit_blocks(summary: dict[str, Any]) -> list[Block]:
    facts = []
    for name in ("friction", "rolling_friction"):
        interval = summary[f"{name}_interval95"]
        if interval or name == "friction":
            reach = f"95 % interval {interval[0]:.4f} to {interval[1]:.4f}" if interval else "no interval"
            facts.append((name.replace("_", " ").capitalize(), f"{summary[name]:.4f}, {reach}"))
    if (held_out := summary["leave_one_out_error"]) is not None:
        facts.append(("Error (rms)", f"{summary['rms_error']:.1%} as fitted, {held_out:.1%} leaving one out"))
    rows = [
        [f"{row[key]:{form}}" for key, form in _FORMATS.items()] for row in summary["rows"][:MOST_ROWS_SHOWN]
    ]
    header = ("mm", "kg", "rpm", "measured, N m", summary["model"].replace("_", "-"), "residual")
    hidden = len(summary["rows"]) - MOST_ROWS_SHOWN
    more = f"and {hidden:,} more rows, which --json gives" if hidden > 0 else ""
    return [Table(facts), Table(rows, header=header, align=">" * len(header)), more]
