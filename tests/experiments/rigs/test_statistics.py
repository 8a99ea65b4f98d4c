import numpy as np
import pytest

from experiments.rigs.statistics import ci95, is_steady, pooled_ci95


def test_the_interval_covers_the_true_mean_19_times_in_20():
    samples = np.random.default_rng(0).normal(size=(2000, 6))
    assert np.mean([abs(row.mean()) < ci95(row) for row in samples]) == pytest.approx(0.95, abs=0.015)


def test_chambers_that_differ_but_hold_still_are_steady():
    assert is_steady(np.tile([3.0, 3.5, 2.8], (4, 1)), floor=0.1)


def test_a_drift_of_one_percent_a_revolution_is_not_steady():
    assert not is_steady(np.outer(0.99 ** np.arange(4), [3.0, 3.5, 2.8]), floor=0.1)


def test_one_chamber_that_is_still_settling_is_not_noise():
    torque = np.full((4, 6), 3.5)
    torque[:, 0] = [3.5, 3.2, 3.0, 2.9]
    assert not is_steady(torque, floor=0.1)


def test_a_small_change_within_the_scatter_is_steady():
    assert is_steady(np.outer([1.0, 0.96, 1.02, 0.96], [3.0, 3.5, 2.8]), floor=0.1)


def test_a_noisy_bed_needs_a_longer_window():
    noisy = np.outer(np.resize([1.0, 0.8, 0.8, 1.0, 0.8, 1.0, 1.0, 0.8], 16), [3.0, 3.5, 2.8])
    assert not is_steady(noisy[2:6], floor=0.1)
    assert is_steady(noisy, floor=0.1)


def test_a_bed_that_carries_nothing_is_judged_against_the_floor():
    dying = np.outer([4, 3, 2, 1], [1e-4, 1e-4])
    assert is_steady(dying, floor=0.5)
    assert not is_steady(dying, floor=0.0)


@pytest.mark.parametrize(("runs", "samples"), [(2, 2), (3, 6), (8, 4)])
def test_pooled_runs_cover_the_truth_with_a_narrower_interval_than_one(runs, samples):
    rng, covered, narrowing = np.random.default_rng(1), [], []
    for values in rng.normal(size=(1500, runs, samples)):
        means, own = values.mean(axis=1), np.array([ci95(run) for run in values])
        pooled = pooled_ci95(means, own, samples)
        covered.append(abs(means.mean()) <= pooled)
        narrowing.append(pooled / own.mean())
    assert 0.94 < np.mean(covered) < 0.995
    assert np.mean(narrowing) < 1.1 / runs**0.5
