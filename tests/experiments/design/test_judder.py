"""A start under a torque that follows the slip."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from experiments import load_case, model, size, startup
from experiments.design.judder import shaft_stiffness
from experiments.design.startup import ball_start
from experiments.design.torque_map import ClutchMap
from experiments.machine.bodies import drum_body
from experiments.machine.drive_train import DriveTrain

HELD = {"motor.kind": "constant_speed", "load.kind": "constant", "load.torque_nm": 0, "load.inertia_kg_m2": 1}
FALLING = [[0, 0.2], [1, 0.1]]


@pytest.mark.parametrize("name", ["free_surface", "equilibrium"])
def test_the_map_has_the_friction_of_each_sliding_speed(name):
    table = {"contact.friction_table": [[0.1, 0.12], [2, 0.07], [20, 0.1]], "contact.side_wall_friction": 0.3}
    clutch = ClutchMap.from_continuum(load_case(None, table), name)
    for rpm, slip in [(832, 0.005), (832, 0.2), (832, 1), (500, 0.3), (333, 1)]:
        speed = rpm * np.pi / 30
        friction = np.interp(slip * speed * 0.09, [0.1, 2, 20], [0.12, 0.07, 0.1])
        plain = {"contact.friction": 0.12, "contact.wall_friction": friction, "drive.speed_rpm": rpm}
        wanted = model(None, {**plain, "contact.side_wall_friction": 0.3}).torque(name).total
        assert clutch.torque(speed, (1 - slip) * speed) == pytest.approx(wanted, rel=0.01)


def test_a_fill_is_sized_with_the_friction_at_the_case_s_slip():
    summary = size(None, {"contact.friction_table": [[0, 0.12], [3, 0.08]]}).summary
    assert 1 <= summary["torque_nm"] / summary["required_torque_nm"] < 1.01


def test_only_a_falling_friction_judders():
    level, rising, falling = (
        startup(None, {**HELD, "contact.friction_table": table})
        for table in ([[0, 0.1]], [[0, 0.1], [1, 0.2]], FALLING)
    )
    assert level.summary["judder"]["growth"] == rising.summary["judder"]["growth"] == 1
    assert "YES" in str(falling) and "judders at" in falling.summary["warnings"][-1]
    damped = {"shaft.damping_ratio": falling.summary["judder"]["damping_ratio_needed"]}
    assert startup(falling.case, damped).summary["judder"]["growth"] == pytest.approx(1)


def test_the_growth_is_that_of_a_start_on_a_flexible_shaft():
    found = startup(
        None, {**HELD, "contact.friction_table": [[0, 0.13], [4, 0.1]], "shaft.damping_ratio": 0.004}
    )
    case, clutch, ringing = found.case, found.torque_map, found.summary["judder"]
    drum, load, full, stiffness = drum_body(case).inertia, 1.0, case.drive.speed, shaft_stiffness(case)
    dashpot = 2 * 0.004 * np.sqrt(stiffness * drum * load / (drum + load))

    def rates(_, values):
        twist, drum_speed, load_speed = values
        shaft = stiffness * twist + dashpot * (drum_speed - load_speed)
        return drum_speed - load_speed, (clutch.torque(full, drum_speed) - shaft) / drum, shaft / load

    rigid, begin = found.starts["ball"], full - 4 / 0.09
    time = np.linspace(0, rigid.slip_time, 4000)
    time = time[rigid.motion(time).drum > begin]
    twist = clutch.torque(full, begin) * load / (drum + load) / stiffness
    kicked, calm = (
        solve_ivp(rates, time[[0, -1]], (twist, begin + kick, begin), t_eval=time, rtol=1e-8, atol=1e-10).y
        for kick in (0.01, 0.0)
    )
    swing = np.abs((kicked - calm)[1] - (kicked - calm)[2])[
        time > time[-1] - 1 / ringing["frequency_hz"]
    ].max()
    assert ringing["growth"] > 2
    assert swing / 0.01 == pytest.approx(ringing["growth"], rel=0.1)


@pytest.mark.parametrize(("load", "holds"), [(26.0, True), (28.0, False)])
def test_a_locked_clutch_holds_up_to_its_breakaway_torque(load, holds):
    case = load_case(None, {**HELD, "load.torque_nm": load})
    shares = {"inner": 1.0, "sides": 0.0, "vanes": 0.0, "balls": 0.0}
    speed = np.array([case.drive.speed])
    clutch = ClutchMap(speed, np.ones(1), np.array([[20.0]]), shares, {}, (), breakaway=np.array([27.0]))
    law = ball_start(DriveTrain.of(case), clutch).law
    carried = [law(0, speed[0], (1 - slip) * speed[0]) for slip in np.geomspace(1e-6, 1, 200)]
    assert (max(carried) > load) == holds
    assert carried[-50:] == pytest.approx([20.0] * 50)
