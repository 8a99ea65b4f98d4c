import itertools
import math

import numpy as np
import pytest
from scipy.optimize import brentq

from experiments import InputError, balance, load_case, model
from experiments.design.balance import chamber_moments
from experiments.design.unbalance import Unbalance, achieved_grade, angle, weight_angles

# Koç and Şenel's (2012) rig, in g cm and mm.
SMALL, LARGE, ENDS = 159.84, 218.0, (-95.0, 95.0)


def test_two_weights_correct_unbalances_in_line():
    unbalance = Unbalance.of([SMALL, SMALL], ENDS)
    assert weight_angles(-unbalance.static, LARGE) == pytest.approx((137.16, 222.84), abs=0.005)
    assert weight_angles(-unbalance.static, 150) is None


@pytest.mark.parametrize(
    ("second", "spacing", "angles"), [(-1, 139.31, [180, 0]), (1j, 115.2, [166.23, 283.77])]
)
def test_the_planes_at_which_each_correction_is_one_weight(second, spacing, angles):
    """At right angles the source prints 108.1 mm, which its own eq. 19 does not give."""
    unbalance = Unbalance.of([SMALL, second * SMALL], ENDS)

    def corrections(apart):
        return [-part for part in unbalance.in_planes(-apart / 2, apart / 2)]

    apart = brentq(lambda apart: abs(corrections(apart)[0]) - LARGE, 10, 190)
    assert apart == pytest.approx(spacing, abs=0.05)
    assert [angle(part) for part in corrections(apart)] == pytest.approx(angles, abs=0.005)


@pytest.mark.parametrize("bearings", [(-0.1, 0.1), (0.1, 0.3)])
def test_a_static_unbalance_has_the_grade_e_times_speed(bearings):
    assert achieved_grade(Unbalance(10 * 20e-6, 0), bearings, mass=10, speed=315) == pytest.approx(6.3)


def test_a_pure_couple_counts_against_the_grade():
    assert achieved_grade(Unbalance(0, 2e-5), (-0.1, 0.1), mass=10, speed=315) == pytest.approx(6.3)


def test_a_chambers_centre_is_that_of_a_ring_sector():
    case = load_case(None, {"rotor.vane_thickness_mm": 0, "packing.porosity": 0.45})
    sector = model(case).fill.mass_centre_radius * math.sin(math.pi / 6) / (math.pi / 6)
    assert chamber_moments(case, np.array([3.032 / 6])) == pytest.approx(3.032 / 6 * sector, rel=1e-5)


def test_equal_fills_are_balanced():
    summary = balance(None, {"balls.chamber_masses_kg": [0.5] * 6}).summary
    assert (summary["static_g_mm"], summary["couple_g_mm2"], summary["iso_grade"]) == (0, 0, 0.4)


def test_bearing_forces_and_corrections_of_an_overhung_clutch():
    fill = {"balls.chamber_masses_kg": [0.5, 0.52, 0.5, 0.5, 0.5, 0.5], "balance.bearings_mm": [-300, -100]}
    summary = balance(None, fill).summary
    assert summary["static_angle_deg"] == pytest.approx(90)
    assert summary["static_g_mm"] == pytest.approx(20 * 69, rel=0.03)  # The extra lies on the bed's surface.
    force = summary["static_g_mm"] * 1e-6 * (832 * math.pi / 30) ** 2
    assert [bearing["force_n"] for bearing in summary["bearings"]] == pytest.approx(
        [0.5 * force, 1.5 * force]
    )
    assert not summary["meets_grade"]

    summary = balance(None, {**fill, "balance.chamber_offsets_mm": [2, 0, 0, -2, 0, 0]}).summary
    assert summary["couple_g_mm2"] == pytest.approx(2 * 2 * 500 * 78.3, rel=0.02)
    added = [
        c["mass_g"] * c["radius_mm"] * np.exp(1j * np.radians(c["angle_deg"])) for c in summary["corrections"]
    ]
    static, couple = Unbalance.of(added, [-40, 40])
    assert -static == pytest.approx(summary["static_g_mm"] * 1j)
    assert -couple == pytest.approx(summary["couple_g_mm2"] * np.exp(1j * math.radians(30)))


@pytest.mark.parametrize("vanes", [2, 3, 5])
def test_the_worst_fill_within_the_tolerance_just_meets_the_grade(vanes):
    case = load_case(None, {"rotor.vanes": vanes})
    tolerance = balance(case).summary["filling_tolerance_g"] * 1e-3
    fills = itertools.product([3.032 / vanes - tolerance, 3.032 / vanes + tolerance], repeat=vanes)
    grades = [balance(case, {"balls.chamber_masses_kg": fill}).summary["grade_mm_s"] for fill in fills]
    assert max(grades) == pytest.approx(6.3, rel=5e-3)


@pytest.mark.parametrize(
    "settings",
    [
        {"balance.chamber_offsets_mm": [1, 2]},
        {"balance.weighing_error_g": 600},
        {"balance.planes_mm": [5, 5]},
    ],
)
def test_bad_input_is_named(settings):
    with pytest.raises(InputError, match=next(iter(settings))):
        balance(None, settings)
