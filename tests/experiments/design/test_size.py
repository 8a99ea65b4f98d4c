import math
import re

import pytest

from experiments import InputError, model, size


@pytest.mark.parametrize("name", ["free_surface", "paper"])
def test_the_fill_is_the_fewest_whole_balls_that_carry_the_torque(name):
    sized = size(None, {"motor.power_kw": 1.5, "sizing.service_factor": 1.75}, model=name)
    summary, ball = sized.summary, 7850 * math.pi / 6 * 0.006**3
    required = 1.75 * 1500 / (832 * math.pi / 30)
    assert summary["mass_kg"] == pytest.approx(6 * summary["balls_per_chamber"] * ball)
    fewer = model(sized.case, {"balls.mass_kg": summary["mass_kg"] - 6 * ball})
    assert fewer.torque(name).total < required <= model(sized.case).torque(name).total
    assert any("too light" in text for text in summary["warnings"]) == (name == "paper")


def test_the_cases_own_fill_is_ignored():
    for fill in ({"balls.mass_kg": 500}, {"balls.chamber_masses_kg": [0.1, 0.2] * 3}):
        assert size(None, fill).summary["mass_kg"] == size().summary["mass_kg"]


def test_a_mix_has_a_count_for_each_size():
    small, large = size(None, {"balls.diameter_mm": [3, 6]}).summary["balls_per_chamber"]
    assert small == pytest.approx(8 * large, rel=0.01)


def test_a_thin_fill_is_out_of_the_models_range():
    assert any("balls deep" in text for text in size(None, {"motor.power_kw": 0.37}).summary["warnings"])


def test_a_drum_too_small_is_refused_with_a_radius_that_will_do():
    with pytest.raises(InputError, match="when full") as refusal:
        size(None, {"motor.power_kw": 30})
    radius = float(re.search(r"about (\d+)", str(refusal.value))[1])
    assert size(None, {"motor.power_kw": 30, "drum.radius_mm": radius}).summary["started"]
