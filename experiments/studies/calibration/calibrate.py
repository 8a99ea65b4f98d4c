"""Friction, and other contact inputs, from a table of measured torques."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dem.errors import InputError
from experiments.case import Case, CaseSource, load_case
from experiments.case.choices import checked_choice
from experiments.case.schema import MM
from experiments.display import Block, Displayed
from experiments.models import continuum
from experiments.results.folder import DEFAULT_PARENT, check_writable, make_folder, set_aside
from experiments.results.plotting import Plotted, save_plot
from experiments.results.storage import reading_json, write_json
from experiments.running.progress import Progress, silent
from experiments.studies.calibration.by_simulation import fit_simulations, simulated_torques
from experiments.studies.calibration.doubts import Doubts, find_doubts
from experiments.studies.calibration.inputs import (
    FAST,
    FRICTION,
    ROLLING,
    VISCOSITY,
    Ladder,
    chosen_ladders,
    value_in,
    with_values,
)
from experiments.studies.calibration.printout import fit_blocks
from experiments.studies.calibration.rows import Rows
from experiments.studies.table_rows import case_inputs, row_case
from validation.measured.fitting import Fit, rms_error
from validation.measured.sheets import is_file
from validation.measured.tables import NO_SLIP, ColumnNames, TableSource, read_measurements

if TYPE_CHECKING:
    from matplotlib.figure import Figure

POOR_FIT = 0.15
LEAST_FROUDE_NUMBER = 10.0
"""Centrifugal over gravitational acceleration at the drum, below which the n^2 law is in doubt."""


@dataclass(frozen=True)
class Calibration(Displayed, Plotted):
    """The coefficients that fit a table best."""

    case: Case  # with the fitted coefficients
    summary: dict[str, Any]  # what `--json` prints
    folder: Path | None
    earlier: Path | None = None  # where another fit that the folder held is now

    def blocks(self) -> list[Block]:
        return [*fit_blocks(self.summary), f"Saved in {self.folder}" if self.folder else ""]

    def cautions(self) -> list[str]:
        kept = [f"the folder's earlier fit is kept as {self.earlier}"] if self.earlier else []
        return [f"note: {note}" for note in self.summary["notes"] + kept]

    def figure(self) -> "Figure":
        """The fitted torque against the measured, and the residuals against mass and speed."""
        return _figure(self.summary)


def calibrate(
    data: TableSource,
    case: CaseSource = None,
    settings: Mapping[str, Any] | None = None,
    *,
    model: str = "dem",
    fit: str | Sequence[str] | None = None,
    columns: ColumnNames = None,
    sheet: str | None = None,
    out: str | Path | None = None,
    engine: str = "auto",
    jobs: int | None = None,
    progress: Progress = silent,
) -> Calibration:
    """Fit friction to `data`, a text file, an .xlsx workbook or a DataFrame, as `clutch-dem calibrate` does.

    `case` is the clutch that was measured; the table gives its balls and speeds, and the case those that the
    table lacks. `columns` names the columns of a table with no usable header, as in "speed_rpm,torque_nm",
    and `sheet` picks one sheet of a workbook.

    `model` is "dem", "equilibrium", "free-surface" or "paper". With "dem", `fit` names the inputs to fit, as
    in "friction,viscosity"; by default they follow from the case's law and the table's slips.
    Simulations are kept in `out` (runs/calibration by default) and reused, `jobs` at a time.
    The continuum models answer at once, and write files only if `out` is given.
    """
    model = checked_choice("model", model, ("dem", *continuum.TORQUE_MODELS))
    base = load_case(case, settings)
    asked = None if fit is None else chosen_ladders(fit)
    _check_request(base, model, asked)
    table = read_measurements(data, columns, case_inputs(base), sheet)
    by_speed = base.oil.viscosity or base.contact.friction_table or {VISCOSITY, FAST} & set(asked or ())
    needs_slip = model == "dem" and (by_speed or asked or base.contact.static_friction)
    if needs_slip and (fault := next((note for note in table.notes if NO_SLIP in note), None)):
        raise InputError(f"{table.name}: {fault}")
    rows = Rows(base, table, by_speed=model == "dem" and bool(by_speed))
    notes = list(table.notes)
    folder = None if out is None else Path(out)
    if folder is not None:
        check_writable(folder)
    ladders, doubts = [FRICTION], Doubts([], [], [])
    if model == "dem":
        rows.check_simulations()
        _check_enough(rows, asked or [])
        folder = folder or DEFAULT_PARENT / "calibration"
        simulate = partial(
            simulated_torques, rows, notes, out=folder, engine=engine, jobs=jobs, progress=progress
        )
        ladders, (best, effects) = fit_simulations(rows, asked, simulate, notes)
        if asked or not {FRICTION, ROLLING}.issuperset(ladders):
            doubts = find_doubts(ladders, effects, best.factors)
    else:
        best = rows.fit_continuum(model)
        notes += _continuum_notes(rows, model, float(best.coefficients[0]))
        base = base.changed({"contact.friction_table": None}) if base.contact.friction_table else base
    values = {ladder.name: value for ladder, value in zip(ladders, best.coefficients.tolist(), strict=True)}
    fitted = with_values(base, values, rows.fastest)
    summary = _summarise(model, fitted, rows, best, ladders, doubts, notes + doubts.notes)
    if folder is None:
        return Calibration(fitted, summary, None)
    source = str(Path(data).absolute()) if is_file(data) else None
    inputs = {"table": source, "case": base.model_dump(mode="json")}
    return Calibration(fitted, summary, folder, _save(summary | inputs, make_folder(folder, "calibration")))


def _continuum_notes(rows: Rows, model: str, friction: float) -> list[str]:
    notes = ["one constant friction was fitted, in place of the case's table"]
    notes = notes if rows.base.contact.friction_table else []
    if model == "equilibrium":
        return notes + rows.range_notes(friction)
    if thin := sum(depth < continuum.THIN_FILL for depth in rows.depths):
        notes.append(
            f"{thin} of {len(rows.depths)} fills are under {continuum.THIN_FILL:g} balls deep, "
            "where this model can be far too high: try --model equilibrium or --model dem"
        )
    return notes


def _check_request(base: Case, model: str, asked: list[Ladder] | None) -> None:
    if model != "dem" and asked not in (None, [FRICTION]):
        raise InputError("a continuum model fits friction alone: use --model dem, or leave --fit out")
    if base.contact.wall_friction is not None and (model != "dem" or not asked):
        raise InputError(
            "calibrate fits one friction for balls and walls: leave contact.wall_friction out, "
            "or name what to fit with --fit"
        )
    if model != "dem" and base.contact.side_wall_friction is not None:
        raise InputError("a continuum model fits one friction: leave contact.side_wall_friction out")


def _check_enough(rows: Rows, asked: list[Ladder]) -> None:
    if len(asked) > len(rows.cases):
        raise InputError(
            f"{rows.table.name} cannot tell {' from '.join(each.words for each in asked)}: that takes "
            f"{len(asked)} different fills or slips, and it has {len(rows.cases)}"
        )


def _summarise(
    model: str, fitted: Case, rows: Rows, fit: Fit, ladders: list[Ladder], doubts: Doubts, notes: list[str]
) -> dict[str, Any]:
    error, held_out = rms_error(fit.predicted, rows.measured), fit.held_out
    if held_out is None:
        notes.append("one row is met exactly, whatever the model: it tests nothing and shows no scatter")
    if error > POOR_FIT:
        notes.append(f"the model misses the rows by {error:.0%}: no one friction explains them")
    slowest = row_case(fitted, rows.table.given(int(rows.speed_rpm.argmin()))).drive
    if slowest.speed**2 * fitted.drum.radius_mm * MM < LEAST_FROUDE_NUMBER * slowest.gravity_m_s2:
        notes.append(f"at {slowest.speed_rpm:g} rpm gravity matters, but torque is scaled by speed squared")
    inputs: dict[str, Any] = {}
    for ladder in dict.fromkeys((FRICTION, ROLLING, *ladders)):
        is_known = model == "dem" or ladder is FRICTION
        inputs[ladder.name] = value_in(fitted, ladder, rows.fastest) if is_known else None
        inputs[f"{ladder.name}_interval95"] = (
            fit.interval(ladders.index(ladder)) if ladder in ladders else None
        )
    return {
        "model": model,
        **inputs,
        **({"fastest_sliding_m_s": rows.fastest} if FAST in ladders else {}),
        "fitted": [ladder.name for ladder in ladders],
        "undetermined": doubts.undetermined,
        "inseparable": doubts.inseparable,
        "fills": rows.fills,
        "from_case": {name: rows.table.rows[0][name] for name in rows.table.from_case},
        "rms_error": error,
        "leave_one_out_error": None if held_out is None else rms_error(held_out, rows.measured),
        "rows": [
            {
                **row,
                "line": rows.table.lines[index],
                **({"sheet": rows.table.sheets[index]} if rows.table.sheets else {}),
                "model_nm": float(fit.predicted[index]),
                "residual_nm": float(row["torque_nm"] - fit.predicted[index]),
                "left_out_nm": None if held_out is None else float(held_out[index]),
            }
            for index, row in enumerate(rows.table.rows)
        ],
        "notes": notes,
    }


def _figure(fit: dict[str, Any]) -> "Figure":
    from validation.measured.fit_plot import plot_fit

    return plot_fit(fit["rows"])


def _save(fit: dict[str, Any], folder: Path) -> Path | None:
    """Returns where a different fit in the folder was moved to."""
    file, plot = folder / "calibration.json", folder / "calibration.png"
    earlier = set_aside(file, plot) if file.exists() and not _holds(file, fit) else None
    write_json(file, "calibration", fit)
    save_plot(_figure(fit), plot)
    return earlier


def _holds(file: Path, fit: dict[str, Any]) -> bool:
    try:
        with reading_json(file, "calibration") as saved:
            return fit.items() <= saved.items()
    except InputError:
        return False
