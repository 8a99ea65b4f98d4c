import json
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from dem.errors import InputError
from experiments import model, run, validate
from experiments.rigs import rig_class
from experiments.rigs.clutch import stiffness_scale
from experiments.rigs.statistics import ci95
from experiments.running.progress import silent
from experiments.studies.validation import validate as study
from experiments.studies.validation.observations import bed_stress, pooled_torque, side_pressure, torque_run
from experiments.studies.validation.plan import FULL, QUICK, ValidationPlan
from experiments.studies.validation.validate import load_evidence, run_study
from tests.experiments.studies.tiny_study import TINY
from tests.validation.findings.made_up_evidence import made_up_evidence
from validation.findings import evidence as keys
from validation.findings.benchmarks import run_benchmarks
from validation.published import POURED_RINGS, SOLVER_TORQUES
from validation.report.derivation import derivation
from validation.report.document import Section


@pytest.mark.parametrize("scope", [FULL, QUICK], ids=lambda scope: scope.name)
def test_every_planned_case_can_be_run(scope):
    for kind, case in ValidationPlan(scope).runs:
        rig_class(kind).check(case)


def test_the_full_study_covers_the_paper_and_every_row_of_the_other_solver():
    plan = ValidationPlan(FULL)
    assert (len(set(plan.matrix)), len(set(plan.pours))) == (18, 15)
    assert (len(set(plan.peer_torques)), len(set(plan.peer_pours))) == (
        len(SOLVER_TORQUES),
        len(POURED_RINGS),
    )


@pytest.mark.parametrize("scope", [FULL, QUICK], ids=lambda scope: scope.name)
def test_the_speed_law_is_tested_at_one_modulus(scope):
    assert len({stiffness_scale(case) for case in ValidationPlan(scope).series[keys.SPEED]}) == 1


def test_pooling_seeds_gives_students_interval_over_all_their_chambers():
    chambers = np.array([19.0, 20.0, 21.5, 18.0, 22.0, 20.5])
    seeds = [{"torque_nm": {"total": mean}, "torque_ci95_nm": {"total": ci95(chambers)}} for mean in (20, 21)]
    both = pooled_torque(seeds, "total", 6)
    assert (both.mean, both.ci95) == pytest.approx((20.5, 2.228 * chambers.std(ddof=1) / 12**0.5), rel=1e-3)


def test_the_benchmarks_are_met():
    assert [row.quantity for row in run_benchmarks("numba") if not row.agrees] == []


def test_the_side_pressure_adds_up_to_the_load_on_the_side_walls(tmp_path):
    result = run(
        settings={**TINY.settings, keys.DIAMETER: 8, "output.frames_per_revolution": 0}, out=tmp_path
    )
    shells, (_, walls) = side_pressure(result), result.contacts()
    load = sum(2e-6 * np.pi * (s.outer_mm**2 - s.inner_mm**2) * s.pressure.mean for s in shells)
    assert load > 0
    assert load == pytest.approx(np.abs(walls.normal[:, 2]) @ walls.normal_force)


def test_the_derivation_is_drawn_from_a_runs_fields(tmp_path):
    result = run(
        settings={**TINY.settings, keys.DIAMETER: 8, "output.frames_per_revolution": 0}, out=tmp_path
    )
    bed = bed_stress(torque_run([result]), result)
    assert bed.run.model("equilibrium") == pytest.approx(model(result.case).torque("equilibrium"))
    assert 0.85 < bed.centrifugal_share < 1
    *_, steps, ratios, table = derivation(replace(made_up_evidence(), stresses=[bed])).blocks
    assert (len(steps.figure.axes), len(ratios.figure.axes)) == (3, 3)
    assert table.rows[2] == ["Hoop stress over radial", "0", f"{bed.hoop_ratio:.2f}"]


def test_a_bad_table_is_refused_before_any_run(tmp_path):
    (tmp_path / "data.csv").write_text("diameter_mm,mass_kg,speed_rpm,torque_nm\n6,30,832,21\n")
    with pytest.raises(InputError, match=r"line 2: .* overfills"):
        validate(data=tmp_path / "data.csv", out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.fixture
def reports(tmp_path, monkeypatch):
    """Validates with made-up runs into one folder, and lists that folder."""

    def gather(plan, outcomes, benchmarks, overlays):
        return replace(made_up_evidence(overlays=overlays), scope=plan.scope.name)

    monkeypatch.setattr(study, "run_cases", lambda runs, folder, **_: folder.mkdir(exist_ok=True))
    monkeypatch.setattr(study, "run_benchmarks", lambda engine: [])
    monkeypatch.setattr(study, "_gather", gather)
    monkeypatch.setattr(study, "validate_in_oil", lambda **_: None)
    monkeypatch.setattr(study, "report_sections", lambda evidence: [])

    def call(**options):
        report = validate(out=tmp_path / "out", **options).report
        return report.name, sorted(path.name for path in report.parent.iterdir())

    return call


def test_a_quick_study_leaves_the_full_ones_report(reports, tmp_path):
    reports()
    both = ["report-quick.html", "report.html", "validation-quick.json", "validation.json"]
    assert reports(quick=True) == reports(quick=True) == ("report-quick.html", both)
    assert load_evidence(tmp_path / "out").scope == "full"


def test_only_the_full_study_has_the_part_in_oil(reports, tmp_path, monkeypatch):
    oiled = SimpleNamespace(evidence="Oiled runs", summary={"answers": []})
    monkeypatch.setattr(study, "validate_in_oil", lambda **_: oiled)
    monkeypatch.setattr(study, "in_oil", lambda title: Section(title, []))
    monkeypatch.setattr(study, "report_sections", lambda evidence: [Section("This study", [])])
    full, quick = (validate(out=tmp_path, quick=quick) for quick in (False, True))
    assert "Oiled runs" in full.report.read_text() and full.summary["oil"] == oiled.summary
    assert "Oiled runs" not in quick.report.read_text() and "oil" not in quick.summary


def test_a_report_is_replaced_only_by_one_that_holds_all_of_it(reports, tmp_path):
    (tmp_path / "rings.csv").write_text("diameter_mm,gap_factor,porosity\n8,0.87,0.52\n")
    plain = ("report.html", ["report.html", "validation.json"])
    assert reports(quick=True) == reports(quick=True, data=tmp_path / "rings.csv") == plain
    assert "report-1.html" in reports(quick=True)[1]
    assert "rings.csv" in (tmp_path / "out" / "validation-1.json").read_text()
    assert "report-2.html" in reports()[1]


@pytest.mark.slow
def test_a_study_is_stored_whole_and_its_runs_are_reused(tmp_path):
    first = run_study(TINY, [], tmp_path, "auto", 1, silent)
    assert load_evidence(tmp_path) == first.evidence
    assert json.loads((tmp_path / "validation.json").read_text())["trends"][0]["verdict"] == "holds"
    written = {path: path.stat().st_mtime_ns for path in tmp_path.glob("cases/*/result.h5")}

    (tmp_path / "rings.csv").write_text("diameter_mm;gap_factor;porosity\n8;0,87;0,52\n")
    second = run_study(TINY, [tmp_path / "rings.csv"], tmp_path, "auto", 1, silent)
    assert {path: path.stat().st_mtime_ns for path in tmp_path.glob("cases/*/result.h5")} == written
    assert second.summary == first.summary
    assert "Your data: rings.csv" in second.report.read_text(encoding="utf-8")
