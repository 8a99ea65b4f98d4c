import math

import pytest

from experiments import load_case, model, size
from experiments.machine.gravity import froude_number, gravity_rules


def says_gravity_rules(answer):
    return any("gravity rules" in warning for warning in answer.summary["warnings"])


def test_the_froude_number_is_one_where_a_ball_is_weightless_at_the_top():
    critical_rpm = 30 / math.pi * math.sqrt(9.81 / 0.09)  # closed-form
    assert froude_number(load_case(None, {"drive.speed_rpm": critical_rpm})) == pytest.approx(1)
    assert not gravity_rules(load_case(None, {"drive.speed_rpm": 1, "drive.gravity_m_s2": 0}))


def test_the_model_warns_below_the_speed_that_it_names():
    assert "below 173 rpm" in model(None, {"drive.speed_rpm": 30}).warnings[0]
    assert says_gravity_rules(model(None, {"drive.speed_rpm": 172}))
    assert not says_gravity_rules(model(None, {"drive.speed_rpm": 173}))


def test_size_passes_the_warning_on():
    assert says_gravity_rules(size(None, {"drive.speed_rpm": 100, "motor.power_kw": 0.002}))
    assert not says_gravity_rules(size())
