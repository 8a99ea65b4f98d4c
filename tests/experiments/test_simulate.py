import os
import signal

import pytest

import experiments
from experiments import InputError, SimulationError, load_result, resume, run
from experiments.batch.status import run_status
from tests.experiments.batch.helpers import UNSTABLE, tiny_case

HOW = {"engine": "numba", "threads": 1}


def fail_in(folder, **options):
    with pytest.raises(SimulationError, match="time step"):
        run(tiny_case(**UNSTABLE), out=folder, **HOW, **options)


def interrupt(activity, fraction):
    if activity == "compiling":
        signal.raise_signal(signal.SIGINT)


def test_a_failed_run_keeps_its_cause_until_it_is_replaced(tmp_path):
    fail_in(tmp_path)
    state, detail = run_status(tmp_path)
    assert state == "failed" and "time step" in detail
    with pytest.raises(InputError, match=r"--overwrite.* time step") as refusal:
        run(tiny_case(), out=tmp_path, **HOW)
    assert "resume" not in str(refusal.value)
    with pytest.raises(InputError, match=r"failed: .*time step"):
        load_result(tmp_path)
    run(tiny_case(), out=tmp_path, overwrite=True, **HOW)
    assert run_status(tmp_path).state == "done"


def test_a_second_try_that_is_interrupted_has_not_failed(tmp_path):
    fail_in(tmp_path)
    with pytest.raises(experiments.Interrupted, match="clutch-dem resume"):
        resume(tmp_path, progress=interrupt, **HOW)
    assert run_status(tmp_path).state == "stopped"


def test_overwriting_a_run_removes_its_pictures_and_no_others(tmp_path):
    run(tiny_case(), out=tmp_path, **HOW)
    for name in ("bed.png", "mine.png"):
        (tmp_path / name).touch()
    fail_in(tmp_path, overwrite=True)
    assert [path.name for path in tmp_path.glob("*.png")] == ["mine.png"]


def test_pictures_in_a_folder_that_held_no_run_are_left(tmp_path):
    (tmp_path / "porosity.png").touch()
    fail_in(tmp_path)
    assert (tmp_path / "porosity.png").exists()


@pytest.mark.parametrize(
    ("name", "cause"),
    [("case.json", "replaced"), ("torque.png", "replaced"), ("sweep.json", "holds a sweep")],
)
def test_files_that_no_run_wrote_are_not_replaced(tmp_path, name, cause):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match=cause):
        run(tiny_case(), out=tmp_path, **HOW)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_a_read_only_folder_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "access", lambda *_: False)  # Permissions do not bind root.
    with pytest.raises(InputError, match="read-only"):
        run(tiny_case(), out=tmp_path, **HOW)
    with pytest.raises(InputError, match="read-only"):
        experiments.sweep_cost({"sweep": {"seeds": 2}}, out=tmp_path)


@pytest.mark.parametrize(
    ("name", "advice"), [("sweep.json", "name one of its runs"), ("a", "name the folder")]
)
def test_a_folder_without_a_result_gets_advice(tmp_path, name, advice):
    (tmp_path / name).touch()
    with pytest.raises(InputError, match=advice):
        load_result(tmp_path)


@pytest.mark.parametrize("arguments", [({"balls.diameter_mm": 8},), (None, ["balls.diameter_mm=8"])])
def test_settings_in_the_wrong_form_are_refused(arguments):
    with pytest.raises(InputError, match="settings"):
        run(*arguments)
