"""The validation study: run what is missing, gather the evidence, write the report."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure
from pydantic import TypeAdapter, ValidationError

from dem.errors import InputError
from experiments.batch.cases import run_cases
from experiments.batch.task import Outcome
from experiments.case import Case
from experiments.display import Block, Displayed
from experiments.results.folder import DEFAULT_PARENT, set_aside
from experiments.results.plotting import Plotted, checked_format, save_plot
from experiments.results.result import Result, load_result
from experiments.results.storage import reading_json, replacing, write_json
from experiments.results.stored_run import current_versions
from experiments.running.progress import Progress, silent
from experiments.studies.validation.observations import bed_stress, breakaway, pour_run, starts, torque_run
from experiments.studies.validation.oil_study import OilStudy, validate_in_oil
from experiments.studies.validation.overlays import read_overlays
from experiments.studies.validation.plan import FULL, QUICK, Scope, ValidationPlan
from experiments.studies.validation.printout import findings_blocks
from validation.findings.benchmarks import run_benchmarks
from validation.findings.evidence import DIAMETER, Benchmark, Evidence, Overlay, PourRun, TorqueRun
from validation.findings.summary import summarise
from validation.measured.tables import ColumnNames, TableSource
from validation.report.contents import report_sections
from validation.report.document import Picture, Section
from validation.report.oil_section import in_oil
from validation.report.page import html_page
from validation.report.plots import torque_against_mass

FINDINGS, REPORT = "validation.json", "report.html"
_EVIDENCE = TypeAdapter(Evidence)


@dataclass(frozen=True)
class Validation(Displayed, Plotted):
    """A finished study."""

    summary: dict[str, Any]  # what `--json` prints
    evidence: Evidence
    report: Path
    earlier: Path | None = None  # where another report that the folder held is now
    oil: OilStudy | None = None  # a part of the full study

    def blocks(self) -> list[Block]:
        return [*findings_blocks(self.summary), f"Report in {self.report}"]

    def cautions(self) -> list[str]:
        tables = (each.table for each in self.evidence.overlays)
        notes = [f"{table.name}: {note}" for table in tables for note in table.notes]
        kept = [f"the folder's earlier report is kept as {self.earlier}"] if self.earlier else []
        return [f"note: {note}" for note in notes + kept]

    def figure(self) -> Figure:
        """Torque against the mass of the fill, beside the models and the measured point."""
        return torque_against_mass(self.evidence)

    def figures(self) -> dict[str, Figure]:
        """All the report's Matplotlib figures, by name."""
        blocks = (block for section in _sections(self.evidence, self.oil) for block in section.blocks)
        return {block.name: block.figure for block in blocks if isinstance(block, Picture)}

    def save_plots(self, format: str) -> list[Path]:
        """Save `figures` as png, svg or pdf in plots/, or in plots-quick/ beside report-quick.html."""
        suffix, folder = (
            checked_format(format),
            self.report.with_name(self.report.stem.replace("report", "plots")),
        )
        return [save_plot(figure, folder / f"{name}.{suffix}") for name, figure in self.figures().items()]


def validate(
    *,
    quick: bool = False,
    data: "Iterable[TableSource] | TableSource" = (),
    columns: ColumnNames | Sequence[ColumnNames] = None,
    settings: Mapping[str, Any] | None = None,
    out: str | Path | None = None,
    engine: str = "auto",
    jobs: int | None = None,
    progress: Progress = silent,
) -> Validation:
    """Repeat the published study and write report.html and validation.json, as `clutch-dem validate` does.

    Runs are kept in `out` (runs/validation by default) and reused, `jobs` at a time. A quick study
    in a full one's folder writes report-quick.html and validation-quick.json.

    `data` are files or DataFrames of torque or porosity, measured in the published drum, to set beside the
    results. `columns` names the columns of those without a header, or is a list with the names for each.
    `settings` give the diameter, mass, speed or gap factor that a table lacks; they change no run.
    """
    is_one = isinstance(data, str | Path) or hasattr(data, "columns")
    paths: Any = [data] if is_one else data
    folder = DEFAULT_PARENT / "validation" if out is None else Path(out)
    return run_study(QUICK if quick else FULL, paths, folder, engine, jobs, progress, columns, settings)


def run_study(
    scope: Scope,
    data: Iterable[TableSource],
    folder: Path,
    engine: str,
    jobs: int | None,
    progress: Progress,
    columns: ColumnNames | Sequence[ColumnNames] = None,
    settings: Mapping[str, Any] | None = None,
) -> Validation:
    plan = ValidationPlan(scope)
    overlays = read_overlays(list(data), columns, plan.measured_case, settings or {})
    outcomes = run_cases(plan.runs, folder, engine=engine, jobs=jobs, retry_failed=True, progress=progress)
    is_full = scope.name == FULL.name
    oil = validate_in_oil(out=folder, engine=engine, jobs=jobs, progress=progress) if is_full else None
    progress("benchmarks", 1.0)
    evidence = _gather(plan, outcomes, run_benchmarks(engine), overlays)
    progress("reporting", 1.0)
    summary = summarise(evidence) | ({"oil": oil.summary} if oil else {})
    report, findings = _files(folder, scope)
    earlier = set_aside(report, findings) if _would_lose(findings, evidence) else None
    write_json(findings, "validation", {**summary, "evidence": _EVIDENCE.dump_python(evidence, mode="json")})
    with replacing(report) as path:
        path.write_text(html_page("Validation of clutch-dem", _sections(evidence, oil)), encoding="utf-8")
    return Validation(summary, evidence, report, earlier, oil)


def _sections(evidence: Evidence, oil: OilStudy | None) -> list[Section]:
    """The part in oil stands before the last section, which describes the study."""
    sections = report_sections(evidence)
    return [*sections[:-1], in_oil(oil.evidence), sections[-1]] if oil else sections


def load_evidence(folder: str | Path) -> Evidence:
    """What the study in `folder` observed."""
    return _read_evidence(Path(folder) / FINDINGS)


def _read_evidence(findings: Path) -> Evidence:
    with reading_json(findings, "validation") as content:
        try:
            return _EVIDENCE.validate_python(content["evidence"])
        except ValidationError:
            raise InputError(f"{findings} is damaged: run `clutch-dem validate` again") from None


def _files(folder: Path, scope: Scope) -> tuple[Path, Path]:
    """The report and the findings. A full study keeps the plain names."""
    report, findings = folder / REPORT, folder / FINDINGS
    with suppress(InputError):
        if scope.name != FULL.name and _read_evidence(findings).scope == FULL.name:
            report, findings = (path.with_stem(f"{path.stem}-{scope.name}") for path in (report, findings))
    return report, findings


def _would_lose(findings: Path, evidence: Evidence) -> bool:
    """Whether the file holds another study, or a user's table that `evidence` lacks."""
    try:
        held = _read_evidence(findings)
    except InputError:
        return findings.exists()
    tables = [each.table for each in evidence.overlays]
    same_study = (held.scope, held.versions.get("physics")) == (
        evidence.scope,
        evidence.versions.get("physics"),
    )
    return not same_study or any(each.table not in tables for each in held.overlays)


def _gather(
    plan: ValidationPlan, outcomes: list[Outcome], benchmarks: list[Benchmark], overlays: list[Overlay]
) -> Evidence:
    summaries = {outcome.folder: outcome.checked() for outcome in outcomes}
    folders = {(outcome.kind, outcome.case): outcome.folder for outcome in outcomes}

    def result(kind: str, case: Case) -> Result:
        return load_result(folders[kind, case])

    @cache
    def run(case: Case) -> TorqueRun:
        found = torque_run([result("run", seeded) for seeded in plan.with_each_seed(case)])
        return replace(found, enough_seeds=len(found.folders) >= FULL.seeds.get(found[DIAMETER], 1))

    def pour(case: Case) -> PourRun:
        return pour_run(result("pack", case))

    def series(key: str, cases: list[Case]) -> list[TorqueRun]:
        return sorted({run(case)[key]: run(case) for case in cases}.values(), key=lambda each: each[key])

    scope = plan.scope
    return Evidence(
        scope=scope.name,
        versions={
            **current_versions(),
            "engine": ", ".join(sorted({s["engine"] for s in summaries.values()})),
        },
        stepping_s=sum(s["balls"] * s["steps"] / s["ball_steps_per_s"] for s in summaries.values()),
        measured_case=run(plan.measured_case),
        breakaway=breakaway(result("breakaway", plan.measured_case)),
        matrix=[run(case) for case in plan.matrix],
        series={key: series(key, cases) for key, cases in plan.series.items()},
        thin_rolling=series("contact.rolling_friction", plan.thin_rolling),
        starts=[starts([result("start", case) for case in seeds]) for seeds in plan.starts],
        pours=[pour(case) for case in plan.pours],
        peer_torques=list(zip(scope.peer_torques, map(run, plan.peer_torques), strict=True)),
        peer_pours=list(zip(scope.peer_pours, map(pour, plan.peer_pours), strict=True)),
        benchmarks=benchmarks,
        overlays=overlays,
        deep=[run(case) for case in plan.deep],
        stresses=[
            bed_stress(run(case), result("run", plan.with_each_seed(case)[0])) for case in plan.stresses
        ],
    )
