import pytest

from validation.impacts import Comparison, hertz_impact, normal_restitution, oblique_impact


def disagreements(rows):
    return [row for row in rows if not row.agrees]


def test_glass_balls_follow_hertz(engine):
    rows = hertz_impact(engine)
    assert disagreements(rows) == []
    assert [row.reference for row in rows] == pytest.approx([40.34, 274.1, 10697], rel=2e-4)


def test_balls_rebound_as_asked_from_balls_and_from_every_wall(engine):
    rows = normal_restitution(engine)
    assert len({row.quantity for row in rows}) == (3 + 4) * 3 * 3
    assert disagreements(rows) == []


def test_oblique_impacts_match_the_measurements(engine):
    rows = oblique_impact(engine)
    assert [row.kind for row in rows] == ["measured"] * 5
    assert disagreements(rows) == []


@pytest.mark.parametrize("simulated", [0.89, 1.11, float("nan")])
def test_a_value_outside_the_tolerance_disagrees(simulated):
    assert not Comparison("ratio", simulated, 1.0, 0.1, "by definition", "closed-form").agrees
