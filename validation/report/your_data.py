"""The section on a user's own table."""

import numpy as np

from validation.findings.evidence import DIAMETER, MASS, SPEED, Evidence, Overlay
from validation.report.document import MODEL_NAMES, Section, Table

_MEASURED = {"torque": "torque_nm", "porosity": "porosity"}


def your_data(evidence: Evidence, overlay: Overlay) -> Section:
    table, column = overlay.table, _MEASURED[overlay.table.kind]
    values = [
        {"dem": _interpolated(evidence, row), **modelled}
        for row, modelled in zip(table.rows, overlay.modelled, strict=True)
    ]
    errors = []
    for name in values[0]:
        ratios = [
            value / row[column]
            for row, each in zip(table.rows, values, strict=True)
            if (value := each[name]) is not None
        ]
        if ratios:
            off = np.array(ratios) - 1
            errors.append(
                [MODEL_NAMES[name], str(len(off)), f"{off.mean():+.1%}", f"{np.sqrt(np.mean(off**2)):.1%}"]
            )
    rows = [
        [f"{value:g}" for value in row.values()] + ["" if v is None else f"{v:.4g}" for v in each.values()]
        for row, each in zip(table.rows, values, strict=True)
    ]
    scaling = (
        ", and scaled by speed squared, as your rows are in the figure" if table.kind == "torque" else ""
    )
    return Section(
        f"Your data: {table.name}",
        [
            "The rows are taken as measured in the published drum. DEM is interpolated between the study's "
            f"runs of the same diameter{scaling}. Rows outside those runs have no DEM value, and rows of "
            "other diameters are not drawn.",
            *(f"Note: {note}." for note in table.notes),
            Table("your-errors", ["Model", "Rows", "Mean error", "RMS error"], errors),
            Table(
                "your-rows", [*table.rows[0], *(MODEL_NAMES[name] for name in values[0])], rows, "Every row"
            ),
        ],
    )


def _interpolated(evidence: Evidence, row: dict[str, float]) -> float | None:
    if "porosity" in row:
        pours = evidence.pours_by("diameter_mm").get(row["diameter_mm"], [])
        at, known = row["gap_factor"], {pour.gap_factor: pour.weighed.mean for pour in pours}
    else:
        runs = evidence.matrix_by(DIAMETER, deep=True).get(row["diameter_mm"], [])
        at = row["mass_kg"]
        known = {run[MASS]: run.total.mean * (row["speed_rpm"] / run[SPEED]) ** 2 for run in runs}
    if not known or not min(known) <= at <= max(known):
        return None
    return float(np.interp(at, list(known), list(known.values())))
