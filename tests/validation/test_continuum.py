import math

import pytest
from scipy.integrate import quad

from dem.errors import InputError
from validation.continuum import MODELS, Fill, implied_friction, side_pressure, torque

DRUM = {"drum_radius": 0.09, "width": 0.08, "density": 7850}
FILL = Fill.from_mass(3.032, porosity=0.42, **DRUM)
SPEED = 832 * math.pi / 30


def test_worked_values():
    paper, free = (torque(model, FILL, speed=SPEED, friction=0.1) for model in MODELS)
    assert FILL.gap_factor == pytest.approx(0.8203, abs=5e-5)
    assert (*paper, *free) == pytest.approx((17.023, 16.121, 17.023, 3.235), abs=5e-4)
    implied = [implied_friction(model, FILL, speed=SPEED, total=21.5) for model in MODELS]
    assert implied == pytest.approx([0.065, 0.106], abs=5e-4)


def test_inner_torque_is_friction_on_the_centrifugal_load():
    load = FILL.mass * SPEED**2 * FILL.mass_centre_radius
    assert torque("paper", FILL, speed=SPEED, friction=0.2).inner == pytest.approx(0.2 * load * 0.09)


@pytest.mark.parametrize("model", MODELS)
def test_side_torque_is_the_integral_of_the_pressure(model):
    def ring(radius):
        return 2 * 0.1 * side_pressure(model, FILL, radius, speed=SPEED) * 2 * math.pi * radius**2

    integral = quad(ring, 0, 0.09, points=[0.09 * FILL.gap_factor])[0]
    assert torque(model, FILL, speed=SPEED, friction=0.1).sides == pytest.approx(integral)


def test_porosity_may_follow_the_gap_factor():
    fill = Fill.from_mass(2.0, porosity=lambda gap_factor: 0.38 + 0.1 * gap_factor, **DRUM)
    assert (fill.mass, fill.porosity) == pytest.approx((2.0, 0.38 + 0.1 * fill.gap_factor))


def test_refusals():
    with pytest.raises(InputError, match=r"holds 0 to 9\.269 kg"):
        Fill.from_mass(10, porosity=0.42, **DRUM)
    with pytest.raises(InputError, match="between 0 and 1"):
        Fill(gap_factor=1.2, porosity=0.4, **DRUM)
    with pytest.raises(InputError, match="paper or free_surface"):
        torque("fluid", FILL, speed=1, friction=1)
