"""Numerics that prove wrong are corrected, repeatably; a user's own are named; a jam is a jam."""

import shutil

import pytest

from dem.errors import JamError, SimulationError
from dem.machine import has_gpu
from experiments import load_result
from experiments.rigs import RIGS, clutch, ring
from experiments.running.job import Job, fill_rig
from experiments.running.lifecycle import resume_run, run_rig
from experiments.running.runner import run_jobs
from tests.experiments.batch.helpers import stored_bits, tiny_case

FINES = {"balls.diameter_mm": [2.5, 10], "balls.mass_shares": [0.01, 0.99], "solver.revolutions": 1}
BRIEF = {
    "transient.max_time_s": 0.05,
    "transient.loading_revolutions": 1,
    "packing.gap_factor": 0.5,
    "packing.pours": 1,
}


def simulate(folder, settings, kind="run", **options):
    return run_rig(kind, tiny_case(**settings), out=folder, **{"engine": "numba", "threads": 1, **options})


def arrays(path):
    return {name: bits for name, bits in stored_bits(path).items() if name != "summary"}


def files(folder):
    return {path.relative_to(folder): stored_bits(path) for path in folder.rglob("*.h5")}


@pytest.fixture
def too_soft(monkeypatch):
    """A first guess that is a thousand times too soft."""
    for module in (clutch, ring):

        def guess(case, right=module.stiffness_scale):
            return right(case) / (1000 if case.solver.stiffness_scale == "auto" else 1)

        monkeypatch.setattr(module, "stiffness_scale", guess)


def test_a_corrected_run_says_so_and_is_the_run_that_its_values_give(tmp_path):
    result = simulate(tmp_path / "auto", FINES)
    summary = result.summary
    last = summary["corrections"][-1]
    assert summary["largest_overlap"] < 0.1
    assert summary["stiffness_scale"] == last["stiffness_scale"] > clutch.stiffness_scale(result.case)
    assert load_result(result.folder).case.solver.stiffness_scale == "auto"
    assert last["cause"] in str(result) and "began again" in str(result)
    by_hand = {f"solver.{key}": last[key] for key in ("stiffness_scale", "time_step_scale")}
    assert simulate(tmp_path / "set", FINES | by_hand).summary["corrections"] == []
    assert arrays(tmp_path / "set/result.h5") == arrays(tmp_path / "auto/result.h5")


@pytest.mark.parametrize("kind", RIGS)
def test_every_rig_recovers_from_a_guess_that_is_far_too_soft(kind, too_soft, tmp_path):
    summary = simulate(tmp_path, BRIEF, kind).summary
    assert summary["corrections"] and summary["largest_overlap"] < 0.1


def test_an_unstable_automatic_step_is_shortened_and_a_fixed_stiffness_is_kept(tmp_path, monkeypatch):
    monkeypatch.setattr("experiments.rigs.rig.safe_time_step", lambda system, rate: 2.5 / rate)
    summary = simulate(tmp_path, {"solver.stiffness_scale": 0.001}).summary
    assert summary["corrections"][-1]["time_step_scale"] < 1
    assert {correction["stiffness_scale"] for correction in summary["corrections"]} == {0.001}
    with pytest.raises(SimulationError, match=r"solver.time_step_scale = 0.9 .*try 0\.\d"):
        simulate(tmp_path / "fixed", {"solver.stiffness_scale": 0.001, "solver.time_step_scale": 0.9})


def test_a_fixed_stiffness_is_named_with_a_value_that_works(tmp_path):
    soft = clutch.stiffness_scale(tiny_case(**FINES))
    with pytest.raises(SimulationError, match=rf"overlap.*solver.stiffness_scale = {soft:g} .*try") as raised:
        simulate(tmp_path / "soft", FINES | {"solver.stiffness_scale": soft})
    advised = float(str(raised.value).split("try ")[1].split(",")[0])
    assert simulate(tmp_path / "advised", FINES | {"solver.stiffness_scale": advised}).summary


def test_a_step_that_the_user_lengthened_is_named(tmp_path):
    with pytest.raises(SimulationError, match=r"solver.time_step_scale = 4 .*try 1,"):
        simulate(tmp_path, {"solver.time_step_scale": 4})


@pytest.mark.parametrize("stiffness", ["auto", 1])
def test_a_bed_that_is_crushed_at_the_real_modulus_has_jammed(stiffness, tmp_path):
    with pytest.raises(JamError, match="the bed has jammed"):
        simulate(tmp_path, {"contact.friction": 1.5, "drive.slip": 1, "solver.stiffness_scale": stiffness})


def test_a_soft_material_is_not_taken_for_a_jam(tmp_path):
    summary = simulate(tmp_path / "rubber", {"material.youngs_modulus_gpa": 1e-3}).summary
    assert summary["largest_overlap"] > 0.1 and "Hertz" in summary["warnings"][-1]
    with pytest.raises(SimulationError, match=r"material.youngs_modulus_gpa = 0.0001 are too soft"):
        simulate(tmp_path / "jelly", {"material.youngs_modulus_gpa": 1e-4, "drive.speed_rpm": 3000})


@pytest.mark.parametrize("checkpoint_interval_s", [0, 1000])
def test_a_kill_at_any_point_of_corrections_and_fills_ends_on_the_same_files(
    checkpoint_interval_s, too_soft, tmp_path
):
    whole, copies = tmp_path / "whole", []

    def kill_a_copy(activity, fraction):
        if (whole / "checkpoint.h5").exists():
            copies.append(shutil.copytree(whole, tmp_path / str(len(copies)), ignore=lambda *_: [".lock"]))

    settings = {"drive.slip": 1, "solver.precision": 0.01, "solver.max_fills": 2}
    output = {"output.frames_per_revolution": 1, "output.checkpoint_interval_s": checkpoint_interval_s}
    summary = simulate(whole, settings | output, progress=kill_a_copy).summary
    assert summary["corrections"] and summary["precision"]["fills"] == 2
    expected = files(whole)
    for copy in copies[bool(checkpoint_interval_s) :: 3]:
        resume_run(copy, threads=1)
        assert files(copy) == expected


def test_the_frames_of_an_earlier_try_are_removed(tmp_path):
    stale = tmp_path / "frames" / "00009999.h5"

    def leave_a_frame(activity, fraction):
        if "try" not in activity and stale.parent.exists():
            stale.touch()

    result = simulate(tmp_path, FINES | {"output.frames_per_revolution": 1}, progress=leave_a_frame)
    assert result.summary["corrections"] and not stale.exists()


def test_jobs_that_begin_again_change_no_bit_of_the_others_in_their_batch(engine, tmp_path):
    if engine == "vulkan" and not has_gpu():
        pytest.skip("whole runs take many minutes on a software Vulkan device")
    precise, jammed = {"solver.precision": 0.01, "solver.max_fills": 2}, {"contact.friction": 1.5}
    emptied = {"balls.chamber_masses_kg": [0, 0.05, 0], "balls.mass_kg": 0.05, "drive.slip": 1}
    soft = {"material.youngs_modulus_gpa": 1e-3}
    cases = [
        tiny_case(**settings) for settings in ({"solver.revolutions": 2}, precise, emptied, soft, jammed)
    ]

    def run_as(name, numbers):
        folders = [tmp_path / f"{name}-{number}" for number in numbers]
        for folder in folders:
            folder.mkdir()
        jobs = [Job(*fill_rig("run", cases[n]), folder) for n, folder in zip(numbers, folders, strict=True)]
        return run_jobs(jobs, engine, 1)

    *finished, failed = run_as("batch", range(len(cases)))
    assert isinstance(failed, JamError)
    for number, together in enumerate(finished):
        (alone,) = run_as("alone", [number])
        assert stored_bits(together.folder / "result.h5") == stored_bits(alone.folder / "result.h5")
