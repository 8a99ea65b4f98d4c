import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.spatial.transform import Rotation

from dem.errors import InputError
from packing import measures
from packing.lattices import LATTICES
from packing.regions import Box, Ring
from validation.published import ORDERED_PACKINGS

BALL = 4 / 3 * math.pi
COORDINATION = {"cubic": 6, "orthorhombic": 8, "tetragonal-sphenoidal": 10, "rhombohedral": 12}


def solid(position, radius, region):
    return (1 - measures.porosity(position, radius, region)) * region.volume


@pytest.mark.parametrize("name", LATTICES)
def test_whole_periods_of_a_lattice_have_its_porosity_wherever_the_faces_cut(name):
    lattice = LATTICES[name]
    periods = np.array([1, 2 * lattice.row[1], lattice.layer[2]])
    position = lattice.positions(1.0, (8, 8, 8))
    for low in np.random.default_rng(1).uniform(2, 3, (5, 3)):
        found = measures.porosity(position, 0.5, Box(tuple(low), tuple(low + periods)))
        assert found == pytest.approx(1 - math.pi / 6 / (lattice.row[1] * lattice.layer[2]), abs=1e-8)
        assert found == pytest.approx(ORDERED_PACKINGS[name].porosity, abs=5e-5)


@pytest.mark.parametrize("name", LATTICES)
def test_a_ring_cut_from_a_tilted_lattice_has_its_porosity(name):
    position = LATTICES[name].positions(1.0, (30, 34, 34))
    position = Rotation.from_rotvec([0.3, 0.5, 0.2]).apply(position - position.mean(axis=0))
    found = measures.porosity(position, 0.5, Ring(4, 10, -6, 6))
    assert found == pytest.approx(ORDERED_PACKINGS[name].porosity, abs=1e-3)


@pytest.mark.parametrize("name", LATTICES)
def test_lattice_coordination(name):
    counts = measures.contact_counts(LATTICES[name].positions(0.006, (7, 7, 7)), 0.003).reshape(7, 7, 7)
    assert (counts[2:-2, 2:-2, 2:-2] == COORDINATION[name]).all()


def test_vivianis_solid():
    volume = solid([[0.5, 0, 0]], 1.0, Ring(0, 0.5, -1, 1))
    assert volume == pytest.approx(2 / 3 * (math.pi - 4 / 3), abs=1e-8)


def test_a_ball_on_the_axis_leaves_a_napkin_ring():
    assert solid([[0, 0, 0]], 1.0, Ring(0.6, 2, -1, 1)) == pytest.approx(BALL * 0.8**3, abs=1e-8)


def test_a_ball_cut_by_a_cylinder_and_a_lid_matches_an_integral_over_shells():
    def shell(a, offset, top):
        def height(angle):
            half = math.sqrt(max(1 - a * a - offset * offset + 2 * a * offset * math.cos(angle), 0))
            return max(min(half, top) + half, 0)

        reach = math.acos(np.clip((a * a + offset * offset - 1) / (2 * a * offset), -1, 1))
        return 2 * a * quad(height, 0, reach, epsabs=1e-8)[0]

    for offset, bore, top in [(0.3, 0.5, 0.4), (1.5, 1.49, -0.3), (30, 30.4, 0.7)]:
        expected = quad(shell, max(offset - 1, 0), bore, args=(offset, top), epsabs=1e-7)[0]
        assert solid([[0, offset, 0]], 1.0, Ring(0, bore, -1, top)) == pytest.approx(expected, abs=1e-6)


def test_profiles_share_out_every_ball_in_full():
    rng = np.random.default_rng(2)
    position, radius = rng.uniform(-3, 3, (200, 3)), rng.uniform(0.1, 0.8, 200)
    ring = Ring(0, 6, -4, 4)
    expected = 1 - BALL * (radius**3).sum() / ring.volume
    radial = measures.radial_profile(position, radius, ring, 37)
    assert np.average(radial.porosity, weights=radial.centres) == pytest.approx(expected)
    assert measures.axial_profile(position, radius, ring, 41).porosity.mean() == pytest.approx(expected)


def test_profiles_put_a_ball_where_it_is():
    ring = Ring(1, 5, 0, 4)
    radial = measures.radial_profile([[0, -3.5, 1.5]], 0.5, ring, 4)
    axial = measures.axial_profile([[0, -3.5, 1.5]], 0.5, ring, 4)
    assert radial.porosity == pytest.approx([1, 1, 1 - 1 / 168, 1])
    assert axial.porosity == pytest.approx([1, 1 - 1 / 144, 1, 1])


def test_weighing_drops_the_balls_that_the_lid_would_cut():
    position, ring = [[3, 0, 1], [-3, 0, 2]], Ring(1, 5, 0, 2)
    assert measures.weighed_porosity(position, 1.0, ring) == pytest.approx(1 - BALL / ring.volume)
    assert measures.porosity(position, 1.0, ring) == pytest.approx(1 - 1.5 * BALL / ring.volume)


def test_mass_centre_and_layers():
    assert measures.mass_centre_radius([[10, 0, 0], [0, -1, 5]], [1, 2]) == pytest.approx(2)
    stack = [[49.5 - 0.82 * k, 0, 0] for k in range(4)]
    assert measures.layer_numbers(stack, 0.5, 50).tolist() == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("position", "radius"), [([[0, 0]], 1), ([[0, 0, math.nan]], 1), ([[0, 0, 0]], -1), ([[0, 0, 0]], [1, 1])]
)
def test_bad_arrays_are_refused(position, radius):
    with pytest.raises(InputError):
        measures.porosity(position, radius, Ring(0, 1, 0, 1))


def test_an_empty_region_is_refused():
    with pytest.raises(InputError, match="inner < outer"):
        Ring(2, 1, 0, 1)
    with pytest.raises(InputError, match="low < high"):
        Box((0, 0, 0), (1, 0, 1))
