import signal

import numpy as np
import pytest

from experiments import Interrupted, load_result, resume, run
from experiments.case import load_case
from experiments.results.result import save_result
from experiments.rigs.frozen_bed import has_settled, may_freeze, slides_on
from experiments.rigs.torque_test import TorqueTest

TURN = 12
DEEP = {"drum.width_mm": 42, "balls.diameter_mm": 8, "balls.mass_kg": 2.1, "output.frames_per_revolution": 0}
HOW = {"engine": "numba", "threads": 1}


def torque(*levels, swing=0.0):
    """Made up: a level for each revolution, and gravity's swing."""
    return np.repeat(levels, TURN) + swing * np.sin(np.arange(len(levels) * TURN) * 2 * np.pi / TURN)


def stop_at(phase):
    return lambda activity, _: activity == phase and signal.raise_signal(signal.SIGINT)


def revolutions(result):
    return np.bincount(result.series["phase"]) / TURN


@pytest.mark.parametrize(
    "settings",
    [
        {"balls.mass_kg": 2.4},
        {"balls.diameter_mm": 8},
        {"balls.chamber_masses_kg": [0.6, 0.6, 0.6, 0.6, 0.6, 0.2]},
        {"contact.wall_friction": 0.3},
        {"oil.viscosity_pa_s": 0.1},
        {"drive.speed_rpm": 150},
        {"rotor.vane_tip_gap_mm": 12},
        {"solver.precision": 0.01},
        {"solver.revolutions": 6},
        {"solver.run_in_revolutions": 6},
    ],
    ids=str,
)
def test_thin_rough_oiled_slow_and_open_beds_and_given_lengths_get_the_whole_test(settings):
    assert may_freeze(load_case(None, {}))
    assert not may_freeze(load_case(None, settings))


@pytest.mark.parametrize(
    ("levels", "settled"),
    [((102, 100), True), ((104, 100), False), ((110, 101, 100), False), ((0, 0), False)],
)
def test_a_run_in_has_settled_only_if_it_has_moved_little(levels, settled):
    assert has_settled(torque(*levels), TURN) == settled


@pytest.mark.parametrize(("levels", "slides"), [((99, 99), True), ((99, 100), False), ((90, 90), False)])
def test_at_slip_the_torque_must_stay_and_repeat_whatever_gravity_adds(levels, slides):
    assert slides_on(torque(100, swing=20), torque(*levels, swing=20)[:15], TURN) == slides


@pytest.fixture(scope="module")
def brief(tmp_path_factory):
    return run(settings=DEEP, out=tmp_path_factory.mktemp("brief"), **HOW)


def test_a_frozen_bed_is_averaged_over_one_whole_revolution_of_a_short_test(brief):
    summary = brief.summary
    assert summary["steady"] and summary["averaged_revolutions"] == 1
    assert TorqueTest.size(brief.case)[2] <= summary["revolutions"] < 8
    last = brief.series["wall_torque"][-TURN:, :, :3].sum(axis=(1, 2))
    assert summary["torque_nm"]["total"] == pytest.approx(last.mean())


def test_a_short_test_resumes_to_the_same_bits(brief, tmp_path):
    with pytest.raises(Interrupted):
        run(settings=DEEP, out=tmp_path, progress=stop_at("slip change"), **HOW)
    assert np.array_equal(resume(tmp_path, **HOW).series["wall_torque"], brief.series["wall_torque"])


def test_a_checkpoint_without_the_mark_gets_the_whole_test_and_the_same_torque(brief, tmp_path):
    with pytest.raises(Interrupted):
        run(settings=DEEP, out=tmp_path, progress=stop_at("spin-up"), **HOW)
    checkpoint = load_result(tmp_path, unfinished=True)
    del checkpoint.memory["brief"]
    save_result(checkpoint)
    whole = resume(tmp_path, **HOW)
    assert min(revolutions(whole)[[1, 3]]) >= 5 and whole.summary["averaged_revolutions"] >= 4
    gap = abs(brief.summary["torque_nm"]["total"] - whole.summary["torque_nm"]["total"])
    assert gap < whole.summary["torque_ci95_nm"]["total"]


def test_a_torque_that_changes_with_the_slip_gets_the_whole_wait(tmp_path):
    falling = {"contact.friction_table": [[0, 0.12], [2, 0.08]]}
    result = run(settings=DEEP | falling, out=tmp_path, **HOW)
    assert revolutions(result)[3] >= 5 and result.summary["averaged_revolutions"] >= 4
