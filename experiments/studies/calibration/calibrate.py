"""Friction from a table of measured torques."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from dem.errors import InputError
from dem.system import Floats
from experiments.batch.cases import run_cases
from experiments.case import Case, CaseSource, load_case
from experiments.case.choices import checked_choice
from experiments.case.schema import MM
from experiments.display import Block, Displayed
from experiments.machine.fit import check_clutch
from experiments.models import continuum
from experiments.models.equilibrium import range_warnings
from experiments.results.folder import DEFAULT_PARENT, check_writable, make_folder, set_aside
from experiments.results.plotting import Plotted, save_plot
from experiments.results.storage import reading_json, write_json
from experiments.running.progress import Progress, silent
from experiments.studies.calibration.friction_search import FRICTION, ROLLING, Problem, Simulate, search
from experiments.studies.calibration.printout import fit_blocks
from experiments.studies.table_rows import blaming, case_inputs, fills_of, row_case
from validation.measured.fitting import Fit, fit_coefficients, rms_error
from validation.measured.sheets import is_file
from validation.measured.tables import ColumnNames, Measurements, TableSource, read_measurements

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_SIMULATED_FILLS = 50
ONE_LAYER = 1.5
"""In diameters. A shallower fill rolls on the drum, so its torque tells of rolling friction."""
WIDEST_ROLLING_FACTOR = 3.0
"""Rolling friction counts as fitted if its interval reaches no further than this factor either way."""
HIGHEST_FRICTION = 2.0
POOR_FIT = 0.15
LEAST_FROUDE_NUMBER = 10.0
"""Centrifugal over gravitational acceleration at the drum, below which the n^2 law is in doubt."""
_UNSTEADY = (
    "some runs were not shown to be steady: raise solver.max_revolutions, or solver.revolutions if set"
)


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

    `model` is "dem", "equilibrium", "free-surface" or "paper".
    Simulations are kept in `out` (runs/calibration by default) and reused, `jobs` at a time.
    The continuum models answer at once, and write files only if `out` is given.
    """
    model = checked_choice("model", model, ("dem", *continuum.TORQUE_MODELS))
    base = load_case(case, settings)
    table = read_measurements(data, columns, case_inputs(base), sheet)
    rows = _Rows(base, table)
    notes = list(table.notes)
    folder = None if out is None else Path(out)
    if folder is not None:
        check_writable(folder)
    if model == "dem":
        rows.check_simulations()
        home = folder = folder or DEFAULT_PARENT / "calibration"

        def simulate(cases: list[Case]) -> list[dict[str, Any]]:
            runs = [("run", each.changed({"output.frames_per_revolution": 0})) for each in cases]
            outcomes = run_cases(runs, home, engine=engine, jobs=jobs, retry_failed=True, progress=progress)
            summaries = [outcome.checked() for outcome in outcomes]
            if not all(summary["steady"] for summary in summaries) and _UNSTEADY not in notes:
                notes.append(_UNSTEADY)
            return summaries

        fit = _fit_simulations(rows, simulate, notes)
    else:
        fit = rows.fit_continuum(model)
        if model == "equilibrium":
            notes += rows.range_notes(float(fit.coefficients[0]))
        elif thin := sum(depth < continuum.THIN_FILL for depth in rows.depths):
            notes.append(
                f"{thin} of {len(rows.depths)} fills are under {continuum.THIN_FILL:g} balls deep, "
                "where this model can be far too high: try --model equilibrium or --model dem"
            )
    keys = ("contact.friction", "contact.rolling_friction")
    fitted = base.changed(dict(zip(keys, fit.coefficients.tolist(), strict=False)))
    summary = _summarise(model, fitted, rows, fit, notes)
    if folder is None:
        return Calibration(fitted, summary, None)
    source = str(Path(data).absolute()) if is_file(data) else None
    inputs = {"table": source, "case": base.model_dump(mode="json")}
    return Calibration(fitted, summary, folder, _save(summary | inputs, make_folder(folder, "calibration")))


class _Rows:
    """A torque table, grouped into fills. Each fill is modelled at one speed and scaled by speed squared."""

    def __init__(self, base: Case, table: Measurements) -> None:
        if table.kind != "torque":
            raise InputError(
                f"{table.name} holds porosities: calibrate needs torques; `validate --data` takes either"
            )
        if base.contact.wall_friction is not None:
            raise InputError(
                "calibrate fits one friction for balls and walls: leave contact.wall_friction out"
            )
        self.base, self.table, self.groups = base, table, fills_of(table)
        self.speed_rpm, self.measured = (
            np.array([row[name] for row in table.rows]) for name in ("speed_rpm", "torque_nm")
        )
        self.fill = [0] * len(table.rows)
        self.estimates = []
        for number, group in enumerate(self.groups):
            speed = float(f"{np.median(self.speed_rpm[group]):.2g}")
            with blaming(table, group[0]):
                case = row_case(base, {**table.given(group[0]), "speed_rpm": speed})
                self.estimates.append(continuum.model(case, {"contact.friction": 1.0}, fill_from="mass"))
            for index in group:
                self.fill[index] = number
        self.depths = [each.depth for each in self.estimates]

    def fit_continuum(self, model: Any) -> Fit:
        def at_each_row(torques: list[float]) -> Floats:
            by_fill = np.array(torques) / [each.case.drive.speed_rpm**2 for each in self.estimates]
            return by_fill[self.fill] * self.speed_rpm**2

        unit = at_each_row([each.torque(model).total for each in self.estimates])
        beds = [(each.bed, each.case.drive.speed) for each in self.estimates]

        def predict(coefficients: Floats) -> Floats:
            mu = float(coefficients[0])
            if model != "equilibrium":  # The other two are in proportion to the friction.
                return mu * unit
            return at_each_row(
                [replace(bed, friction=mu, ball_friction=mu).torque(w).total for bed, w in beds]
            )

        fit = fit_coefficients(predict, self.measured, self.fill, [0.1])
        if fit.coefficients[0] > HIGHEST_FRICTION:
            raise InputError(
                f"{self.table.name} needs a friction of {fit.coefficients[0]:.3g}: "
                "check its units, and that the case describes the clutch that was measured"
            )
        return fit

    def range_notes(self, friction: float) -> list[str]:
        """What the equilibrium model says of the first fill that it doubts, and how many it does."""
        fitted = (each.case.changed({"contact.friction": friction}) for each in self.estimates)
        doubts = [texts[0] for case in fitted if (texts := range_warnings(case))]
        return (
            [f"for {len(doubts)} of {len(self.estimates)} fills, as for this one, {doubts[0]}"]
            if doubts
            else []
        )

    def check_simulations(self) -> None:
        if len(self.groups) > MOST_SIMULATED_FILLS:
            raise InputError(
                f"{self.table.name} has {len(self.groups)} different fills, past the limit of "
                f"{MOST_SIMULATED_FILLS} for --model dem: keep fewer, or use --model equilibrium"
            )
        for group, each in zip(self.groups, self.estimates, strict=True):
            with blaming(self.table, group[0]):
                check_clutch(each.case)


def _fit_simulations(rows: _Rows, simulate: Simulate, notes: list[str]) -> Fit:
    thin = [depth < ONE_LAYER for depth in rows.depths]
    cases = [each.case for each in rows.estimates]
    problem = Problem(cases, thin, rows.fill, rows.speed_rpm, rows.measured)
    # The deepest fill is the one that the continuum guesses best.
    deepest = rows.groups[int(np.argmax(rows.depths))]
    first = rows.fit_continuum("free_surface")
    guess = first.coefficients[0] * float(np.median((rows.measured / first.predicted)[deepest]))
    rolling = rows.base.contact.rolling_friction
    reason = "that takes three fills or more, one of them a single layer and one deeper"
    if len(cases) > 2 and any(thin) and not all(thin):
        fit = search(problem, (FRICTION, ROLLING), (guess, rolling or ROLLING.origin), simulate)
        if fit.factors is not None and fit.factors[1] <= WIDEST_ROLLING_FACTOR:
            return fit
        reason = f"the data do not fix it within a factor of {WIDEST_ROLLING_FACTOR:g}"
    notes.append(f"rolling friction was held at {rolling:g}, not fitted: {reason}")
    return search(problem, (FRICTION,), (guess,), simulate)


def _summarise(model: str, fitted: Case, rows: _Rows, fit: Fit, notes: list[str]) -> dict[str, Any]:
    error, held_out = rms_error(fit.predicted, rows.measured), fit.held_out
    if held_out is None:
        notes.append("one row is met exactly, whatever the model: it tests nothing and shows no scatter")
    if error > POOR_FIT:
        notes.append(f"the model misses the rows by {error:.0%}: no one friction explains them")
    slowest = row_case(fitted, rows.table.given(int(rows.speed_rpm.argmin()))).drive
    if slowest.speed**2 * fitted.drum.radius_mm * MM < LEAST_FROUDE_NUMBER * slowest.gravity_m_s2:
        notes.append(f"at {slowest.speed_rpm:g} rpm gravity matters, but torque is scaled by speed squared")
    return {
        "model": model,
        "friction": fitted.contact.friction,
        "friction_interval95": fit.interval(0),
        "rolling_friction": fitted.contact.rolling_friction if model == "dem" else None,
        "rolling_friction_interval95": fit.interval(1) if len(fit.coefficients) > 1 else None,
        "fills": len(rows.groups),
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
