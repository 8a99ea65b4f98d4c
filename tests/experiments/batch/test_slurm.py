import json
import re
import shlex
import sys
from contextlib import nullcontext
from pathlib import Path

import pytest

from experiments import InputError, extrapolate, load_result, load_sweep, sweep
from experiments.batch.cases import checked_task
from experiments.batch.slurm import arrays
from experiments.batch.slurm.settings import load_slurm_settings
from experiments.results.lock import holder
from tests.experiments.batch.helpers import (
    ROOT,
    TINY,
    clutch_dem,
    start,
    stored_bits,
    table,
    tiny_case,
    wait_until,
    write_study,
)
from tests.experiments.batch.loopback_slurm import loopback_slurm


@pytest.fixture(scope="module")
def cluster():
    with loopback_slurm() as running:
        yield running


def is_under_way(folder):
    return (held := holder(folder)) is not None and held.activity == "at slip"


def test_an_array_with_a_requeued_task_gives_the_local_table(cluster, tmp_path):
    cases = "cases = [{solver.revolutions = 80}, {solver.seed = 2}, {solver.time_step_scale = 4}]"
    study, local, out = write_study(tmp_path, cases), tmp_path / "local", tmp_path / "on slurm"
    (tmp_path / "slurm.toml").write_text('partition = "test"\ntime_min = 9\nmemory_gb = 1\narray_size = 2\n')
    longest = out / sweep(study, out=local, jobs=1).rows[0]["folder"]
    words, where = (
        ("sweep", study, "--out", out, "--slurm", "--json"),
        {"env": cluster.environment, "cwd": tmp_path},
    )

    cluster.ask("scontrol", "update", "PartitionName=test", "State=DOWN")
    assert json.loads(clutch_dem(*words, "--no-wait", **where).stdout)["queued"] == 3
    array = cluster.ask("squeue", "--noheader", "--format=%F")
    with start(*words, **where) as waiting:
        try:
            assert any(f"Slurm job {array}" in line for line in waiting.stderr)
            cluster.ask("scontrol", "update", "PartitionName=test", "State=UP")
            wait_until(lambda: is_under_way(longest))
            cluster.ask("scancel", "--signal=USR2", f"{array}_0")  # The warning of the time limit.
            assert cluster.listening_addresses() == {"127.0.0.1"}
            wait_until(lambda: not holder(longest))
            assert load_result(longest, unfinished=True).series.samples > 4
            report, _ = waiting.communicate(timeout=300)
        finally:
            waiting.kill()

    assert (waiting.returncode, json.loads(report)["done"], json.loads(report)["failed"]) == (1, 2, 1)
    assert len(list(out.glob("slurm/array-*.json"))) == 1, "the second command submitted nothing"
    job = cluster.ask("scontrol", "show", "job", f"{array}_0")
    assert {"Restarts=1", "TimeLimit=00:09:00", "MinMemoryNode=1G", "Partition=test"} <= set(job.split())
    assert table(out) == table(local)
    assert stored_bits(longest / "result.h5") == stored_bits(local / "cases" / longest.name / "result.h5")


def test_one_cases_chambers_spread_over_an_array_and_pool_into_one_answer(cluster, tmp_path):
    study = write_study(tmp_path, "seeds = 2", {"solver.chambers": 1})
    words = ("sweep", study, "--out", "out", "--slurm", "--json")
    pooled = json.loads(clutch_dem(*words, env=cluster.environment, cwd=tmp_path).stdout)["pooled"]
    assert len(list(tmp_path.glob("out/slurm/*_log.out"))) == 2, "a task for each chamber"
    found = load_sweep(tmp_path / "out")
    first, second = found.column("torque_nm.total")
    student = 12.706  # closed-form, one degree of freedom
    assert (pooled["seeds"], pooled["balls"]) == (2, 3 * pooled["simulated_balls"])
    assert pooled["torque_nm.total"] == pytest.approx((first + second) / 2)
    assert pooled["torque_ci95_nm.total"] == pytest.approx(student * abs(first - second) / 2, rel=1e-4)
    assert f"2  {pooled['torque_nm.total']:.2f}" in re.sub(" {2,}", "  ", str(found))


@pytest.mark.slow
def test_an_extrapolation_runs_as_an_array(cluster, tmp_path):
    (tmp_path / "slurm.toml").write_text("array_size = 2\nmemory_gb = 1")
    settings = TINY | {"balls.diameter_mm": 0.35}
    words = [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
    words += ["--diameters", "8,7,6.5,6,5.5", "--out", "out", "--slurm", "--json"]
    ended = clutch_dem("extrapolate", *words, env=cluster.environment, cwd=tmp_path)
    here = extrapolate(None, settings, diameters_mm=[8, 7, 6.5, 6, 5.5], out=tmp_path / "here", jobs=1)
    assert json.loads(ended.stdout) == here.summary | {"folder": "out"}
    assert len(list(tmp_path.glob("out/slurm/*_log.out"))) == 2


def submit_endless(cluster, folder, settings, **variables):
    """Returns the job's number, the case's folder, and the command that reports on it."""
    study = write_study(folder, '"solver.revolutions" = [10000]', {"solver.time_step_scale": 0.01})
    source = f"export PYTHONPATH={shlex.quote(str(ROOT))}"
    (folder / "slurm.toml").write_text(f"setup = [{json.dumps(source)}]\n{settings}")
    words = ("sweep", study, "--out", "out", "--slurm", "--no-wait", "--json")

    def report():
        return json.loads(clutch_dem(*words, env=cluster.environment | variables, cwd=folder).stdout)

    report()
    (case,) = json.loads((folder / "out/sweep.json").read_text())["cases"]
    return cluster.ask("squeue", "--noheader", "--format=%i"), folder / "out/cases" / case["name"], report


def test_preemption_is_not_counted_and_time_limits_are_whatever_the_environment_says(cluster, tmp_path):
    variables = {
        "SBATCH_EXPORT": "NONE",
        "SBATCH_JOB_NAME": "renamed",
        "SBATCH_NO_REQUEUE": "1",
        "SBATCH_PARTITION": "absent",
        "SQUEUE_PARTITION": "urgent",
        "SQUEUE_STATES": "FAILED",
    }
    settings = 'partition = "test"\ntime_min = 600\nwarning_s = 30000\nrequeues = 1'
    job, case, report = submit_endless(cluster, tmp_path, settings, **variables)
    try:
        assert report()["stopped"] == 0
        assert cluster.ask("squeue", "--noheader", "--format=%i") == job, "nothing was submitted twice"
        wait_until(lambda: holder(case))
        cluster.preempt()
        wait_until(lambda: {"Restarts=1", "JobState=RUNNING"} <= cluster.job(job), 120)  # Within the grace.
        assert (case / "checkpoint.h5").exists()
        for then in ({"Restarts=2", "JobState=RUNNING"}, {"Restarts=2", "JobState=FAILED"}):
            wait_until(lambda: holder(case))
            cluster.ask("scancel", "--signal=USR2", job)
            wait_until(lambda then=then: then <= cluster.job(job), 120)
    finally:
        cluster.ask("scancel", job)
    assert "no requeues left" in (tmp_path / f"out/slurm/{job}_0_log.out").read_text()


def test_a_cancelled_task_checkpoints_and_stays_cancelled(cluster, tmp_path):
    job, case, _ = submit_endless(cluster, tmp_path, "")
    wait_until(lambda: holder(case))
    cluster.ask("scancel", job)
    wait_until(lambda: not cluster.ask("squeue", "--noheader"), 120)
    assert {"Restarts=0", "JobState=CANCELLED"} <= cluster.job(job)
    assert (case / "checkpoint.h5").exists()


def test_a_task_that_dies_before_its_case_points_to_its_log(cluster, tmp_path):
    (tmp_path / "site.toml").write_text('setup = ["echo no such module", "exit 3"]')
    words = ("sweep", write_study(tmp_path, "seeds = 1"), "--out", "out", "--slurm-settings", "site.toml")
    ended = clutch_dem(*words, env=cluster.environment, cwd=tmp_path)
    assert ended.returncode == 1
    assert "no such module" in (tmp_path / re.search(r"see (\S+)", ended.stdout)[1]).read_text()


def test_a_refusal_by_slurm_is_one_message(cluster, tmp_path):
    (tmp_path / "slurm.toml").write_text('partition = "absent"')
    words = ("sweep", write_study(tmp_path, "seeds = 2"), "--out", "out", "--slurm")
    ended = clutch_dem(*words, env=cluster.environment, cwd=tmp_path)
    assert ended.returncode == 2
    assert "nvalid partition" in ended.stderr.splitlines()[-1]


@pytest.mark.slow
def test_the_time_limit_itself_requeues_a_task(cluster, tmp_path):
    study = write_study(tmp_path, '"solver.revolutions" = [10000]', {"solver.time_step_scale": 0.01})
    (tmp_path / "slurm.toml").write_text("time_min = 2\nwarning_s = 50")
    clutch_dem("sweep", study, "--out", "out", "--slurm", "--no-wait", env=cluster.environment, cwd=tmp_path)
    job = cluster.ask("squeue", "--noheader", "--format=%i")
    wait_until(lambda: "Restarts=1" in cluster.ask("scontrol", "show", "job", job))
    cluster.ask("scancel", job)
    assert load_result(next(tmp_path.glob("out/cases/*")), unfinished=True).series.samples > 0


@pytest.mark.slow
@pytest.mark.parametrize("cause", ["time limit", "preemption"])
def test_the_example_batch_script_requeues_and_resumes(cluster, tmp_path, cause):
    case, out = tmp_path / "case.toml", tmp_path / "out"
    case.write_text(write_study(tmp_path, "", {"solver.revolutions": 400}).read_text().replace("[sweep]", ""))
    path = f"--export=ALL,PATH={Path(sys.executable).parent}:{cluster.environment['PATH']}"
    small = ("--parsable", "--cpus-per-task=1", "--mem=1G", f"--chdir={tmp_path}", path)
    job = cluster.ask("sbatch", *small, ROOT / "scripts/cluster/one_run.sbatch", case, out)
    wait_until(lambda: is_under_way(out))
    if cause == "preemption":
        cluster.preempt()
    else:
        cluster.ask("scancel", "--signal=USR1", job)
    wait_until(lambda: "JobState=COMPLETED" in cluster.ask("scontrol", "show", "job", job))
    assert "Restarts=1" in cluster.ask("scontrol", "show", "job", job)
    assert load_result(out).summary["revolutions"] > 400


def test_settings_become_sbatch_options():
    settings = {"gpus": 1, "cpus": 4, "memory_gb": 1.5, "options": ["--mail-type=END", "--exclusive"]}
    asked = load_slurm_settings(settings).submitit_parameters()
    assert (asked["gres"], asked["cpus_per_task"], asked["mem"]) == ("gpu:1", 4, "1536M")
    assert asked["additional_parameters"] == {"requeue": True, "mail-type": "END", "exclusive": True}


@pytest.mark.parametrize(
    ("option", "is_gpu"),
    [
        ("--gres=gpu:a100:1", True),
        ("--gres=tmp:10G,gpu", True),
        ("--gpus-per-node=1", True),
        ("--mail-type=END", False),
        ("--comment=gpu", False),
        ("--gres=tmp:10G", False),
        ("--gpus=0", False),
    ],
)
def test_only_an_option_that_asks_for_a_gpu_counts_as_one(option, is_gpu, tmp_path, monkeypatch):
    monkeypatch.setattr("shutil.which", lambda name: name)
    settings = load_slurm_settings({"options": [option]})
    todo = [checked_task("run", tiny_case(**{"solver.seed": seed}), tmp_path) for seed in (1, 2)]
    assert len(arrays.deal(settings, todo, "auto")) == (1 if is_gpu else 2)
    with nullcontext() if is_gpu else pytest.raises(InputError, match="needs a GPU"):
        arrays.check_submission(settings, todo, tmp_path, "cuda")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"time": 60}, "nearest valid one is time_min"),
        ({"time_min": 2}, "give at least 4"),
        ({"partition": "two\nlines"}, "partition"),
        ({"options": ["exclusive"]}, "options"),
    ],
)
def test_bad_settings_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        load_slurm_settings(settings)


def test_without_slurm_nothing_is_written(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(InputError, match="sbatch was not found"):
        sweep(write_study(tmp_path, "seeds = 2"), out=tmp_path / "out", slurm={})
    assert not (tmp_path / "out").exists()
