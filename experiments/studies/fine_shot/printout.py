"""An extrapolation in three tables: the runs, the check and the answer."""

from pathlib import Path
from typing import Any

from experiments.display import Block, Table
from experiments.results.printout import torque_decimals

WALLS = {"inner": "M1", "sides": "M2", "total": "total"}
NAMES = {"inner": "inner wall, M1", "sides": "side walls, M2", "total": "total"}


def decimals(summary: dict[str, Any]) -> int:
    """One fewer than a run's."""
    return torque_decimals(summary["torque_nm"]["total"]) - 1


def extrapolation_blocks(summary: dict[str, Any], folder: Path) -> list[Block]:
    digits, check = decimals(summary), summary["check"]

    def torque(found: dict[str, Any], value: str, error: str, wall: str) -> str:
        return f"{found[value][wall]:z.{digits}f} +/- {found[error][wall]:.{digits}f}"

    runs = [
        [
            f"{size['diameter_mm']:g}",
            f"{size['runs']}",
            f"{size['balls']:,}",
            "-" if size["mean_layers"] is None else f"{size['mean_layers']:.1f}",
            f"{size['stiffness_scale']:.2g}",
            *(torque(size, "torque_nm", "torque_ci95_nm", wall) for wall in WALLS),
        ]
        for size in summary["sizes"]
    ]
    checks = [
        [
            name,
            torque(check, "predicted_nm", "error_nm", wall),
            torque(check, "simulated_nm", "simulated_ci95_nm", wall),
            "agrees" if check["agrees"][wall] else "MISSED",
        ]
        for wall, name in NAMES.items()
    ]
    answers = [
        [
            name,
            torque(summary, "torque_nm", "error_nm", wall),
            *(f"{summary[f'{part}_error_nm'][wall]:.{digits}f}" for part in ("scatter", "form")),
        ]
        for wall, name in NAMES.items()
    ]
    return [
        Table(
            runs,
            ["Ball, mm", "Runs", "Balls", "Layers", "Modulus", "M1", "M2", "Total"],
            "Simulated torque in N m, with 95 % intervals",
        ),
        Table(
            checks,
            ["", "Predicted", "Simulated", ""],
            f"Check on the {check['diameter_mm']:g} mm balls, left out of the fit",
        ),
        Table(
            answers,
            ["", "N m", "Scatter", "Form"],
            f"Extrapolated to {summary['diameter_mm']:.3g} mm from all the sizes",
        ),
        Table([("Saved in", str(folder))]),
    ]
