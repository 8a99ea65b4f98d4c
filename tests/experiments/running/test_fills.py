"""`solver.precision`."""

import numpy as np
import pytest

from experiments import load_case
from experiments.rigs.statistics import ci95
from experiments.running.fills import Fill, Fills, fill_seed
from experiments.running.lifecycle import run_rig
from tests.experiments.batch.helpers import tiny_case


def simulate(folder, settings, kind="run", **options):
    return run_rig(kind, tiny_case(**settings), out=folder, engine="numba", threads=1, **options)


def stopped_interval(case, draws):
    """The mean and the half-width at which the product stops, given a row of estimates for each fill."""
    done = []
    for estimates in draws.tolist():
        done.append(Fill(summary={"largest_overlap": 0.0, "warnings": []}, estimates={"ci95": estimates}))
        if (fills := Fills(case, done)).are_enough:
            return draws[: len(done)].mean(), fills.summary()["ci95"]
    raise AssertionError("the cap did not stop it")


def naive_interval(precision, draws):
    """Stops as soon as Student's interval over all the samples is narrow enough."""
    taken = (draws[:count].ravel() for count in range(2, len(draws) + 1))
    samples = next((x for x in taken if ci95(x) <= precision * x.mean()), draws.ravel())
    return samples.mean(), ci95(samples)


def coverage(intervals):
    return np.mean([abs(mean - 1) <= half_width for mean, half_width in intervals])


@pytest.mark.parametrize(("each", "precision", "cap"), [(1, 0.14, 40), (6, 0.1, 20), (2, 0.01, 8)])
def test_the_stopping_rule_keeps_its_coverage(each, precision, cap):
    # A scatter of 26 % gives six chambers an interval of 27 %. The count's standard error is 0.007.
    trials = np.random.default_rng(0).normal(1, 0.26, (1000, cap, each))
    case = load_case(None, {"solver.precision": precision, "solver.max_fills": cap})
    assert 0.935 < coverage(stopped_interval(case, draws) for draws in trials) < 0.985
    if each == 1:
        assert coverage(naive_interval(precision, draws) for draws in trials) < 0.91


def test_no_two_seeds_share_a_fill():
    assert len({fill_seed(seed, fill) for seed in range(30) for fill in range(30)}) == 900


def test_fills_are_added_until_the_interval_is_met(tmp_path):
    shown = []
    result = simulate(tmp_path / "many", {"solver.precision": 0.1}, progress=lambda *now: shown.append(now))
    summary, plain = result.summary, simulate(tmp_path / "one", {}).summary
    found, total = summary["precision"], summary["torque_nm"]["total"]
    assert plain["torque_ci95_nm"]["total"] > 0.1 * total >= summary["torque_ci95_nm"]["total"]
    assert found["met"] and found["fills"] == len(set(found["torque_by_fill_nm"])) > 2
    assert found["torque_by_fill_nm"][0] == pytest.approx(plain["torque_nm"]["total"])
    assert found["torque_by_fill_nm"][-1] == pytest.approx(found["last_fill_torque_nm"]["total"])
    assert total == pytest.approx(np.mean(found["torque_by_fill_nm"]))
    assert (summary["balls"], summary["interval_samples"]) == (plain["balls"], 3 * found["fills"])
    assert f"over {found['fills']} fills" in str(result)
    assert any("fill 3" in activity for activity, _ in shown)
    assert all(0 <= fraction <= 1 for _, fraction in shown)


@pytest.mark.parametrize("kind", ["run", "breakaway"])
def test_the_cap_is_stated_when_it_is_reached(kind, tmp_path):
    settings = {"solver.precision": 0.001, "solver.max_fills": 2, "transient.loading_revolutions": 1}
    result = simulate(tmp_path, settings, kind)
    assert (result.summary["precision"]["met"], result.summary["precision"]["fills"]) == (False, 2)
    assert "solver.max_fills = 2" in str(result) and "NOT MET" in str(result)


def test_unlike_chambers_give_one_sample_a_fill(tmp_path):
    uneven = {"balls.chamber_masses_kg": [0.04, 0.05, 0.06], "solver.precision": 0.01, "solver.max_fills": 3}
    summary = simulate(tmp_path, uneven).summary
    assert summary["interval_samples"] == 3
    assert summary["torque_ci95_nm"]["total"] == pytest.approx(
        ci95(summary["precision"]["torque_by_fill_nm"])
    )


def test_zero_torque_meets_any_precision(tmp_path):
    frictionless = {"contact.friction": 0, "contact.rolling_friction": 0, "solver.precision": 0.001}
    assert simulate(tmp_path, frictionless).summary["precision"]["met"]
