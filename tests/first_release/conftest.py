"""What the first release's manual shows must keep working. These tests run it, on a tiny clutch.

Add to them, but change no name, argument or flag in them.
"""

import json
from dataclasses import replace
from importlib import import_module

import pytest

from experiments import run
from experiments.batch.launch import run_launch
from experiments.running.signals import StopRequest
from tests.experiments.design.drives import TINY
from tests.validation.findings.made_up_evidence import made_up_evidence

CASE = TINY | {
    "solver.samples_per_revolution": 4,
    "solver.run_in_revolutions": 1,
    "solver.revolutions": 2,
    "transient.loading_revolutions": 2,
    "torque_map.speeds": [1.0],
    "torque_map.slips": [1.0],
    "packing.gap_factor": 0.6,
    "packing.pours": 1,
}


@pytest.fixture(scope="session")
def desk(tmp_path_factory):
    """A user's folder: a case, a study, a table of torques, Slurm settings and one recorded run."""
    folder = tmp_path_factory.mktemp("desk")
    case = "".join(f"{key} = {json.dumps(value)}\n" for key, value in CASE.items())
    (folder / "case.toml").write_text(case)
    (folder / "study.toml").write_text(f'{case}[sweep]\n"drive.slip" = [0.5, 1]\n')
    (folder / "rig.csv").write_text("diameter_mm,mass_kg,speed_rpm,torque_nm\n8,0.353,832,0.9\n")
    (folder / "cluster.toml").write_text("time_min = 10\n")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("experiments.simulate.leave_picture", lambda result: None)
        run(folder / "case.toml", {"output.frames_per_revolution": 1}, out=folder / "recorded", threads=1)
    return folder


@pytest.fixture(autouse=True)
def at_the_desk(desk, monkeypatch):
    """Cases run in this process, which saves starting a worker for each command."""

    def run_here(tasks, engine, *_):
        run_launch(list(tasks), engine, 1, StopRequest())

    monkeypatch.chdir(desk)
    for module in ("cases", "sweeping"):
        monkeypatch.setattr(f"experiments.batch.{module}.run_locally", run_here)


@pytest.fixture
def made_up_study(monkeypatch):
    """The validation study has no tiny case, so its runs are made up. A slow test runs it in earnest."""
    study = import_module("experiments.studies.validation.validate")

    def gather(plan, outcomes, benchmarks, overlays):
        return replace(made_up_evidence(overlays=overlays), scope=plan.scope.name)

    monkeypatch.setattr(
        study, "run_cases", lambda runs, folder, **_: folder.mkdir(parents=True, exist_ok=True)
    )
    monkeypatch.setattr(study, "run_benchmarks", lambda engine: [])
    monkeypatch.setattr(study, "_gather", gather)
    monkeypatch.setattr(study, "validate_in_oil", lambda **_: None)
    monkeypatch.setattr(study, "report_sections", lambda evidence: [])
