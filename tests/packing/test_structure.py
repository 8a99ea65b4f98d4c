import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from scipy.special import eval_legendre

from dem.errors import InputError
from packing.lattices import LATTICES
from packing.measures import neighbour_pairs
from packing.structure import bond_order, fabric, force_distribution, segregation

GRID = LATTICES["cubic"].positions(1.0, (12, 12, 12))


def shell(name):
    """A ball at the origin and its first neighbours."""
    position = LATTICES["rhombohedral" if name == "hexagonal" else name].positions(1.0, (7, 7, 7))
    position -= position[np.linalg.norm(position - position.mean(axis=0), axis=1).argmin()]
    position = position[np.argsort(np.linalg.norm(position, axis=1))][: 7 if name == "cubic" else 13]
    if name == "hexagonal":
        position[position[:, 2] < -0.1] = position[position[:, 2] > 0.1] * [1, 1, -1]
    return position


@pytest.mark.parametrize(
    ("name", "q4", "q6"),
    [("cubic", 0.76376, 0.35355), ("rhombohedral", 0.19094, 0.57452), ("hexagonal", 0.09722, 0.48476)],
)
def test_bond_order_of_crystals_however_they_are_turned(name, q4, q6):
    position = Rotation.from_rotvec([0.3, -0.8, 0.5]).apply(shell(name))
    assert [bond_order(position, 0.5, degree)[0] for degree in (4, 6)] == pytest.approx([q4, q6], abs=1e-5)


@pytest.mark.parametrize("degree", [3, 4, 6])
def test_bond_order_agrees_with_the_addition_theorem(degree):
    bonds = np.random.default_rng(degree).normal(size=(9, 3))
    bonds /= np.linalg.norm(bonds, axis=1, keepdims=True)
    found = bond_order(np.insert(bonds, 4, 0.0, axis=0), 0.5, degree)[4]
    assert found**2 == pytest.approx(eval_legendre(degree, bonds @ bonds.T).mean())


def test_a_ball_with_no_neighbour_in_its_chamber_has_no_bond_order():
    assert np.isnan(bond_order([[0, 0, 0], [1, 0, 0]], 0.5, chamber=[0, 1])).all()


def test_a_cubic_lattice_is_isotropic_until_one_direction_carries_the_load():
    pairs = neighbour_pairs(GRID, 0.5)
    plain = fabric(GRID, pairs, axes="cartesian")
    assert plain.tensor == pytest.approx(np.eye(3) / 3) and plain.contacts == 3 * 11 * 144
    loaded = fabric(GRID, pairs, weights=np.ptp(GRID[pairs, 2], axis=1))
    assert loaded.tensor == pytest.approx(np.diag([0, 0, 1]))
    assert (plain.anisotropy, loaded.anisotropy) == pytest.approx((0, 1))


def test_cylindrical_fabric_follows_the_contacts_round_the_axis():
    place = np.exp(1j * np.linspace(0, 2 * math.pi, 10, endpoint=False))
    ends = np.concatenate([place * (5 - 0.3 - 0.4j), place * (5 + 0.3 + 0.4j)])
    position, pairs = np.column_stack([ends.real, ends.imag, np.zeros(20)]), np.arange(20).reshape(2, 10).T
    assert fabric(position, pairs).tensor == pytest.approx(np.outer([0.6, 0.8, 0], [0.6, 0.8, 0]))
    assert fabric(position, pairs, axes="cartesian").tensor == pytest.approx(np.diag([0.5, 0.5, 0]))


def test_exponential_forces_are_recovered_from_layers_under_different_loads():
    rng = np.random.default_rng(0)
    layer = rng.integers(1, 6, 200_000)
    force = layer * rng.exponential(size=len(layer))
    found = force_distribution(force, groups=layer, bins=100)
    assert found.density[:30] == pytest.approx(np.exp(-found.centres[:30]), rel=0.1)
    assert (found.mean, found.strong_share, found.participation) == pytest.approx((3, 1 / math.e, 0.5), 0.01)
    assert force_distribution(force).participation == pytest.approx(0.5 * 9 / 11, rel=0.02)


def test_equal_forces_all_take_part_and_idle_contacts_do_not_count():
    found = force_distribution([0.1, 0.1, 0.0, 0.1])
    assert (found.mean, found.strong_share, found.participation) == pytest.approx((0.1, 0, 1))


def test_segregation_tells_a_random_mix_from_a_layered_and_an_alternating_one():
    def of(large):
        return segregation(GRID - [5.5, 5.5, 0], np.where(large, 0.5, 0.45))

    assert of(np.random.default_rng(0).random(len(GRID)) < 0.3) == pytest.approx((0, 0, 0), abs=0.06)
    layered = of(GRID[:, 2] > 5.5)
    assert layered.neighbours == pytest.approx(1 - 2 / 33) and layered.axial > 0.8
    assert of(GRID.sum(axis=1) % 2 == 0).neighbours == pytest.approx(-1)
    assert of(np.hypot(*(GRID[:, :2] - 5.5).T) < 4).radial < -0.7


def test_what_is_undefined_is_nan():
    assert np.isnan(segregation(GRID, 0.5)).all()
    assert math.isnan(fabric(GRID, []).anisotropy) and math.isnan(force_distribution([]).mean)


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: fabric(GRID, [[0, -1]]), "pairs"),
        (lambda: fabric(GRID, [[0, 0]]), "same centre"),
        (lambda: fabric(GRID, [[0, 1]], weights=[1, 2]), "weights"),
        (lambda: fabric(GRID, [[0, 1]], axes="polar"), "axes"),
        (lambda: force_distribution([[1, 2, 3]]), "force"),
        (lambda: force_distribution([1, 2], groups=[1]), "groups"),
        (lambda: bond_order(GRID, 0.5, 2.5), "degree"),
        (lambda: segregation(GRID, 0.5, gap=-1), "gap"),
    ],
)
def test_bad_arguments_are_named(call, named):
    with pytest.raises(InputError, match=named):
        call()
