import pytest

from experiments import load_case
from experiments.case.schema import RPM
from experiments.machine.couplings import rival_laws
from experiments.machine.motor import rated_torque
from tests.experiments.design.drives import EXAMPLES


def test_kiracs_shoe_clutch():
    shoe = rival_laws(load_case(EXAMPLES / "gear-pump.toml"), 1.0)["shoe"]
    assert shoe(0, 1420 * RPM, 0) == pytest.approx(32.4, abs=0.05)
    assert shoe(0, 949 * RPM, 0) == 0


@pytest.mark.parametrize(("worn_in", "torque"), [(False, 656.64), (True, 648.0)])
def test_the_textbook_plate_clutch(worn_in, torque):
    plate = rival_laws(load_case(None, {"plate.force_n": 8100, "plate.worn_in": worn_in}), 1.0)["plate"]
    assert [plate(time, 100, 0) for time in (0.5, 0.75, 9)] == pytest.approx([0, torque / 2, torque])
    assert plate(9, 0, 100) == pytest.approx(-torque)


def test_the_fluid_coupling_goes_as_speed_squared_times_slip():
    case = load_case()
    fluid, speed = rival_laws(case, 1e6)["fluid"], case.drive.speed
    assert fluid(0, speed, 0.97 * speed) == pytest.approx(rated_torque(case))
    assert fluid(0, speed / 2, 0.94 * speed / 2) == pytest.approx(rated_torque(case) / 2)


@pytest.mark.parametrize("name", ["shoe", "plate", "fluid"])
def test_an_unsized_rival_matches_the_ball_clutch(name):
    case = load_case()
    assert rival_laws(case, 20.0)[name](9, case.drive.speed, 0) == pytest.approx(20)
