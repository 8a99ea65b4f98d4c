import json
from dataclasses import replace

import pytest

from experiments import load_case
from experiments.rigs import rig_class
from experiments.studies.validation.oil_plan import OilPoint, oil_case, oil_points
from experiments.studies.validation.oil_study import run_oil_study
from validation.findings.evidence import Value
from validation.findings.oil import Law, OilEvidence, OilRun, OilStart, oil_answers


def made_up(torque, breakaway):
    def run(law, diameter, mass, slip):
        return OilRun(law, diameter, mass, slip, Value(torque(diameter, mass, slip), 0.01), 0.1, 0.25, True)

    runs = [run(Law(0.1), d, mass, slip) for d in (6, 8) for mass in (1, 3) for slip in (0.01, 1)]
    held = replace(run(Law(0.1, 0.23), 6, 3, 0.01), torque=Value(breakaway, 0.5))
    return [answer.verdict for answer in oil_answers(OilEvidence(runs, [held], []))]


def test_each_answer_can_come_out_either_way():
    assert set(made_up(lambda d, mass, slip: mass + slip + 10 / d, 21)) == {"holds"}
    assert set(made_up(lambda d, mass, slip: mass - slip / 2 + d, 27)) == {"fails"}


@pytest.mark.parametrize(
    ("drum", "judders"),
    [([0, 400, 800, 800], False), ([0, 400, 380, 800], True), ([0, 794, 791, 800], True)],
)
def test_a_start_judders_if_its_drum_falls_back_or_lets_go(drum, judders):
    assert OilStart(Law(0.1), 8, 1.0, [0, 1, 2, 3], [800] * 4, drum, [1] * 4).judders == judders


def test_every_planned_case_is_accepted():
    for point in oil_points():
        rig_class(point.kind).check(oil_case(point))


@pytest.mark.slow
def test_a_tiny_study_writes_its_report(tmp_path):
    brief = {"solver.run_in_revolutions": 1, "solver.revolutions": 1, "transient.loading_revolutions": 3}
    base = load_case(None, {**brief, "drum.width_mm": 26, "transient.max_time_s": 0.3})
    points = [
        *(OilPoint(kind, 0.2, True, 10.0, 0.6) for kind in ("start", "breakaway")),
        *(OilPoint("run", 0.2, False, d, m, s) for d in (10.0, 12.0) for m in (0.3, 0.6) for s in (0.01, 1)),
    ]
    study = run_oil_study(points, base, tmp_path, jobs=1)
    assert len(json.loads((tmp_path / "oil.json").read_text())["runs"]) == 8
    assert study.report.read_text().count("<figure>") == 2 and "rises with slip" in str(study)
