import errno
import json
import shlex
import signal
import subprocess
from unittest import mock

import numpy as np
import psutil
import pytest

from experiments import InputError, SimulationError, load_result, load_sweep, run_cases, sweep, sweep_cost
from experiments.batch import local
from experiments.batch.launch import run_launch
from experiments.batch.task import Task
from experiments.results.failure import Failure, read_failure, record_failure
from experiments.results.lock import holder
from experiments.running.signals import StopRequest
from tests.experiments.batch import helpers
from tests.experiments.batch.helpers import clutch_dem, start, stored_bits, table, tiny_case, wait_until

GRID = '"solver.revolutions" = [40, 0.5]\n"solver.time_step_scale" = [1, 4]\nseeds = 2'


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return helpers.write_study(tmp_path_factory.mktemp("study"), GRID)


@pytest.fixture(scope="module")
def done(study):
    return sweep(study, out=study.parent / "done", jobs=1)


def results(folder):
    return {path.parent.name: stored_bits(path) for path in folder.glob("cases/*/result.h5")}


def ages(folder):
    return {path: path.stat().st_mtime_ns for path in folder.glob("cases/*/*")}


def case_under_way(out):
    held = ((folder, holder(folder)) for folder in out.glob("cases/*"))
    return next((folder for folder, by in held if by and by.activity == "at slip"), None)


def test_failures_are_recorded_and_stop_no_other_case(done):
    rows = table(done.folder)
    assert [row["status"] for row in rows] == ["done", "done", "failed", "failed"] * 2
    assert "time step" in rows[2]["error"]
    assert [row["solver.seed"] for row in rows[:2]] == ["1", "2"]
    stored = done.result(1)
    assert (stored.case.solver.seed, stored.case.solver.revolutions) == (2, 40)
    assert float(rows[1]["torque_nm.total"]) == stored.summary["torque_nm"]["total"]
    assert float(rows[1]["torque_ci95_nm.total"]) == stored.summary["torque_ci95_nm"]["total"]
    assert (done.folder / "plots" / "torque_nm.total-vs-solver.revolutions.png").exists()


def test_a_second_sweep_runs_nothing_and_status_says_why_cases_failed(study, done):
    before = ages(done.folder)
    again = clutch_dem("sweep", study, "--out", done.folder, "--set", "output.checkpoint_interval_s=5")
    assert (again.returncode, ages(done.folder)) == (1, before)
    assert "100% gathering\n" in again.stderr and "\x1b" not in again.stderr
    status = clutch_dem("status", done.folder).stdout
    assert "4 done, 0 running, 4 failed" in status and "time step" in status


def test_the_loader_and_its_plots(done):
    loaded = load_sweep(done.folder)
    torque = loaded.column("torque_nm.total")
    assert np.isnan(torque).tolist() == [False, False, True, True] * 2
    curve = loaded.figure("torque_nm.total", "solver.revolutions").axes[0].lines[-1]
    assert curve.get_xydata() == pytest.approx(np.array([[0.5, torque[4:6].mean()], [40, torque[:2].mean()]]))
    for near in ("torque.total", "torque", "torque_nm", "torque_total"):
        with pytest.raises(InputError, match=r"nearest valid one is torque_nm\.total"):
            loaded.plot(near, "solver.revolutions")
    with pytest.raises(InputError, match="is not swept"):
        loaded.plot("porosity", "drive.slip")


def test_run_cases_keeps_order_shares_folders_and_retries_on_request(tmp_path):
    good, bad = tiny_case(), tiny_case(**helpers.UNSTABLE)
    pour = tiny_case(**{"drum.radius_mm": 20, "packing.gap_factor": 0.0, "packing.pours": 1})
    outcomes = run_cases([("run", bad), ("run", good), ("pack", pour), ("run", good)], tmp_path, jobs=1)
    assert outcomes[1].folder == outcomes[3].folder
    assert outcomes[2].checked()["porosity"] == outcomes[2].result().summary["porosity"]
    with pytest.raises(SimulationError, match="time step"):
        outcomes[0].checked()
    assert load_sweep(tmp_path).column("kind").tolist() == ["run", "run", "pack"]

    record_failure(outcomes[0].folder, Failure("=1+1", final=True))
    load_sweep(tmp_path).gather()
    assert table(tmp_path)[0]["error"] == "'=1+1"
    assert run_cases([("run", bad)], tmp_path)[0].error == "=1+1"
    assert "time step" in run_cases([("run", bad)], tmp_path, retry_failed=True)[0].error

    (outcomes[1].folder / "result.h5").write_bytes(b"cut short")
    assert "truncated" in run_cases([("run", good)], tmp_path)[0].error
    assert "delete it" in load_sweep(tmp_path).rows[0]["error"]


def test_every_case_is_checked_before_any_starts(tmp_path):
    study = helpers.write_study(tmp_path, '"balls.mass_kg" = [0.1, 50, 60]')
    with pytest.raises(InputError, match=r"2 of 3 cases .*mass_kg = 50.*overfills"):
        sweep(study, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_dry_run_counts_what_is_missing_and_writes_nothing(study, done, tmp_path):
    fresh = sweep_cost(study, out=tmp_path / "out")
    assert (fresh.cases, fresh.to_run, fresh.speed_is_measured) == (8, 8, False)
    assert not (tmp_path / "out").exists()
    written = sum(path.stat().st_size for path in done.folder.glob("cases/*/result.h5"))
    assert 0.5 < fresh.disk_bytes / (2 * written) < 2.5
    again = sweep_cost(study, out=done.folder, retry_failed=True)
    assert (again.to_run, again.speed_is_measured) == (4, True)


def test_two_sweeps_on_one_folder_share_the_work(study, done, tmp_path):
    sweeps = [start("sweep", study, "--out", tmp_path, "--jobs", 1, "--json") for _ in range(2)]
    assert [json.loads(process.communicate()[0])["done"] for process in sweeps] == [4, 4]
    assert table(tmp_path) == table(done.folder)
    assert results(tmp_path) == results(done.folder)
    assert not list(tmp_path.rglob(".*.partial"))


def test_a_sweep_survives_sigterm_its_own_death_and_a_workers(study, done, tmp_path):
    words = ("sweep", study, "--out", tmp_path, "--jobs", 1, "--json")
    with start(*words) as process:
        folder = wait_until(lambda: case_under_way(tmp_path))
        assert "at slip" in load_sweep(tmp_path).statuses[0].detail
        process.terminate()
        assert "same command again" in process.communicate()[1]
    assert process.returncode == 128 + signal.SIGTERM
    assert load_result(folder, unfinished=True).series.samples > 4

    with start(*words) as process:
        wait_until(lambda: case_under_way(tmp_path))
        process.kill()
        process.communicate()  # Ends when the orphaned worker has exited too.
    assert load_sweep(tmp_path).counts["running"] == 0

    with start(*words) as process:
        wait_until(lambda: case_under_way(tmp_path))
        psutil.Process(process.pid).children()[0].kill()
        report = json.loads(process.communicate()[0])
    assert (report["done"], report["failed"]) == (3, 5)
    assert sum("killed by SIGKILL" in case["detail"] for case in report["unfinished"]) == 1

    sweep(study, out=tmp_path, jobs=1)
    assert results(tmp_path) == results(done.folder)


def test_a_full_disk_stops_the_sweep_and_damages_nothing(study, done, tmp_path):
    private = ["unshare", "--map-root-user", "--mount", "sh", "-c"]
    mount = "mkdir -p disk && mount -t tmpfs -o size=250k none disk"
    try:
        subprocess.run([*private, mount], cwd=tmp_path, capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("a small disk cannot be mounted here: it needs Linux user namespaces")
    run = shlex.join(helpers.command("sweep", study, "--out", "disk", "--jobs", 1))
    script = (
        f"{mount}; {run} 2> said; cp -r disk full; mount -o remount,size=20m disk; {run}; cp -r disk freed"
    )
    subprocess.run([*private, script], cwd=tmp_path, capture_output=True, check=True)

    said = (tmp_path / "said").read_text()
    assert "No space left on device" in said and "free some space" in said and "Traceback" not in said
    full = load_sweep(tmp_path / "full")
    assert full.counts["failed"] == 0 and full.counts["stopped"] == 1
    assert not list(full.folder.rglob(".*.partial"))
    assert {load_result(path).kind for path in full.folder.rglob("*.h5")} == {"run"}
    assert table(tmp_path / "freed") == table(done.folder)


def test_cases_that_share_a_launch_end_as_they_do_alone(done, tmp_path):
    cases = [tiny_case(), tiny_case(**helpers.UNSTABLE), tiny_case(**{"solver.seed": 2})]
    tasks = [Task("run", case, tmp_path / str(index), 1, 1, 1) for index, case in enumerate(cases)]
    assert run_launch(tasks, "numba", 1, StopRequest()) == []
    assert (tasks[1].folder / "failure.json").exists()
    for task, index in ((tasks[0], 4), (tasks[2], 5)):
        assert stored_bits(task.folder / "result.h5") == stored_bits(done.result(index).folder / "result.h5")


@pytest.mark.parametrize("step", ["run_jobs", "Job.resumed"])
@pytest.mark.parametrize(
    ("error", "reason"),
    [
        (KeyError("spin"), "it stopped on an unexpected error"),
        (MemoryError("Unable to allocate an array"), "the memory ran out"),
        (OSError(errno.EACCES, "Unable to open (flags = 13)", "a/b"), "cannot use a/b: Permission denied"),
    ],
)
def test_an_unforeseen_error_is_told_plainly_and_its_traceback_kept(tmp_path, capsys, step, error, reason):
    with mock.patch(f"experiments.batch.launch.{step}", side_effect=error):
        run_launch([Task("run", tiny_case(), tmp_path, 1, 1, 1)], "numba", 1, StopRequest())
    failure = read_failure(tmp_path)
    assert failure.reason.startswith(reason) and "Error" not in failure.reason and not failure.final
    assert type(error).__name__ in failure.traceback and failure.traceback in capsys.readouterr().err


@pytest.mark.taichi
def test_taichi_takes_unlike_cases_in_one_launch(tmp_path):
    cases = [tiny_case(), tiny_case(**helpers.UNSTABLE), tiny_case(**{"rotor.vanes": 2, "drive.slip": 1})]
    tasks = [Task("run", case, tmp_path / str(index), 1, 1, 1) for index, case in enumerate(cases)]
    alone = tasks[2]._replace(folder=tmp_path / "alone")
    for launch in (tasks, [alone]):
        run_launch(launch, "cpu", 1, StopRequest())
    assert [(task.folder / "result.h5").exists() for task in tasks] == [True, False, True]
    assert stored_bits(tasks[2].folder / "result.h5") == stored_bits(alone.folder / "result.h5")


def test_gpu_launches_hold_many_cases_of_one_kind():
    sizes = [("run", 3000)] * 200 + [("pack", 300_000)] * 2
    tasks = [Task(kind, None, None, balls, balls, 1) for kind, balls in sizes]
    assert [len(launch) for launch in local.launches(tasks, on_gpu=True)] == [1, 1, 128, 72]
    assert len(local.launches(tasks, on_gpu=False)) == 202


@pytest.mark.parametrize(
    ("cases", "jobs", "threads", "shared"),
    [(20, None, None, (8, 1)), (2, None, None, (2, 4)), (20, 99, None, (8, 1)), (20, 8, 4, (2, 4))],
)
def test_workers_never_ask_for_more_cpus_than_there_are(cases, jobs, threads, shared, monkeypatch):
    monkeypatch.setattr(local, "usable_threads", lambda: 8)
    monkeypatch.setattr(local, "free_memory", lambda: 64e9)
    assert local.share_cpus([Task("run", None, None, 100, 1, 1)] * cases, "numba", jobs, threads) == shared
