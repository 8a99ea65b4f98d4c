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
