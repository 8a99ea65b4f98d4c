"""Fills and speeds far from the published clutch's."""

import numpy as np
import pytest

from dem.errors import InputError
from experiments import balance, load_case, size
from experiments.batch.naming import case_name
from experiments.machine.fit import check_clutch
from experiments.running.job import fill_rig
from experiments.running.lifecycle import run_rig
from packing.measures import contact_counts
from tests.experiments.batch.helpers import TINY, stored_bits, tiny_case


def simulate(folder, settings, kind="run"):
    return run_rig(kind, tiny_case(**settings), out=folder, engine="numba", threads=1)


def mix(diameters, shares):
    return {"balls.diameter_mm": diameters, "balls.mass_shares": shares}


@pytest.mark.parametrize("kind", ["run", "pack"])
@pytest.mark.parametrize(
    ("table", "without"),
    [
        (mix([400, 8, 7, 6, 0.1], [0, 3, 0, 1, 0]), mix([8, 6], [3, 1])),
        (mix([9, 8, 7], [0, 100, 0]), {"balls.diameter_mm": 8}),
        (mix([9, 8, 7], [0, 50, 50]), {"balls.diameter_mm": [8, 7]}),
    ],
)
def test_empty_sieves_change_neither_the_fill_nor_the_name(kind, table, without):
    cases = [tiny_case(**settings, **{"packing.gap_factor": 0.5}) for settings in (table, without)]
    assert case_name(kind, cases[0]) == case_name(kind, cases[1])
    (one, first), (other, second) = (fill_rig(kind, case) for case in cases)
    assert np.array_equal(first.position, second.position) and one.system.ball_law == other.system.ball_law


def test_empty_sieves_change_no_bit_of_a_result(tmp_path):
    simulate(tmp_path / "table", mix([10, 8, 6, 4], [0, 3, 1, 0]))
    simulate(tmp_path / "without", mix([8, 6], [3, 1]))
    assert stored_bits(tmp_path / "table/result.h5") == stored_bits(tmp_path / "without/result.h5")


def test_a_size_too_rare_for_one_ball_leaves_its_mass_to_the_others(tmp_path):
    summary = simulate(tmp_path, mix([60, 14, 6], [0.1, 10, 90])).summary
    assert summary["mass_kg"] == pytest.approx(0.15, rel=0.01)
    assert "balls of 14, 60 mm" in summary["warnings"][0]
    with pytest.raises(InputError, match="less than one ball of each size"):
        check_clutch(tiny_case(**mix([6, 16], [70, 30]), **{"balls.mass_kg": 0.05}))


def test_a_laser_analysers_long_table_fills():
    diameters = np.geomspace(0.05, 50, 100)
    shares = np.round(10 * np.exp(-8 * np.log(diameters / 6) ** 2), 2)
    case = load_case(None, mix(diameters.tolist(), shares.tolist()))
    check_clutch(case)
    assert fill_rig("run", case)[0].system.mass.sum() == pytest.approx(3.032, rel=0.01)
    assert size(case).summary["mass_kg"] == pytest.approx(size().summary["mass_kg"], rel=0.1)


@pytest.mark.parametrize("fines", [0.02, 0.08])
def test_a_size_ratio_of_ten_is_filled_without_overlap(fines):
    case = tiny_case(**mix([1, 10], [fines, 1 - fines]))
    check_clutch(case)
    rig, state = fill_rig("run", case)
    assert rig.system.radius.max() == pytest.approx(10 * rig.system.radius.min())
    assert not contact_counts(state.position, rig.system.radius, rig.system.chamber).any()


@pytest.mark.parametrize("key", ["mass_shares", "chamber_masses_kg"])
def test_a_fill_of_nothing_is_refused(key):
    with pytest.raises(InputError, match=f"balls.{key} holds only zeros"):
        load_case(None, {"rotor.vanes": 2, "balls.diameter_mm": [4, 6], f"balls.{key}": [0, 0]})


def test_an_empty_chamber_takes_away_its_own_torque_and_no_more(tmp_path):
    full = simulate(tmp_path / "full", {})
    emptied = simulate(
        tmp_path / "emptied", {"balls.chamber_masses_kg": [0.05, 0.05, 0], "balls.mass_kg": 0.1}
    )
    torque = emptied.series["wall_torque"][..., :3].sum(axis=2)
    assert not torque[:, 2].any() and not emptied.series["pair_heat"][:, 2].any()
    assert torque[0, :2] == pytest.approx(full.series["wall_torque"][0, :2, :3].sum(axis=1), rel=1e-6)
    student = 12.706  # closed-form, one degree of freedom
    assert emptied.summary["torque_ci95_nm"]["total"] == pytest.approx(
        student * np.ptp(torque[-1, :2]), rel=1e-3
    )


@pytest.mark.parametrize("kind", ["run", "breakaway"])
def test_a_single_filled_chamber_has_no_interval(kind, tmp_path):
    alone = {
        "balls.chamber_masses_kg": [0, 0.05, 0],
        "balls.mass_kg": 0.05,
        "transient.loading_revolutions": 1,
    }
    result = simulate(tmp_path, alone, kind)
    assert result.summary["interval_samples"] == 1 and "+/-" not in str(result)
    assert result.figure().axes


def test_balance_sees_an_empty_chamber(tmp_path):
    settings = TINY | {"balls.chamber_masses_kg": [0.05, 0.05, 0], "balls.mass_kg": 0.1}
    by_model, by_dem = (balance(None, settings, model=m, runs=tmp_path).summary for m in ("continuum", "dem"))
    assert by_dem["chamber_masses_kg"] == pytest.approx([0.05, 0.05, 0], abs=0.001)
    assert by_dem["static_g_mm"] == pytest.approx(by_model["static_g_mm"], rel=0.2)


def test_zero_torque_is_steady_after_the_shortest_waits(tmp_path):
    waits = {"solver.run_in_revolutions": "auto", "solver.revolutions": "auto"}
    summary = simulate(tmp_path, {"contact.friction": 0, "contact.rolling_friction": 0, **waits}).summary
    assert (summary["steady"], summary["revolutions"]) == (True, 12)
    assert summary["torque_nm"]["total"] == pytest.approx(0, abs=1e-12)


def test_a_tumbling_bed_has_no_porosity_and_says_why(tmp_path):
    result = simulate(tmp_path, {"drive.speed_rpm": 30, "drive.slip": 1})
    assert result.summary["gravity_rules"] and result.summary["porosity"] is None
    assert "gravity rules at 30 rpm" in str(result)
