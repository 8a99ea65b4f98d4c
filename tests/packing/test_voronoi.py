import math

import numpy as np
import pytest

from dem.errors import InputError
from dem.physics.walls import bore, core, plane
from packing.fill import Sector, separate
from packing.lattices import LATTICES
from packing.regions import Box, Ring
from packing.voronoi import voronoi_cells

SOLID = {
    "cubic": math.pi / 6,
    "orthorhombic": math.pi / (3 * math.sqrt(3)),
    "tetragonal-sphenoidal": 2 * math.pi / 9,
    "rhombohedral": math.pi / math.sqrt(18),
}


def filled(ring, sizes, seed, planes=(), angle=2 * math.pi):
    """A random fill with a solid fraction of 0.45."""
    rng, sizes = np.random.default_rng(seed), np.array(sizes)
    count = int(0.45 * ring.volume * angle / (2 * math.pi) / np.mean(4 / 3 * math.pi * sizes**3))
    radius = np.resize(sizes, count)
    walls = [bore(ring.outer), plane((0, 0, 1), ring.bottom), plane((0, 0, -1), -ring.top)]
    walls += [core(ring.inner)] * (ring.inner > 0) + [plane(row[:3], row[3]) for row in planes]
    cloud = Sector(ring.inner, ring.outer, ring.bottom, ring.top, angle=angle)
    return separate(cloud.scatter(count, rng), radius, walls), radius


@pytest.mark.parametrize("name", LATTICES)
@pytest.mark.parametrize("turn", [0.0, 0.4])
def test_a_lattices_cells_have_its_porosity(name, turn):
    position = LATTICES[name].positions(0.006, (7, 7, 7))
    position -= position.mean(axis=0)
    within = np.abs(position).max(axis=1) < 0.009
    cos, sin = math.cos(turn), math.sin(turn)
    position = position @ np.array([[cos, 0, sin], [0, 1, 0], [-sin, 0, cos]])
    cells = voronoi_cells(position, 0.003, Ring(0, 1, -1, 1))
    assert within.sum() >= 27
    assert cells.porosity[within] == pytest.approx(1 - SOLID[name], abs=1e-9)
    assert cells.open[np.abs(position).argmax(axis=0)].all()


def test_a_cubic_block_fills_its_box_to_the_corners():
    cells = voronoi_cells(LATTICES["cubic"].positions(1.0, (3, 4, 2)), 0.5, Box((-0.5,) * 3, (2.5, 3.5, 1.5)))
    assert cells.volume == pytest.approx(np.ones(24))
    assert cells.mean_porosity == pytest.approx(1 - SOLID["cubic"])


@pytest.mark.parametrize(
    ("ring", "sizes"),
    [
        (Ring(3, 6, -2, 2), [0.5]),
        (Ring(0, 3, 1, 6), [0.5]),
        (Ring(0.3, 3, 0, 4), [0.5]),
        (Ring(20, 22, 0, 3), [0.5]),
        (Ring(2, 6, 0, 5), [0.25] * 30 + [0.5] * 4 + [1.0]),
    ],
)
def test_the_cells_of_a_full_ring_add_up_to_it(ring, sizes):
    position, radius = filled(ring, sizes, seed=1)
    cells = voronoi_cells(position, radius, ring, reach=1.5)
    assert cells.volume.sum() == pytest.approx(ring.volume, rel=1e-7)
    assert cells.mean_porosity == pytest.approx(0.55, abs=0.02)
    assert cells.porosity.min() > 0


def test_each_cell_is_the_space_nearest_its_ball_by_the_radical_measure():
    ring = Ring(0.8, 3.3, 0, 3)
    position, radius = filled(ring, [0.4, 0.4, 0.7], seed=2)
    points = Sector(ring.inner, ring.outer, ring.bottom, ring.top).scatter(100_000, np.random.default_rng(0))
    power = (position**2).sum(axis=1) - radius**2 - 2 * points @ position.T
    hits = np.bincount(power.argmin(axis=1), minlength=len(radius))
    expected = len(points) * voronoi_cells(position, radius, ring).volume / ring.volume
    assert np.abs((hits - expected) / np.sqrt(expected)).max() < 4


def test_a_circle_of_balls_shares_a_narrow_ring_equally():
    angle, ring = np.arange(12) * math.pi / 6, Ring(1.5, 2.5, -0.5, 0.5)
    cells = voronoi_cells(np.column_stack([2 * np.cos(angle), 2 * np.sin(angle), 0 * angle]), 0.5, ring)
    assert cells.volume == pytest.approx(np.full(12, ring.volume / 12))


def test_vanes_bound_the_cells_and_chambers_do_not_see_each_other():
    ring, half = Ring(2, 7, 0, 3), 0.1
    vanes = np.array([[0, 1, 0, half], [1, 0, 0, half]])
    first, second = (filled(ring, [0.5], seed, vanes, math.pi / 2)[0] for seed in (3, 4))
    chamber = np.repeat([0, 1], len(first))
    planes = np.array([vanes, vanes * [-1, 1, 1, 1]])[chamber]
    cells = voronoi_cells(
        np.vstack([first, second * [-1, 1, 1]]), 0.5, ring, planes=3 * planes, chamber=chamber, reach=1.5
    )

    def quadrant(a):
        return a * a * (math.pi / 4 - math.asin(half / a)) - half * math.sqrt(a * a - half * half)

    assert np.bincount(chamber, cells.volume) == pytest.approx([3 * (quadrant(7) - quadrant(2))] * 2)


def test_only_the_cells_at_a_free_surface_are_open():
    position = LATTICES["cubic"].positions(1.0, (4, 4, 3))
    cells = voronoi_cells(position, 0.5, Box((-0.5,) * 3, (3.5, 3.5, 20)))
    assert np.array_equal(cells.open, position[:, 2] == 2)
    assert np.isnan(cells.porosity[cells.open]).all()
    assert cells.mean_porosity == pytest.approx(1 - SOLID["cubic"])


def test_balls_that_a_face_cuts_share_the_region_but_have_no_porosity():
    position = LATTICES["cubic"].positions(1.0, (3, 3, 4))
    box = Box((-0.5,) * 3, (2.5, 2.5, 1.8))
    cells = voronoi_cells(position, 0.5, box)
    assert cells.volume.sum() == pytest.approx(box.volume)
    assert np.array_equal(np.isnan(cells.porosity), position[:, 2] >= 2)


def test_no_balls_and_one_ball():
    assert math.isnan(voronoi_cells(np.zeros((0, 3)), 0.5, Ring(1, 2, 0, 1)).mean_porosity)
    assert voronoi_cells([[0, 0, 0]], 0.5, Ring(0, 9, -9, 9)).open.all()


@pytest.mark.parametrize(
    "bad", [{"planes": [1, 0, 0, 0]}, {"planes": [[0, 0, 0, 1]]}, {"chamber": [0, 1]}, {"reach": 0}]
)
def test_bad_arguments_are_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        voronoi_cells([[0, 0, 0]], 0.5, Ring(0, 1, -1, 1), **bad)
