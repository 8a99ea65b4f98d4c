"""Fine shot in the default drum: memory, and not a fixed count, sets the limit."""

import pytest

from dem.engines import resolve_engine
from experiments import InputError, load_case, model, run, size, sweep, sweep_cost
from experiments.batch import local
from experiments.batch.cases import checked_task
from experiments.batch.launch import run_launch
from experiments.batch.task import is_settled
from experiments.results.failure import read_failure
from experiments.running import memory
from experiments.running.job import check_job
from experiments.running.signals import StopRequest
from tests.experiments.batch.helpers import tiny_case

SHOT = {"balls.diameter_mm": 0.3}
ONE_CHAMBER = SHOT | {"solver.chambers": 1}
SEEDS = {"sweep": {"seeds": 6}}


@pytest.fixture
def free_gb(monkeypatch):
    def choose(amount):
        for module in (memory, local):
            monkeypatch.setattr(module, "free_memory", lambda: amount * 1e9)

    return choose


def test_a_large_machine_takes_the_whole_drum_of_shot(free_gb):
    free_gb(64)
    check_job("run", load_case(None, SHOT))


@pytest.mark.parametrize(
    ("free", "settings", "remedy"),
    [
        (8, {}, "set solver.chambers = 1, which takes 4,553,"),
        (2, {}, "clutch-dem extrapolate"),
        (8, {"rotor.vane_tip_gap_mm": 2}, "clutch-dem extrapolate"),
    ],
)
def test_a_small_one_names_the_need_what_is_free_and_a_remedy(free_gb, tmp_path, free, settings, remedy):
    free_gb(free)
    message = rf"27,32\d,\d+ balls need about \d\d\.\d GB but {free} GB is free: .*more memory.*{remedy}"
    with pytest.raises(InputError, match=message):
        run(None, SHOT | settings, out=tmp_path / "out")
    with pytest.raises(InputError, match=message):
        sweep(SEEDS, SHOT | settings, out=tmp_path / "out")
    assert remedy in sweep_cost(SEEDS, SHOT | settings, out=tmp_path / "out").cautions()[0]
    assert not (tmp_path / "out").exists()


def test_32_bit_indices_set_a_limit_on_any_machine(free_gb, tmp_path):
    free_gb(1e4)
    with pytest.raises(InputError, match=r"100,000,000 that 32-bit indices allow: set solver\.chambers = 1"):
        sweep_cost(SEEDS, {"balls.diameter_mm": 0.15}, out=tmp_path)
    with pytest.raises(InputError, match="32-bit indices allow: use fewer balls"):
        check_job("pack", load_case(None, {"balls.diameter_mm": 0.15}))
    with pytest.raises(InputError, match="20,000,000 that the 32-bit indices of the engine cuda"):
        resolve_engine("cuda", 27_000_000)


def test_what_simulates_nothing_takes_any_shot(free_gb):
    free_gb(0.1)
    assert 15 < model(None, SHOT).torque("equilibrium").total < 30
    assert size(None, {"balls.diameter_mm": 0.1}).summary["balls"] > 100_000_000


def test_slurm_is_planned_by_the_jobs_memory(free_gb, tmp_path):
    def plan(**slurm):
        return sweep_cost(
            SEEDS, ONE_CHAMBER | {"solver.samples_per_revolution": 720}, out=tmp_path, slurm=slurm
        )

    free_gb(0.1)
    for enough in ({"memory_gb": 9}, {"cpus": 4, "options": ["--mem-per-cpu=3G"]}, {"options": ["--mem=0"]}):
        assert not plan(**enough).cautions()
    for short in (
        {"memory_gb": 2},
        {"cpus": 2, "options": ["--mem-per-cpu=1024"]},
        {"options": ["--mem=2g"]},
    ):
        with pytest.raises(InputError, match=r"give each task 2 GB, .* set memory_gb = \d"):
            plan(**short)
    assert "set memory_gb = " in plan().cautions()[0]


def test_slurm_is_told_of_samples_too_long_to_stop_between(tmp_path):
    def cautions(settings):
        return sweep_cost(
            SEEDS, ONE_CHAMBER | settings, out=tmp_path, slurm={"memory_gb": 9, "cpus": 2}
        ).cautions()

    (warning,) = cautions({})
    advised = int(warning.partition("solver.samples_per_revolution = ")[2].partition(",")[0])
    assert not cautions({"solver.samples_per_revolution": advised})


def test_a_node_that_is_too_small_refuses_the_case_and_leaves_it_for_another(free_gb, tmp_path):
    task = checked_task("run", tiny_case(), tmp_path)
    free_gb(0)
    run_launch([task], "numba", 1, StopRequest())
    assert "0 GB is free" in read_failure(task.folder).reason
    assert not is_settled(task.folder)
