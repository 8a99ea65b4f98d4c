import math

import numpy as np
import pytest

from dem.errors import SimulationError
from experiments import load_result, run
from experiments.studies.validation.plan import peer_torque_settings
from validation.published import SOLVER_TORQUES

SMALL = {"balls.diameter_mm": 8, "drum.width_mm": 26, "balls.mass_kg": 0.9, "output.frames_per_revolution": 0}
BRIEF = {**SMALL, "solver.run_in_revolutions": 0.25, "solver.revolutions": 0.25}


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return run(settings=SMALL, out=tmp_path_factory.mktemp("run"), engine="numba")


def test_the_phases_follow_the_real_test(result):
    series, speed = result.series, 832 * math.pi / 30
    phases = np.array(result.phases)[series["phase"]]
    assert list(dict.fromkeys(phases)) == ["spin-up", "run-in", "slip change", "at slip"]
    assert series["rotor_speed"][phases != "spin-up"] == pytest.approx(speed)
    assert series["drum_speed"][phases == "run-in"] == pytest.approx(0)
    assert series["drum_speed"][phases == "at slip"] == pytest.approx(0.99 * speed)
    assert result.summary["steady"]


def test_drum_and_vanes_balance(result):
    torque = result.summary["torque_nm"]
    assert torque["inner"] + torque["sides"] == pytest.approx(torque["total"])
    assert torque["vanes"] == pytest.approx(torque["total"], rel=0.01)


def test_the_inner_wall_carries_nearly_the_sliding_friction_of_its_load(result):
    window = round(12 * result.summary["averaged_revolutions"])
    pressing = result.series["wall_normal_force"][-window:, :, 0].sum(axis=1).mean()
    most = pressing * (0.1 * 0.09 + 0.01 * 0.004)  # closed-form: sliding at arm R, rolling at arm r
    assert 0.8 * most < result.summary["torque_nm"]["inner"] <= most


def test_work_is_heat_plus_stored_energy(result):
    energy = result.summary["energy_j"]
    assert abs(energy["residual"]) < 0.005 * energy["work"]


def test_the_automatic_stiffness_meets_its_aim_in_the_published_drum(tmp_path):
    settings = {"balls.diameter_mm": 8, "solver.run_in_revolutions": 1.5, "solver.revolutions": 0.5}
    pairs, _ = run(settings={**settings, "output.frames_per_revolution": 0}, out=tmp_path).contacts()
    assert pairs.overlap.mean() / 0.008 == pytest.approx(0.002, rel=0.3)


def test_the_interval_comes_from_the_chambers(result):
    window = round(12 * result.summary["averaged_revolutions"])
    chambers = result.series["wall_torque"][-window:, :, :3].sum(axis=2).mean(axis=0)
    student = 2.5706  # closed-form, five degrees of freedom
    expected = student * chambers.std(ddof=1) * math.sqrt(6)
    assert result.summary["torque_ci95_nm"]["total"] == pytest.approx(expected, rel=1e-4)


def test_the_folder_holds_the_whole_result(result):
    stored = load_result(result.folder)
    assert (stored.case, stored.summary) == (result.case, result.summary)
    assert np.array_equal(stored.state.position, result.state.position)
    assert (result.folder / "torque.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("cut", [BRIEF, {**SMALL, "drive.slip": 1, "solver.max_revolutions": 1}])
def test_a_run_cut_short_says_that_it_is_not_steady(cut, tmp_path):
    assert not run(settings=cut, out=tmp_path).summary["steady"]


def test_threads_change_no_bit_and_seeds_do(tmp_path):
    one, two, other = (
        run(
            settings={**BRIEF, "solver.seed": seed},
            out=tmp_path / f"{seed}-{threads}",
            engine="numba",
            threads=threads,
        )
        for seed, threads in ((1, 1), (1, 2), (2, 2))
    )
    assert np.array_equal(one.series["wall_torque"], two.series["wall_torque"])
    assert one.summary["torque_nm"] != other.summary["torque_nm"]


@pytest.mark.parametrize(
    "settings",
    [
        {"rotor.vanes": 2},
        {"balls.diameter_mm": [6, 10], "balls.mass_shares": [1, 2]},
        {"balls.mass_kg": 2.1},
        {"balls.mass_kg": 0.013},
        {"contact.restitution": 0.01},
        {"contact.restitution": 0.9, "contact.friction": 0.6},
        {"drive.slip": 0},
    ],
    ids=str,
)
def test_unusual_cases_run_and_keep_their_energy_budget(settings, tmp_path):
    energy = run(settings={**BRIEF, **settings}, out=tmp_path).summary["energy_j"]
    assert abs(energy["residual"]) < 0.02 * max(abs(energy["work"]), energy["heat"])


def test_the_residual_of_a_tumbling_bed_shrinks_with_the_step(tmp_path):
    tumbling = {**BRIEF, "drive.speed_rpm": 60}
    coarse, fine = (
        run(settings={**tumbling, "solver.time_step_scale": scale}, out=tmp_path / str(scale)).summary[
            "energy_j"
        ]
        for scale in (1, 0.25)
    )
    assert abs(fine["residual"]) < min(0.4 * abs(coarse["residual"]), 0.01 * fine["work"])


@pytest.mark.parametrize(
    ("settings", "cause"),
    [({"solver.time_step_scale": 4}, "time step"), ({"solver.stiffness_scale": 1e-5}, "overlap")],
)
def test_a_run_that_goes_wrong_names_the_cause_and_leaves_no_result(settings, cause, tmp_path):
    with pytest.raises(SimulationError, match=cause):
        run(settings={**BRIEF, **settings}, out=tmp_path)
    assert not (tmp_path / "result.h5").exists()


@pytest.mark.slow
@pytest.mark.parametrize("row", SOLVER_TORQUES, ids=lambda row: f"{row.diameter}-{row.mass}-{row.total}")
def test_torques_agree_with_another_solver(row, tmp_path, request):
    if (row.diameter, row.slip) == (0.008, 0.01):
        request.applymarker(pytest.mark.xfail(reason="the missed target of docs/validation.md", strict=False))
    settings = peer_torque_settings(row) | {"output.frames_per_revolution": 0}
    torque = run(settings=settings, out=tmp_path).summary["torque_nm"]
    if row.mass > 3:
        assert torque["total"] == pytest.approx(row.total, rel=0.07)
        assert torque["sides"] == pytest.approx(row.sides, rel=0.25)
    elif row.total > 0.3:
        assert torque["total"] == pytest.approx(row.total, rel=0.25)
    else:
        assert abs(torque["total"]) < 0.3
    assert torque["vanes"] == pytest.approx(torque["total"], rel=0.01, abs=0.003)
