import numpy as np
import pytest
from scipy import stats

from validation.measured.fitting import fit_coefficients
from validation.measured.surrogate import Surrogate

UNIT = np.array([50.0, 80.0, 120.0, 200.0, 260.0])


def proportional(unit):
    return lambda friction: friction[0] * unit


def test_one_coefficient_is_the_geometric_mean_with_students_interval():
    implied = np.array([0.11, 0.12, 0.10, 0.13, 0.115])
    fit = fit_coefficients(proportional(UNIT), implied * UNIT, range(5), [0.1])
    logs = np.log(implied)
    assert fit.coefficients[0] == pytest.approx(stats.gmean(implied))
    assert fit.interval(0) == pytest.approx(np.exp(stats.t.interval(0.95, 4, logs.mean(), stats.sem(logs))))
    assert fit.held_out == pytest.approx([stats.gmean(np.delete(implied, n)) * UNIT[n] for n in range(5)])


def test_repeating_a_fills_rows_neither_moves_the_fit_nor_narrows_it():
    measured, again = UNIT * [0.11, 0.12, 0.10, 0.13, 0.115], [0] * 100 + [1, 2, 3, 4]
    once = fit_coefficients(proportional(UNIT), measured, range(5), [0.1])
    repeated = fit_coefficients(proportional(UNIT[again]), measured[again], again, [0.1])
    assert repeated.interval(0) == pytest.approx(once.interval(0))


def test_one_row_has_no_interval_but_the_simulations_own():
    exact = fit_coefficients(proportional(UNIT[:1]), 0.2 * UNIT[:1], [0], [0.1])
    assert (exact.interval(0), exact.held_out) == (None, None)
    noisy = fit_coefficients(proportional(UNIT[:1]), 0.2 * UNIT[:1], [0], [0.1], model_noise=np.array([0.03]))
    assert noisy.factors[0] == pytest.approx(np.exp(0.03))


def test_intervals_of_two_coefficients_cover_the_truth_95_times_in_100():
    powers, rng = np.array([0.8, 0.5, 0.2, 0.05, 0.0]), np.random.default_rng(1)

    def predict(c):
        return UNIT * c[0] * c[1] ** powers

    covered = []
    for _ in range(150):
        measured = predict([0.12, 0.02]) * rng.lognormal(0, 0.05, 5)
        fit = fit_coefficients(predict, measured, range(5), [0.1, 0.01])
        covered.append(np.abs(np.log(fit.coefficients / [0.12, 0.02])) < np.log(fit.factors))
    assert np.mean(covered, axis=0) == pytest.approx([0.95, 0.95], abs=0.04)


def test_a_coefficient_that_changes_nothing_is_left_wide_open():
    fit = fit_coefficients(proportional(UNIT), UNIT * [0.11, 0.12, 0.1, 0.13, 0.1], range(5), [0.1, 0.01])
    assert fit.factors[0] < 1.5 < 1000 < fit.factors[1]


def test_the_surrogate_is_exact_for_a_quadratic_in_the_logarithms():
    def torque(friction, rolling):
        x, y = np.log(friction), np.log(rolling)
        return np.exp(3 + 0.9 * x + 0.2 * y - 0.1 * x**2 + 0.05 * x * y)

    points = [(friction, rolling) for friction in (0.1, 0.07, 0.14) for rolling in (0.01, 0.003, 0.03)]
    surrogate = Surrogate(points, [torque(*point) for point in points])
    assert surrogate(np.array([0.12, 0.02])) == pytest.approx(torque(0.12, 0.02))
