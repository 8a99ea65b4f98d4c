import pytest

from dem.errors import InputError
from experiments import model
from packing.porosity_law import smooth_law


def test_the_default_porosity_is_the_laws_at_the_gap_factor_found():
    estimate = model()
    law = smooth_law().porosity(estimate.fill.gap_factor, 6, drum_radius=90, width=80)
    assert (estimate.fill.porosity, estimate.fill.mass) == pytest.approx((law, 3.032))
    assert not estimate.warnings


def test_a_gap_factor_and_the_mass_that_it_holds_give_one_torque():
    by_gap = model(settings={"packing.gap_factor": 0.7})
    by_mass = model(settings={"balls.mass_kg": by_gap.fill.mass})
    assert (by_gap.fill_from, by_mass.fill_from) == ("gap-factor", "mass")
    assert by_mass.fill.gap_factor == pytest.approx(0.7)
    assert by_mass.torque("paper") == pytest.approx(by_gap.torque("paper"))


def test_with_both_given_the_mass_is_used_and_the_choice_is_named():
    both = {"packing.gap_factor": 0.5, "balls.mass_kg": 3}
    assert model(settings=both).fill.mass == pytest.approx(3)
    assert "--from gap-factor" in model(settings=both).warnings[0]
    assert model(settings=both, fill_from="gap-factor").fill.gap_factor == 0.5


def test_only_the_walls_friction_counts():
    doubled = model(settings={"contact.friction": 0.5, "contact.wall_friction": 0.2})
    assert doubled.torque("paper").total == pytest.approx(2 * model().torque("paper").total)


def test_fills_outside_the_models_range_are_answered_with_a_warning():
    thin = model(settings={"balls.mass_kg": 1.137, "balls.diameter_mm": 8})
    assert "balls deep" in thin.warnings[0] and "range of the porosity law" in thin.warnings[1]
    for diameter in (0.3, [4, 8]):
        assert "range of the porosity law" in model(settings={"balls.diameter_mm": diameter}).warnings[0]
    assert not model(settings={"balls.diameter_mm": 0.3, "packing.porosity": 0.39}).warnings


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"balls.mass_kg": 12}, "overfills"), ({"balls.diameter_mm": 85}, "does not fit")],
)
def test_refusals(settings, message):
    with pytest.raises(InputError, match=message):
        model(settings=settings)


def test_plots_even_with_no_friction_and_refuses_an_unknown_format(tmp_path):
    estimate = model(settings={"contact.friction": 0})
    assert "Constant torque" in estimate.plot(tmp_path / "new" / "curves.svg").read_text()
    with pytest.raises(InputError, match=r"\.png, \.svg or \.pdf"):
        estimate.plot(tmp_path / "curves.xyz")


def test_a_fill_that_fits_only_without_the_vanes_is_warned_of():
    assert "overfills" in model(settings={"balls.mass_kg": 8.2}).warnings[0]


def test_equilibrium_stands_beside_the_other_two_with_the_steps_of_its_formula():
    summary = model().summary
    assert summary["equilibrium"].keys() == summary["paper"].keys()
    assert summary["equilibrium"]["inner"] > summary["paper"]["inner"]
    assert summary["bed"]["porosity"] < summary["porosity"]  # A spinning bed has no core to loosen it.
    assert not summary["warnings"]


def test_equilibrium_takes_the_same_balls_from_a_gap_factor():
    by_gap = model(settings={"packing.gap_factor": 0.7})
    by_mass = model(settings={"balls.mass_kg": by_gap.fill.mass})
    assert by_gap.torque("equilibrium") == pytest.approx(by_mass.torque("equilibrium"))
    assert model(settings={"packing.gap_factor": 0}).torque("equilibrium").total > 0


def test_equilibrium_adds_unequal_chambers_one_by_one():
    def total(settings):
        return model(settings=settings).torque("equilibrium").total

    unequal = total({"balls.chamber_masses_kg": [1.0, 0.3, 0] * 2})
    assert unequal == pytest.approx((total({"balls.mass_kg": 6}) + total({"balls.mass_kg": 1.8})) / 3)


@pytest.mark.parametrize(
    ("settings", "reason"),
    [
        ({"contact.friction": 0.4}, "wall friction is 0.4, not 0.05 to 0.2"),
        ({"balls.mass_kg": 0.5}, "balls deep, not 1 to"),
        ({"balls.mass_kg": 1.5}, "partly rolls"),
        ({"rotor.vanes": 2}, "2 vanes"),
        ({"drum.width_mm": 30, "balls.mass_kg": 1.5}, "5 balls wide"),
        ({"balls.diameter_mm": [4, 6]}, "a mix"),
        ({"drive.speed_rpm": 300}, "9.1 g"),
    ],
)
def test_equilibrium_names_what_is_outside_its_range(settings, reason):
    assert reason in model(settings=settings).summary["warnings"][-1]
