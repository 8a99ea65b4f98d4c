from dataclasses import replace

import pytest

from tests.validation.findings.made_up_evidence import made_up_evidence
from validation.findings import evidence as keys
from validation.findings.comparisons import implied_frictions, pour_checks, torque_checks
from validation.findings.evidence import Value
from validation.findings.trends import judge_trends
from validation.findings.verdicts import exponent, lies_within, rises
from validation.published import POURED_RINGS, SOLVER_TORQUES


def verdict(words, **how):
    (trend,) = (trend for trend in judge_trends(made_up_evidence(**how)) if words in trend.claim)
    return trend.verdict


@pytest.mark.parametrize(
    ("means", "expected"),
    [
        ([1, 2, 3], "holds"),
        ([1, 0.95, 3], "holds"),
        ([1, 1.05, 1.1], "within the noise"),
        ([1, 3, 2], "fails"),
        ([1, 0.9, 0.8], "fails"),
    ],
)
def test_a_rise_must_be_clear_and_never_clearly_reversed(means, expected):
    assert rises([Value(mean, 0.1) for mean in means]).verdict == expected


def test_a_rise_holds_only_if_it_does_in_every_series():
    assert rises([Value(1), Value(2)], [Value(1, 1), Value(2, 1)]).verdict == "within the noise"


def test_a_bound_is_judged_on_the_whole_interval():
    verdicts = [lies_within(Value(mean, 0.2), 0, 1) for mean in (-0.3, 0.1, 0.5, 1.1, 1.3)]
    assert verdicts == ["fails", "within the noise", "holds", "within the noise", "fails"]


def test_an_exponent_carries_its_points_intervals():
    found = exponent([1, 2], [Value(3, 0.09), Value(12, 0.48)])
    assert (found.mean, found.ci95) == pytest.approx((2, 0.05 / 0.693147))


@pytest.mark.parametrize(
    ("words", "factor"),
    [
        ("rises with speed", lambda s: s[keys.SPEED] ** -3),
        ("speed squared", lambda s: s[keys.SPEED] ** 0.2),
        ("mass of the fill", lambda s: s[keys.MASS] ** -3),
        ("smaller balls carry more", lambda s: s[keys.DIAMETER]),
        ("gain most", lambda s: s[keys.DIAMETER] ** -s[keys.MASS]),
        ("overestimates", lambda s: 4.0),
        ("excess shrinks", lambda s: 1 / s[keys.MASS]),
        ("extra rows", lambda s: s[keys.DIAMETER]),
        ("width", lambda s: s[keys.WIDTH]),
    ],
)
def test_a_verdict_follows_the_results(words, factor):
    assert verdict(words) == "holds"
    assert verdict(words, factor=factor) == "fails"
    assert verdict(words, noise=5.0) == "within the noise"


@pytest.mark.parametrize(("words", "key"), [("thickness", keys.THICKNESS), ("more slip", keys.SLIP)])
def test_a_flat_series_shows_no_trend(words, key):
    assert verdict(words) == "within the noise"
    assert verdict(words, factor=lambda s: s[key]) == "holds"
    assert verdict(words, factor=lambda s: 1 / s[key]) == "fails"


def test_the_excess_in_torque_is_judged_apart_from_its_share():
    assert verdict("The same in N m") == "fails"
    assert verdict("The same in N m", factor=lambda s: s[keys.MASS] ** 1.5) == "holds"


def test_the_implied_friction_follows_the_simulated_power_law():
    evidence = made_up_evidence(lambda s: (s[keys.FRICTION] / 0.1) ** -0.5)
    expected = 0.1 * (21.5 / evidence.measured_case.total.mean) ** 2
    assert implied_frictions(evidence)["dem"].mean == pytest.approx(expected)


@pytest.mark.parametrize(
    ("row", "total", "met"),
    [(0, 22.3, True), (0, 22.4, False), (4, 4.5, True), (4, 4.4, False), (6, 0.29, True), (6, 0.31, False)],
)
def test_each_kind_of_row_has_its_own_target(row, total, met):
    evidence = made_up_evidence()
    pair = (SOLVER_TORQUES[row], replace(evidence.measured_case, total=Value(total)))
    assert torque_checks(replace(evidence, peer_torques=[pair]))[0].met is met


def test_both_porosities_of_a_pour_are_checked():
    evidence = made_up_evidence()
    pour = replace(evidence.pours[0], weighed=Value(0.431), geometric=Value(0.418))
    checks = pour_checks(replace(evidence, peer_pours=[(POURED_RINGS[0], pour)]))
    assert [check.met for check in checks] == [True, False]


def one_seed_of_large_balls(evidence):
    def marked(runs):
        return [replace(run, enough_seeds=run[keys.DIAMETER] < 8) for run in runs]

    widths = [replace(run, enough_seeds=False) for run in evidence.series[keys.WIDTH]]
    return replace(evidence, matrix=marked(evidence.matrix), series={**evidence.series, keys.WIDTH: widths})


@pytest.mark.parametrize(
    ("words", "factor", "expected"),
    [
        ("width", lambda s: s[keys.WIDTH], "too few runs"),
        ("width", lambda s: 1.0, "holds"),
        ("smaller balls carry more", lambda s: 1 + 3 * (s[keys.DIAMETER] == 8), "too few runs"),
        ("smaller balls carry more", lambda s: s[keys.DIAMETER], "fails"),
        ("gain most", lambda s: s[keys.DIAMETER] ** -s[keys.MASS], "too few runs"),
    ],
)
def test_a_trend_fails_only_on_runs_with_enough_seeds(words, factor, expected):
    trends = judge_trends(one_seed_of_large_balls(made_up_evidence(factor)))
    assert [trend.verdict for trend in trends if words in trend.claim] == [expected]
