import math

import numpy as np
import pytest

from experiments import InputError, load_case
from experiments.case.schema import RPM
from experiments.machine.drive_train import DriveTrain
from experiments.machine.motor import InductionMotor, motor_inertia


@pytest.mark.parametrize(
    ("rated", "frequency", "synchronous", "rotor"),
    [(1420, 50, 1500, 1420), (2950, 50, 3000, 1000), (1160, 60, 1200, 2320)],
)
def test_the_curves_pass_through_the_nameplate(rated, frequency, synchronous, rotor):
    plate = {"motor.speed_rpm": rated, "motor.frequency_hz": frequency, "motor.power_kw": 2.2}
    motor = InductionMotor.of(load_case(None, {**plate, "drive.speed_rpm": rotor}))
    speed = rotor * RPM
    torque, current = 2200 / speed, 2200 / 0.8 / (math.sqrt(3) * 400 * 0.8)
    assert [motor.torque(speed), motor.current(speed), motor.power(speed)] == pytest.approx(
        [torque, current, 2200 / 0.8]
    )
    assert [motor.torque(0), motor.current(0)] == pytest.approx([2.3 * torque, 5.5 * current])
    assert motor.torque(speed * synchronous / rated) == pytest.approx(0, abs=1e-9)
    speeds = np.linspace(0, motor.synchronous_speed, 2000)
    torques, currents, powers = (np.vectorize(f)(speeds) for f in (motor.torque, motor.current, motor.power))
    assert torques.max() == pytest.approx(2.6 * torque, rel=1e-4)
    assert np.all(np.diff(currents) < 0)
    assert np.all((torques * speeds < powers) & (powers < math.sqrt(3) * 400 * currents))


def test_a_motors_defaults_follow_its_power_and_yield_to_what_is_given():
    large = load_case(None, {"motor.power_kw": 15})
    assert (large.motor.efficiency, large.motor.speed_rpm) == (0.906, 1465)  # IE2 asks for 90.6 %.
    assert large.changed({"motor.efficiency": 0.8}).motor.efficiency == 0.8
    assert large.changed({"motor.frequency_hz": 60}).motor.speed_rpm == 1758
    assert large.changed({"motor.power_kw": 1.1}).flat() == load_case().flat()
    assert load_case(None, {"motor.power_kw": 2.2}).flat() == load_case().flat() | {"motor.power_kw": 2.2}


def test_every_assumed_nameplate_is_a_possible_one():
    for power in np.geomspace(1e-3, 1e4, 29).tolist():
        for plate in ({}, {"frequency_hz": 60}, *({"speed_rpm": rpm} for rpm in (700, 960, 1400, 2980))):
            assert (
                InductionMotor.of(load_case(None, {"motor": {"power_kw": power, **plate}})).other_losses > 0
            )


def test_a_belt_scales_the_motors_inertia_by_its_ratio_squared():
    case = load_case(None, {"motor.inertia_kg_m2": 0.01, "drive.speed_rpm": 710})
    assert motor_inertia(case) == pytest.approx(0.04)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("motor.speed_rpm", 1500),
        ("motor.speed_rpm", 3500),
        ("motor.speed_rpm", 1750),
        ("motor.efficiency", 0.97),
        ("motor.starting_torque_ratio", 3),
    ],
)
def test_an_impossible_nameplate_is_refused(key, value):
    with pytest.raises(InputError, match=f"{key} = {value}"):
        InductionMotor.of(load_case(None, {key: value}))


@pytest.mark.parametrize(
    ("load", "expected"),
    [
        ({"kind": "constant", "torque_nm": 8}, [8, 8, 8]),
        ({"kind": "fan", "torque_nm": 8}, [0, 2, 8]),
        ({"kind": "pump", "torque_nm": 8}, [0.8, 2.6, 8]),
        ({"kind": "table", "table": [[16, 1], [816, 5]]}, [1, 3, 5]),
    ],
)
def test_loads_at_rest_half_and_full_speed(load, expected):
    train = DriveTrain.of(load_case(None, {"load": load}))
    assert [train.load_torque(rpm * RPM) for rpm in (0, 416, 832)] == pytest.approx(expected)


@pytest.mark.parametrize(
    "load",
    [
        {"kind": "table"},
        {"table": [[0, 1], [9, 2]]},
        {"kind": "table", "table": [[9, 1], [0, 2]]},
        {"kind": "table", "table": [[0, 1], [9, 2]], "torque_nm": 3},
        {"kind": "table", "table": [1, 2]},
    ],
)
def test_a_doubtful_table_is_refused(load):
    with pytest.raises(InputError, match=r"load\.table"):
        load_case(None, {"load": load})
