"""A reader's folder, in which every simulation is cut down to a few balls and revolutions."""

import json
import shutil

import pytest

from experiments import View, load_case, run
from experiments.batch.launch import run_launch
from experiments.rigs import rig_class
from experiments.running.lifecycle import run_rig
from experiments.running.signals import StopRequest
from tests.experiments.design.drives import TINY
from tests.first_release.conftest import made_up_study  # noqa: F401
from tests.manual.pages import ROOT

MOST_BALLS = 170
BRIEF = {
    "solver.samples_per_revolution": 4,
    "solver.run_in_revolutions": 0,
    "solver.revolutions": 1,
    "solver.max_fills": 2,
    "transient.loading_revolutions": 2,
}
SMALL_RING = {"drum.radius_mm": 24, "drum.width_mm": 18, "balls.diameter_mm": 6, "packing.gap_factor": 0.4}


def shrunk(kind, case):
    """The case as written is checked first, so an example that would be refused still fails."""
    rig = rig_class(kind)
    rig.check(case)
    if kind == "pack":
        return case.changed(SMALL_RING | {"packing.pours": 2, "packing.taps": 0})
    if kind != "run":
        return load_case(None, TINY | BRIEF)
    share = min(1, MOST_BALLS / rig.size(case)[0])
    if case.balls.chamber_masses_kg:
        return case.changed(BRIEF | {"balls.chamber_masses_kg": [share * m for m in case.chamber_masses]})
    return case.changed(BRIEF | {"balls.mass_kg": share * case.balls.mass_kg})


@pytest.fixture(scope="session")
def first_desk(tmp_path_factory):
    folder = tmp_path_factory.mktemp("desk")
    shutil.copytree(ROOT / "examples", folder / "examples")
    (folder / "my-clutch.toml").write_text("".join(f"{key} = {json.dumps(v)}\n" for key, v in TINY.items()))
    (folder / "my-rig.csv").write_text("diameter_mm,mass_kg,speed_rpm,torque_nm\n8,0.353,832,0.9\n")
    recorded = TINY | BRIEF | {"solver.revolutions": 2, "output.frames_per_revolution": 2}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("experiments.simulate.leave_picture", lambda result: None)
        run(settings=recorded, out=folder / "runs" / "run-001", engine="numba", threads=1)
    return folder


@pytest.fixture
def desk(first_desk, tmp_path, monkeypatch, made_up_study):  # noqa: F811
    """The working folder of one page. Nothing opens a window, a port or another process."""

    def run_one(kind, case, **how):
        return run_rig(kind, shrunk(kind, case), **how | {"engine": "numba", "threads": 1})

    def run_many(tasks, *_):
        for task in tasks:
            run_launch([task._replace(case=shrunk(task.kind, task.case))], "numba", 1, StopRequest())

    monkeypatch.chdir(shutil.copytree(first_desk, tmp_path / "desk"))
    monkeypatch.setattr("experiments.simulate.run_rig", run_one)
    monkeypatch.setattr("experiments.simulate.leave_picture", lambda result: None)
    for module in ("cases", "sweeping"):
        monkeypatch.setattr(f"experiments.batch.{module}.run_locally", run_many)
    monkeypatch.setattr("experiments.view.viewer._checked_size", lambda size: (240, 200))
    for method in ("show", "serve"):
        monkeypatch.setattr(View, method, lambda *_, **__: None)
