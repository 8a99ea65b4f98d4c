"""The report, section by section."""

from validation.findings.evidence import DIAMETER, Evidence
from validation.findings.summary import summarise
from validation.recorded_drums import RecordedDrums
from validation.report import derivation, paper_sections, solver_sections
from validation.report.document import Section, Table
from validation.report.drum_sections import drum_sections
from validation.report.porosity_section import porosity
from validation.report.your_data import your_data


def report_sections(evidence: Evidence) -> list[Section]:
    return [
        paper_sections.what_is_published(),
        paper_sections.measured_point(evidence),
        paper_sections.trends(evidence),
        paper_sections.torque(evidence),
        *([derivation.derivation(evidence)] if evidence.stresses else []),
        derivation.held_out(),
        porosity(evidence),
        *(your_data(evidence, overlay) for overlay in evidence.overlays),
        solver_sections.other_solver(evidence),
        *(drum_sections(RecordedDrums.load()) if evidence.scope == "full" else []),
        solver_sections.convergence(evidence),
        solver_sections.sensitivity(evidence),
        solver_sections.benchmarks(evidence),
        _about(evidence),
    ]


def _about(evidence: Evidence) -> Section:
    summary = summarise(evidence)
    seeds = sorted({(run[DIAMETER], len(run.folders)) for run in evidence.torque_runs})
    rows = [
        ["Scope", evidence.scope],
        [
            "Torque cases and rings",
            f"{summary['cases']}, of which {summary['unsteady_cases']} not shown to be steady",
        ],
        ["Seeds for each torque", ", ".join(f"{count} at {diameter:g} mm" for diameter, count in seeds)],
        ["Time in the solver", f"{evidence.stepping_s / 60:.0f} minutes, summed over the runs"],
        ["Versions", ", ".join(f"{name} {version}" for name, version in evidence.versions.items())],
    ]
    return Section(
        "This study",
        [
            "Every ± and every bar is a 95 % interval: over the chambers for a torque, and over seeds for a "
            "pour or a start. validation.json, beside this page, holds every number and each run's case.",
            Table("about", ["What", "Value"], rows),
        ],
    )
