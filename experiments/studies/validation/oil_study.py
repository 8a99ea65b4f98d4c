"""The paper's clutch in oil: a part of the full validation study that also runs on its own."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from experiments.batch.cases import run_cases
from experiments.batch.task import Outcome
from experiments.case import Case
from experiments.case.schema import MM, RPM
from experiments.display import Block, Displayed, Table
from experiments.machine.wall_groups import carried_torque
from experiments.results.folder import DEFAULT_PARENT
from experiments.results.plotting import Plotted
from experiments.results.storage import replacing, write_json
from experiments.running.progress import Progress, silent
from experiments.studies.validation.oil_plan import OilPoint, oil_case, oil_points
from validation.findings.evidence import Value
from validation.findings.oil import Law, OilEvidence, OilRun, OilStart, summarise_oil
from validation.report.oil_section import in_oil, oil_figure
from validation.report.page import html_page


@dataclass(frozen=True)
class OilStudy(Displayed, Plotted):
    evidence: OilEvidence
    report: Path

    @property
    def summary(self) -> dict[str, Any]:
        """What `--json` prints."""
        return summarise_oil(self.evidence)

    def blocks(self) -> list[Block]:
        answers = [(answer["verdict"], answer["claim"]) for answer in self.summary["answers"]]
        return [Table(answers, title="In oil"), f"Report in {self.report}"]

    def figure(self) -> Figure:
        """Torque against slip and against ball size."""
        return oil_figure(self.evidence)


def validate_in_oil(
    *,
    out: str | Path | None = None,
    engine: str = "auto",
    jobs: int | None = None,
    progress: Progress = silent,
) -> OilStudy:
    """Run the paper's clutch in oil, as `clutch-dem validate --oil` does.

    The runs, report.html and oil.json are in the folder oil/ of `out` (runs/validation by default), where
    the full study finds the runs too.
    """
    folder = (DEFAULT_PARENT / "validation" if out is None else Path(out)) / "oil"
    return run_oil_study(oil_points(), None, folder, engine=engine, jobs=jobs, progress=progress)


def run_oil_study(points: Sequence[OilPoint], base: Case | None, folder: Path, **how: Any) -> OilStudy:
    cases = [(point.kind, oil_case(point, base)) for point in points]
    outcomes = run_cases(cases, folder, retry_failed=True, **how)
    runs, breakaways, starts = (
        [outcome for outcome in outcomes if outcome.kind == kind] for kind in ("run", "breakaway", "start")
    )
    evidence = OilEvidence(list(map(_run, runs)), list(map(_run, breakaways)), list(map(_start, starts)))
    study = OilStudy(evidence, folder / "report.html")
    write_json(folder / "oil.json", "validation in oil", study.summary)
    with replacing(study.report) as path:
        path.write_text(html_page("clutch-dem in oil", [in_oil(evidence)]), encoding="utf-8")
    return study


def _law(case: Case) -> Law:
    return Law(case.oil.viscosity or 0.0, case.contact.static_friction)


def _diameter(case: Case) -> float:
    return round(case.balls.mean_diameter / MM, 9)


def _run(outcome: Outcome) -> OilRun:
    case, summary = outcome.case, outcome.checked()
    if outcome.kind == "run":
        torque = Value(summary["torque_nm"]["total"], summary["torque_ci95_nm"]["total"])
    else:
        torque = Value(summary["breakaway_torque_nm"], summary["breakaway_torque_ci95_nm"])
    oil = summary.get("oil", {})
    return OilRun(
        *(_law(case), _diameter(case), case.balls.mass_kg, case.drive.slip, torque),
        *(oil.get("film_um"), oil.get("film_over_roughness")),
        steady=summary["steady" if outcome.kind == "run" else "slipped"],
    )


def _start(outcome: Outcome) -> OilStart:
    result = outcome.result()
    case, series = result.case, result.series
    rows = np.flatnonzero(series["phase"] == series["phase"][-1])
    durations = series.durations[rows]
    torque = carried_torque(series["wall_torque"][rows].sum(axis=1), result.wall_names, "total", "rotor")
    time, impulse = np.cumsum(durations), np.cumsum(durations * torque)
    turn = 2 * np.pi / case.drive.speed
    smooth = (impulse - np.interp(time - turn, time, impulse, left=0.0)) / turn
    speeds = (series[name][rows] / RPM for name in ("rotor_speed", "drum_speed"))
    columns = (column.tolist() for column in (time, *speeds, smooth))
    return OilStart(_law(case), _diameter(case), result.summary["slip_time_s"], *columns)
