"""A quick sample of scripts/random_cases.py, and the guides that its kinds of fault were found with."""

import pytest

from experiments import load_case
from experiments.running.lifecycle import run_rig
from scripts.random_cases import random_case, try_case


# Cheap ones, among them every kind of test, slow speeds, wide mixes, corrections and a jam.
@pytest.mark.parametrize("number", [4, 6, 9, 11, 21, 24, 46, 145, 204, 235, 252])
def test_a_random_clutch_finishes_or_names_a_jam(number):
    outcome, detail = try_case(*random_case(number))
    assert outcome != "FAILED", detail


def test_a_random_clutch_in_oil_and_of_other_materials_finishes():
    outcome, detail = try_case(*random_case(4, laws=True))
    assert outcome != "FAILED", detail


@pytest.mark.slow
@pytest.mark.parametrize(
    ("settings", "torque"),
    [
        ({"balls.diameter_mm": [3, 12], "balls.mass_shares": [0.1, 0.9]}, 19),
        (
            {"drive.speed_rpm": 30, "drive.slip": 1, "solver.run_in_revolutions": 0, "solver.revolutions": 2},
            0.21,
        ),
        (
            {"balls.diameter_mm": 10, "contact.friction": 0.74, "contact.restitution": 0.9, "drive.slip": 1}
            | {"solver.run_in_revolutions": 3, "solver.revolutions": 4},
            207,
        ),
    ],
)
def test_corrected_runs_agree_with_hand_set_numerics(settings, torque, tmp_path):
    """The torques are this solver's own, from runs with a stiffness and a step chosen by hand."""
    case = load_case(None, settings | {"output.frames_per_revolution": 0})
    assert run_rig("run", case, out=tmp_path).summary["torque_nm"]["total"] == pytest.approx(torque, rel=0.1)
