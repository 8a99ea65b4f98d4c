import json
import signal
import subprocess
import sys

import h5py
import pytest

from experiments import InputError, load_result, resume
from experiments.results.lock import holding
from experiments.running.job import Job, fill_rig, save_request
from experiments.running.runner import run_jobs
from experiments.running.signals import Interrupted, StopRequest
from tests.experiments.batch.helpers import ROOT, TINY, clutch_dem, start, stored_bits, tiny_case

CASES = {
    "run": tiny_case(),
    "pack": tiny_case(
        **{"drum.radius_mm": 20, "packing.gap_factor": 0.0, "packing.pours": 1, "packing.taps": 1}
    ),
}


def new_job(folder, kind="run"):
    folder.mkdir()
    return Job(*fill_rig(kind, CASES[kind]), folder)


def stopped(folder, engine="numba", number=signal.SIGTERM):
    def progress(activity, fraction):
        if activity == "slip change":
            signal.raise_signal(number)

    with pytest.raises(Interrupted, match=f"{number.name}.*clutch-dem resume"):
        run_jobs([new_job(folder)], engine, 1, progress)
    return folder


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    return run_jobs([new_job(tmp_path_factory.mktemp("runs") / "unbroken")], "numba", 1)[0].folder


@pytest.mark.parametrize("name", ["SIGTERM", "SIGINT", "SIGUSR1", "SIGUSR2"])
def test_a_signal_leaves_a_checkpoint_that_ends_on_the_same_bits(name, unbroken, tmp_path):
    handler = signal.getsignal(signal.Signals[name])
    folder = stopped(tmp_path / "run", number=signal.Signals[name])
    assert signal.getsignal(signal.Signals[name]) is handler
    assert load_result(folder, unfinished=True).series.samples == 6
    run_jobs([Job.resumed(folder)], "numba", 2)
    assert stored_bits(folder / "result.h5") == stored_bits(unbroken / "result.h5")
    assert not (folder / "checkpoint.h5").exists()


@pytest.mark.parametrize("kind", CASES)
def test_stopping_after_every_sample_changes_no_bit(kind, tmp_path):
    (whole,) = run_jobs([new_job(tmp_path / "whole", kind)], "numba", 1)
    job = new_job(tmp_path / "broken", kind)
    while not (job.folder / "result.h5").exists():
        stop = StopRequest()

        def progress(activity, fraction, stop=stop):
            if activity != "compiling":
                stop.make(signal.SIGTERM)

        try:
            run_jobs([job], "numba", 1, progress, stop)
        except Interrupted:
            job = Job.resumed(job.folder)
    assert stored_bits(job.folder / "result.h5") == stored_bits(whole.folder / "result.h5")


@pytest.mark.taichi
def test_taichi_resumes_to_its_own_bits_and_takes_checkpoints_from_numba(unbroken, tmp_path):
    (whole,) = run_jobs([new_job(tmp_path / "whole")], "cpu", 1)
    own = resume(stopped(tmp_path / "own", "cpu"), threads=1)
    assert stored_bits(own.folder / "result.h5") == stored_bits(whole.folder / "result.h5")
    for first, second, reference in (("numba", "cpu", load_result(unbroken)), ("cpu", "numba", whole)):
        (mixed,) = run_jobs([Job.resumed(stopped(tmp_path / first, first))], second, 1)
        assert mixed.engine == second
        # The next sample only: rounding differences grow, as in any granular flow.
        expected = reference.series["wall_normal_force"][6].sum()
        assert mixed.series["wall_normal_force"][6].sum() == pytest.approx(expected, rel=1e-2)


def test_sigkill_at_twenty_random_moments(tmp_path):
    killer = [sys.executable, "-m", "tests.experiments.batch.kill_at_random", tmp_path, "20"]
    seen = json.loads(
        subprocess.run(killer, cwd=ROOT, stdout=subprocess.PIPE, check=True, timeout=600).stdout
    )
    assert sum(bool(kill["partials"]) for kill in seen) >= 5
    assert sum(not kill["finished"] for kill in seen) >= 15

    def contents(folder):
        files = (path for path in folder.rglob("*") if path.is_file())
        return {p.relative_to(folder): p.suffix == ".h5" and stored_bits(p) for p in files}

    expected = contents(tmp_path / "unbroken")
    for number in range(20):
        assert contents(tmp_path / f"killed-{number}") == expected


def test_the_command_stops_on_sigterm_and_resumes(tmp_path):
    settings = [f"--set={key}={value}" for key, value in (TINY | {"solver.revolutions": 40}).items()]
    with start("run", *settings, "--out", tmp_path, "--threads", 1) as run:
        assert any("spin-up" in line for line in run.stderr)
        run.terminate()
        _, said = run.communicate()
    assert run.returncode == 128 + signal.SIGTERM
    assert f"clutch-dem resume {tmp_path}" in said
    assert json.loads(clutch_dem("status", tmp_path, "--json").stdout)["status"] == "stopped"
    report = json.loads(clutch_dem("resume", tmp_path, "--json", "--threads", 1).stdout)
    assert report["torque_nm"] == load_result(tmp_path).summary["torque_nm"]
    assert (tmp_path / "torque.png").exists()


def test_a_run_killed_before_its_first_checkpoint_starts_again(unbroken, tmp_path):
    save_request(tmp_path, "run", CASES["run"], "numba")
    resume(tmp_path, threads=1)
    assert stored_bits(tmp_path / "result.h5") == stored_bits(unbroken / "result.h5")


def test_what_cannot_be_resumed_is_named(tmp_path):
    with pytest.raises(InputError, match="holds no run"):
        resume(tmp_path)
    folder = stopped(tmp_path / "run")
    with holding(folder), pytest.raises(InputError, match=r"in use .*process \d+"):
        resume(folder)
    with h5py.File(folder / "checkpoint.h5", "r+") as file:
        file.attrs["versions"] = json.dumps(json.loads(file.attrs["versions"]) | {"physics": 0})
    with pytest.raises(InputError, match="physics version 0"):
        resume(folder)
