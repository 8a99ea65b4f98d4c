import math
import re

import pytest

from experiments import InputError, model, run, size
from experiments.machine.fit import chamber_capacity


@pytest.mark.parametrize("name", ["equilibrium", "free_surface", "paper"])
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


@pytest.mark.parametrize(("power", "speed"), [(0.12, 2800), (1.1, 832), (15, 1470), (250, 990), (900, 590)])
def test_a_proposed_drum_is_in_proportion_in_range_and_a_little_over_half_full(power, speed):
    drive = {"motor.power_kw": power, "motor.speed_rpm": max(speed, 990), "drive.speed_rpm": speed}
    sized = size(None, drive, propose_drum=True)
    case, summary = sized.case, sized.summary
    assert summary["torque_nm"] == pytest.approx(summary["required_torque_nm"], rel=0.01)
    assert case.chamber_masses[0] / chamber_capacity(case) == pytest.approx(0.6, abs=0.05)
    assert case.drum.width_mm / case.drum.radius_mm == pytest.approx(80 / 90, rel=0.03)
    assert not model(case).warnings_of("equilibrium")
    assert summary["proposed_drum"]["drum.radius_mm"] == case.drum.radius_mm
    assert f"{case.drum.radius_mm:g} mm in radius" in str(sized)


def test_a_proposed_drum_keeps_the_cases_own_balls():
    sized = size(None, {"motor.power_kw": 30, "balls.diameter_mm": [5, 9]}, propose_drum=True)
    assert sized.case.balls.diameter_mm == (5, 9)
    assert size().summary["proposed_drum"] is None


@pytest.mark.slow
def test_a_deep_fill_carries_its_required_torque_in_dem(tmp_path):
    conveyor = {"motor.power_kw": 15, "motor.speed_rpm": 1470, "drive.speed_rpm": 1470}
    sized = size(None, conveyor)
    carried = run(sized.case, {"output.frames_per_revolution": 0}, out=tmp_path).summary["torque_nm"]["total"]
    assert carried == pytest.approx(sized.summary["required_torque_nm"], rel=0.05)
