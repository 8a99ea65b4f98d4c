"""The design commands against DEM, on a tiny clutch."""

import pytest

from experiments import balance, load_case, load_result, size, startup, transient
from tests.experiments.design.drives import EXAMPLES, tiny


@pytest.fixture
def runs(tmp_path):
    return tmp_path / "runs"


@pytest.mark.slow
def test_the_map_gives_the_slip_time_of_a_full_start(runs, tmp_path):
    """On the documented short start. The tiny clutch will not do: its few balls scatter by more than 10 %."""
    case = load_case(EXAMPLES / "short-start.toml", {"output.frames_per_revolution": 0})
    quick = startup(case, model="dem", runs=runs).summary["couplings"]["ball"]
    full = transient("start", case, out=tmp_path / "start").summary
    assert quick["slip_time_s"] == pytest.approx(full["slip_time_s"], rel=0.1)
    assert quick["energy_j"]["heat"] == pytest.approx(full["drive_energy_j"]["heat"], rel=0.1)
    assert abs(full["drive_energy_j"]["residual"]) < 0.01 * full["drive_energy_j"]["heat"]


def test_the_map_holds_the_torque_tests_and_is_measured_once(runs):
    case = tiny({"torque_map.speeds": [1.0, 0.5], "torque_map.slips": [1.0, 0.01]})
    quick = startup(case, model="dem", runs=runs, engine="numba", jobs=1).summary
    measured = quick["torque_map"]
    for result in map(load_result, runs.glob("cases/*")):
        row = measured["torque_nm"][measured["speeds_rpm"].index(result.case.drive.speed_rpm)]
        assert row[measured["slips"].index(result.case.drive.slip)] == result.summary["torque_nm"]["total"]
    assert quick["clutch_torque_nm"] == pytest.approx(measured["torque_nm"][1][1])
    assert sum(measured["heat_shares"].values()) == pytest.approx(1)

    before = sorted(runs.glob("cases/*"))
    other = {"load.inertia_kg_m2": 0.02, "thermal.ball_share": 0.3, "wear.coefficient": 1e-4}
    again = startup(case, other, model="dem", runs=runs, engine="numba", jobs=1).summary
    assert (sorted(runs.glob("cases/*")), again["torque_map"]) == (before, quick["torque_map"])


def test_verify_moves_the_mass_towards_the_torque_and_says_how_near_it_came(runs):
    """The paper's model starts it from a fill that is far too light."""
    summary = size(tiny(), model="paper", verify=True, runs=runs, engine="numba").summary
    misses = [abs(trial["torque_nm"] / summary["required_torque_nm"] - 1) for trial in summary["trials"]]
    assert misses[0] > 0.2 and min(misses) < misses[0] / 4
    assert summary["mass_kg"] == summary["trials"][misses.index(min(misses))]["mass_kg"]
    assert summary["verified"] == (min(misses) <= 0.03)
    assert summary["verified"] != any("misses" in text for text in summary["warnings"])


def test_dem_finds_the_unbalance_of_a_heavy_chamber(runs):
    case = tiny({"balls.mass_kg": 0.4, "balls.chamber_masses_kg": [0.085, 0.145, 0.085, 0.085]})
    ring, balls = (
        balance(case, model=name, runs=runs, engine="numba").summary for name in ("continuum", "dem")
    )
    assert balls["static_g_mm"] == pytest.approx(ring["static_g_mm"], rel=0.1)
    assert balls["static_angle_deg"] == pytest.approx(ring["static_angle_deg"], abs=8)
