"""`solver.chambers`. With no gravity and a fixed fill, a chamber that is copied round is the whole clutch."""

import math

import numpy as np
import pytest

from dem.errors import InputError
from dem.system import State
from experiments import (
    Recording,
    analyse,
    balance,
    calibrate,
    export_run,
    load_case,
    load_result,
    size,
    startup,
)
from experiments.analysis.pressure import pressure_map
from experiments.analysis.wear import WearHistory
from experiments.batch.naming import case_name
from experiments.case.sections import leaves
from experiments.machine.geometry import turned
from experiments.rigs import clutch
from experiments.running.job import check_job
from experiments.running.lifecycle import resume_run, run_rig
from experiments.running.signals import Interrupted
from tests.experiments.batch.helpers import stored_bits, tiny_case

ONE = {"solver.chambers": 1}
# Short and calm, so that rounding in the turned copies has no time to grow.
CALM = {"drive.gravity_m_s2": 0, "drive.slip": 1, "contact.restitution": 0.1, "oil.viscosity_pa_s": 0.5}


def simulate(folder, settings, **options):
    return run_rig("run", tiny_case(**settings), out=folder, engine="numba", threads=1, **options)


@pytest.fixture(scope="module")
def one(tmp_path_factory):
    return simulate(tmp_path_factory.mktemp("one"), CALM | ONE)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    """Every chamber starts from a turned copy of the first one's fill."""
    system, state = clutch.filled_clutch(tiny_case(**CALM | ONE))

    def copied(case):
        chamber = np.repeat(np.arange(3, dtype=np.int32), len(system.radius))
        position = np.vstack([turned(state.position, math.tau * number / 3) for number in range(3)])
        return clutch.clutch_system(case, np.tile(system.radius, 3), chamber), State.at_rest(position)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(clutch, "filled_clutch", copied)
        return simulate(tmp_path_factory.mktemp("whole"), CALM)


def test_every_finding_is_the_whole_clutchs(one, whole):
    found, right = dict(leaves(one.summary)), dict(leaves(whole.summary))
    assert (found.pop("simulated_chambers"), found.pop("simulated_balls")) == (1, right["balls"] / 3)
    assert (found["interval_samples"], found["torque_ci95_nm.total"]) == (1, None)
    assert found.keys() == right.keys()
    numbers = [key for key, value in found.items() if isinstance(value, int | float)]
    for key in set(numbers) - {"interval_samples", "ball_steps_per_s"}:
        assert found[key] == pytest.approx(right[key], rel=1e-3, abs=1e-9), key
    assert "1 of 3 chambers" in str(one)


def test_so_are_the_series_the_plot_and_the_export(one, whole, tmp_path):
    stored = load_result(one.folder)
    torque, right = (result.table()["inner_torque_nm"].to_numpy() for result in (stored, whole))
    assert torque == pytest.approx(right, rel=1e-3)
    assert stored.table(chamber=1)["inner_torque_nm"].to_numpy() == pytest.approx(right / 3, rel=1e-3)
    curve, right_curve = (result.figure().axes[0].lines[0].get_ydata() for result in (stored, whole))
    assert curve == pytest.approx(right_curve, rel=1e-3)
    (file,) = (path for path in export_run(one.folder, "csv", out=tmp_path) if "series" in path.name)
    exported = np.genfromtxt(file, delimiter=",", names=True, usecols="inner_torque_nm")
    assert exported["inner_torque_nm"] == pytest.approx(right, rel=1e-3)


def test_the_drum_wears_under_every_chamber_and_the_rest_is_mapped_where_it_was_simulated(one, whole):
    for wall, chamber in (("inner", None), ("vanes", 1)):
        worn = WearHistory(Recording(one), wall).between().depth
        right = WearHistory(Recording(whole, chamber), wall).between().depth
        assert worn.values == pytest.approx(right.values, rel=1e-2, abs=1e-4 * right.values.max())
    pressure, right = (pressure_map(run, "inner") for run in (Recording(one), Recording(whole, 1)))
    assert (pressure.span, pressure.note) == (right.span, right.note)
    assert pressure.total == pytest.approx(right.total, rel=1e-2)
    fields, right = analyse(one).summary, analyse(whole).summary
    assert fields["chambers"] == 1
    assert fields["stress_ratio"] == pytest.approx(right["stress_ratio"], rel=1e-2)
    with pytest.raises(InputError, match="chamber 2 was not simulated"):
        Recording(one, 2)


def test_two_chambers_give_students_interval_for_the_whole(tmp_path):
    result = simulate(tmp_path, {"solver.chambers": 2})
    first, second, third = 3 * result.series["wall_torque"][-1, :, :3].sum(axis=1)
    assert third == 0
    assert result.summary["torque_nm"]["total"] == pytest.approx((first + second) / 2)
    student = 12.706  # closed-form, one degree of freedom
    assert result.summary["torque_ci95_nm"]["total"] == pytest.approx(student * abs(first - second) / 2, 1e-4)


def test_a_precision_adds_single_chambers_and_resumes_exactly(tmp_path):
    settings = ONE | {"solver.precision": 0.01, "solver.max_fills": 3}
    summary = simulate(tmp_path / "unbroken", settings).summary
    assert (summary["interval_samples"], summary["simulated_chambers"]) == (3, 1)
    assert summary["torque_nm"]["total"] == pytest.approx(np.mean(summary["precision"]["torque_by_fill_nm"]))

    def stop(activity, fraction):
        if activity == "at slip, fill 2":
            raise Interrupted(2, "")

    with pytest.raises(Interrupted):
        simulate(tmp_path / "cut", settings, progress=stop)
    resume_run(tmp_path / "cut", threads=1)
    assert stored_bits(tmp_path / "cut/result.h5") == stored_bits(tmp_path / "unbroken/result.h5")


def test_heat_is_averaged_over_whole_turns_so_that_gravity_cancels(tmp_path):
    settings = ONE | {"drive.speed_rpm": 300, "drive.slip": 1, "solver.revolutions": 3}
    result = simulate(tmp_path, settings)
    last_turn = 3 * result.series["wall_heat"][-4:, 0, 0].sum() / 0.2
    assert result.summary["friction_power_w"]["inner"] == pytest.approx(last_turn)


@pytest.mark.parametrize(
    ("kind", "settings", "cause"),
    [
        ("run", {"solver.chambers": 7}, "give at most 6"),
        ("run", {"solver.chambers": 2, "rotor.vanes": 0}, "give at most 1"),
        ("run", {"rotor.vane_tip_gap_mm": 8}, "do not seal"),
        ("run", {"balls.chamber_masses_kg": [0.5] * 5 + [0.4]}, "unequally"),
        ("run", {"drive.input": "drum", "drive.slip": 1}, "turns too slowly"),
        ("run", {"drive.input": "drum", "drive.slip": 0.3}, "turns too slowly"),
        *((kind, {}, "free shaft") for kind in ("start", "jam", "breakaway")),
    ],
)
def test_chambers_that_differ_or_share_a_free_shaft_are_refused(kind, settings, cause):
    with pytest.raises(InputError, match=rf"solver\.chambers.*{cause}"):
        check_job(kind, load_case(None, ONE | settings))


@pytest.mark.parametrize(
    "settings",
    [
        {"drive.input": "drum"},
        {"drive.input": "drum", "drive.slip": 1, "drive.gravity_m_s2": 0},
        {"rotor.vane_sweep_deg": 20, "rotor.vane_bend_radius_mm": 100},
        {"balls.chamber_masses_kg": [0.5] * 6},
        {"solver.chambers": 6, "rotor.vane_tip_gap_mm": 8},
    ],
)
def test_like_chambers_are_taken(settings):
    check_job("run", load_case(None, ONE | settings))


def test_no_bed_is_taken_from_a_part_or_for_one(one, whole):
    with pytest.raises(InputError, match="only part of a bed"):
        tiny_case(**{"balls.bed": str(one.folder)})
    with pytest.raises(InputError, match="its own balls"):
        check_job("run", tiny_case(**ONE, **{"balls.bed": str(whole.folder)}))


def test_design_tools_take_one_chamber_or_refuse_before_any_run(tmp_path):
    with pytest.raises(InputError, match="an unbalance"):
        balance(None, ONE, model="dem", runs=tmp_path)
    with pytest.raises(InputError, match="free shaft"):
        startup(None, ONE | {"contact.static_friction": 0.15}, model="dem", runs=tmp_path)
    table = tmp_path / "rig.csv"
    table.write_text("diameter_mm,mass_kg,speed_rpm,torque_nm\n8,3.032,832,19\n")
    with pytest.raises(InputError, match="no scatter"):
        calibrate(table, None, ONE, model="dem", out=tmp_path / "fit")
    assert list(tmp_path.iterdir()) == [table]
    assert size(None, ONE).summary["mass_kg"] == size().summary["mass_kg"]


def test_only_a_true_part_has_a_name_of_its_own():
    def name(kind, chambers):
        return case_name(kind, load_case(None, {"solver.chambers": chambers}))

    assert name("run", None) == name("run", 6) != name("run", 1)
    assert name("pack", None) == name("pack", 1)
