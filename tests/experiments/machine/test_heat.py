import math

import numpy as np
import pytest

from experiments import load_case
from experiments.machine.bodies import drum_body, drum_outer_area, rotor_body
from experiments.machine.heat import Network, heat_capacities, heat_taken


def test_masses_and_inertias_by_hand():
    case = load_case()
    shell, ends = 7850 * math.pi * (0.098**2 - 0.09**2) * 0.096, 7850 * math.pi * 0.09**2 * 0.016
    inertia = shell * (0.098**2 + 0.09**2) / 2 + ends * 0.09**2 / 2
    assert drum_body(case) == pytest.approx((shell + ends, inertia))
    assert rotor_body(case).mass == pytest.approx(7850 * 0.08 * (math.pi * 0.025**2 + 6 * 0.004 * 0.065))


def test_wall_heat_is_shared_and_ball_heat_stays_in_the_fill():
    made = {"inner": 8.0, "sides": 4.0, "vanes": 2.0, "balls": 1.0}
    assert heat_taken(load_case(None, {"thermal.ball_share": 0.25}), made) == pytest.approx([4.5, 9, 1.5])


def test_a_short_burst_is_heat_over_capacity_and_steady_heat_leaves_through_the_drum():
    case = load_case()
    network, heat = Network.of(case), np.array([900.0, 500.0, 100.0])
    burst = network.rises(np.array([0, 1e-3]), np.outer([0, 1], heat))
    assert burst[-1] == pytest.approx(heat / heat_capacities(case), rel=1e-4)
    assert network.steady_rises(heat)[1] == pytest.approx(1500 / (30 * drum_outer_area(case)))


def test_starts_repeated_at_the_shortest_period_just_reach_the_limit():
    network, time = Network.of(load_case()), np.linspace(0, 10, 11)
    heat = np.outer(1 - (1 - time / 10) ** 2, [3e4, 1e4, 0])
    period = network.shortest_period(time, network.rises(time, heat), np.full(3, 120.0))
    starts = np.arange(400)
    long_time = (period * starts[:, None] + time).ravel()
    long_heat = (starts[:, None, None] * heat[-1] + heat).reshape(-1, 3)
    assert network.rises(long_time, long_heat).max() == pytest.approx(120, rel=1e-3)
    assert network.shortest_period(time, network.rises(time, heat), np.full(3, 5.0)) == math.inf
