"""The equilibrium model against its own differential equation, its limits, and the stored simulations."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from dem.errors import InputError
from validation.continuum import Fill, torque
from validation.equilibrium import Bed, Constants
from validation.equilibrium_runs import building_runs, fit_constants, held_out_runs
from validation.findings.held_out import held_out_groups

BED = Bed(0.09, 0.08, 6, 0.004, 0.006, 3.032, 7850, 0.1, 0.1, 0.01, 0.01)
SPEED = 832 * math.pi / 30


def with_ratios(bed, hoop, axial):
    """Every contact slides."""
    laws = Constants(hoop=(hoop, 0, 0, 0), axial=(axial, 0, 0, 0, 0), grip=(1e9, 0, 0, 0, 0))
    return replace(bed, constants=laws)


@pytest.mark.parametrize("hoop", [0.0, 0.8, 1.7, 3.0, 3.5])
@pytest.mark.parametrize("thickness", [0.0, 0.006])
def test_the_closed_forms_solve_the_radial_balance(hoop, thickness):
    bed = with_ratios(replace(BED, mass=5.0, vane_thickness=thickness), hoop, 0.9)
    share, rho = bed.open_share, bed.bulk_density

    def slopes(a, sums):
        stress = sums[0] / a
        return (
            hoop / share * stress + rho * SPEED**2 * a**2,
            2 * 0.1 * 0.9 * stress * a * share * 2 * math.pi * a,
        )

    force, sides = solve_ivp(slopes, (0.09 - bed.depth, 0.09), (0, 0), rtol=1e-9, atol=1e-12).y[:, -1]
    inner = 0.1 * force * share * 2 * math.pi * 0.09 * 0.08
    assert bed.torque(SPEED) == pytest.approx((inner, sides), rel=1e-6)
    assert bed.radial_stress(0.09, SPEED) == pytest.approx(force / 0.09, rel=1e-6)


def test_no_hoop_stress_gives_the_published_m1_and_a_fluid_the_free_surface_m2():
    bare = replace(BED, vane_thickness=0.0, known_porosity=0.42)
    ring = Fill.from_mass(3.032, drum_radius=0.09, width=0.08, porosity=0.42, density=7850)
    expected = torque("free_surface", ring, speed=SPEED, friction=0.1)
    assert with_ratios(bare, 0, 1).torque(SPEED).inner == pytest.approx(expected.inner)
    assert with_ratios(bare, 1, 1).torque(SPEED) == pytest.approx(
        (0.1 * 3.032 * (SPEED * 0.09) ** 2, expected.sides)
    )


def test_the_bed_holds_its_mass_between_the_vanes():
    ring = math.pi * (0.09**2 - (0.09 - BED.depth) ** 2) - 6 * 0.004 * BED.depth
    assert BED.bulk_density * 0.08 * ring == pytest.approx(3.032)


@pytest.mark.parametrize("seed", range(20))
def test_torque_rises_with_mass_and_with_friction_even_far_out_of_range(seed):
    rng = np.random.default_rng(seed)
    friction, diameter, width = np.exp(rng.uniform(np.log([0.01, 0.001, 0.03]), np.log([1.0, 0.012, 0.3])))
    bed = replace(BED, vanes=int(rng.integers(2, 20)), diameter=diameter, width=width)
    bed = replace(bed, hub_radius=rng.uniform(0, 0.04))
    bed = replace(bed, friction=friction, ball_friction=friction)
    by_mass = [replace(bed, mass=width * each).torque(SPEED).total for each in np.linspace(0, 55, 60)]
    bed = replace(bed, mass=width * rng.uniform(2800 * diameter, 50))  # A lone rolling layer hardly feels it.
    by_friction = [
        replace(bed, friction=mu, ball_friction=mu).torque(SPEED).total for mu in np.linspace(0, 1, 60)
    ]
    assert by_mass[0] == by_friction[0] == 0
    assert min(np.diff(by_mass).min(), np.diff(by_friction).min()) > 0


def test_wedging_follows_the_side_pressure_of_narrow_beds():
    narrow = [run for run in building_runs() if run.bed.is_narrow and run.layers >= 3]
    wedging = np.array([run.bed.wedging for run in narrow])
    ratios = [run.pressure_moments.sides / run.bed.pressure_moments(run.speed).sides for run in narrow]
    assert len(narrow) > 100
    assert np.corrcoef(wedging, ratios * (1 + wedging))[0, 1] > 0.7


def test_a_hub_adds_torque_only_where_the_heap_can_reach_it():
    def gain(bed):
        return replace(bed, hub_radius=0.035).torque(SPEED).total / bed.torque(SPEED).total - 1

    assert 0 < gain(BED) < 0.001
    assert gain(replace(BED, mass=6.5, vanes=3, friction=0.2, ball_friction=0.2)) > 0.03


def test_the_shipped_constants_are_the_fit_to_the_stored_stress_fields():
    assert np.concatenate(fit_constants(building_runs())) == pytest.approx(
        np.concatenate(Constants()), rel=0.01
    )


def test_the_held_out_clutches_are_met_as_often_as_the_manual_says():
    """Drums under 6 balls wide, the fourth and fifth rows, are out of range."""
    assert not {run.bed for run in held_out_runs()} & {run.bed for run in building_runs()}
    groups = held_out_groups()
    met = [(group.within_target, group.count) for group in groups]
    assert met == [(28, 33), (30, 33), (12, 12), (4, 8), (6, 8), (30, 30), (29, 30)]
    assert [group.rms_error for group in groups[:3]] == pytest.approx([0.035, 0.081, 0.080], abs=0.001)


@pytest.mark.parametrize("change", [{"mass": -1}, {"width": 0}, {"slip": math.nan}, {"known_porosity": 1}])
def test_bad_numbers_are_named(change):
    with pytest.raises(InputError, match=next(iter(change))):
        replace(BED, **change)
