"""Coarse-grained fields against closed forms."""

import math
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from dem.errors import InputError
from packing.coarse_graining import Grid, Sample, coarse_grain
from packing.regions import Box, Ring

RING = Ring(2.0, 9.0, -3.0, 3.0)


def cubic(count, loads=(2.0, 3.0, 5.0)):
    """Balls of diameter 1 fill a box, whose walls press each row with its axis's load."""
    numbers = np.arange(count**3).reshape((count,) * 3)
    position = np.indices(numbers.shape).reshape(3, -1).T + 0.5
    parts = {name: [] for name in ("pairs", "pair_force", "wall_balls", "wall_points", "wall_force")}
    for axis, unit in enumerate(np.eye(3)):
        rows = np.moveaxis(numbers, axis, 0).reshape(count, -1)
        parts["pairs"].append(np.column_stack([rows[1:].ravel(), rows[:-1].ravel()]))
        parts["pair_force"].append(np.tile(loads[axis] * unit, (rows[1:].size, 1)))
        for balls, inward in ((rows[0], unit), (rows[-1], -unit)):
            parts["wall_balls"].append(balls)
            parts["wall_points"].append(position[balls] - inward / 2)
            parts["wall_force"].append(np.tile(loads[axis] * inward, (len(balls), 1)))
    sample = Sample(position, 0.5, 2.0, **{name: np.concatenate(rows) for name, rows in parts.items()})
    return sample, Box((0, 0, 0), (count,) * 3)


def scattered(rng, count):
    radius, angle = np.sqrt(rng.uniform(2**2, 9**2, count)), rng.uniform(0, 2 * math.pi, count)
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), rng.uniform(-3, 3, count)])


@pytest.mark.parametrize("seed", range(6))
def test_density_integrates_to_the_mass(seed):
    rng = np.random.default_rng(seed)
    grid = (
        Grid(RING, tuple(rng.integers(1, 20, 3)), seed + 1)
        if seed
        else Grid.spaced(Box((-9,) * 3, (9,) * 3), 1)
    )
    mass = rng.uniform(1, 2, 200)
    fields = coarse_grain(Sample(scattered(rng, 200), 0.3, mass), grid, rng.uniform(0, 4))
    assert fields.integral(fields.density) == pytest.approx(mass.sum(), rel=1e-9)
    assert fields.integral(fields.solid_fraction) == pytest.approx(200 * math.pi / 6 * 0.6**3, rel=1e-9)


def test_one_ball_is_smeared_as_wide_as_asked():
    grid = Grid.spaced(Box((-5,) * 3, (5,) * 3), 0.3)
    fields = coarse_grain(Sample([[0.07, 0, 0]], 0.5, 1.0), grid, 0.8)
    offset = grid.centres(0)[:, None, None] - 0.07
    assert fields.integral(fields.density * offset**2) == pytest.approx(0.8**2, rel=0.02)


def test_an_even_ring_stays_even_up_to_its_curved_walls():
    fields = coarse_grain(
        Sample(scattered(np.random.default_rng(1), 200_000), 0.1, 1.0), Grid(RING, (28, 1, 1)), 1.0
    )
    assert fields.density == pytest.approx(200_000 / RING.volume, rel=0.015)


@pytest.mark.parametrize(("spacing", "ripple"), [(0.5, 0.001), (0.37, 0.02)], ids=["in step", "out of step"])
def test_a_loaded_lattice_has_the_virials_stress_up_to_its_walls(spacing, ripple):
    # Cells that are out of step with a lattice beat against it, by half a per cent along each axis.
    sample, box = cubic(5)
    fields = coarse_grain(sample, Grid.spaced(box, spacing), 0.8)
    assert np.abs(fields.stress - np.diag([2, 3, 5])).max() < ripple * 5
    assert fields.integral(fields.stress) == pytest.approx(125 * np.diag([2, 3, 5]))
    assert fields.solid_fraction == pytest.approx(math.pi / 6, rel=ripple)
    assert fields.mobilised_friction == pytest.approx(math.sqrt(7 / 3) / (10 / 3), rel=ripple)


def test_the_stress_beside_a_wall_is_its_traction_only_with_the_walls_term():
    # One layer rests on a floor that drags it along x.
    position = np.column_stack([np.indices((4, 4)).reshape(2, -1).T + 0.5, np.full(16, 0.5)])
    sample = Sample(
        position, 0.5, 1.0, None, (), (), np.arange(16), position * (1, 1, 0), np.tile([0.7, 0, 3.0], (16, 1))
    )
    grid = Grid(Box((0, 0, 0), (4, 4, 2)), (1, 1, 40))
    assert coarse_grain(sample, grid, 0.1).stress[0, 0, 0] @ (0, 0, -1) == pytest.approx(
        [-0.7, 0, -3], abs=1e-4
    )
    assert not coarse_grain(Sample(position, 0.5, 1.0), grid, 0.1).stress.any()


def test_a_hoop_of_balls_pressed_by_a_drum_carries_the_hoop_force():
    count, radius, push = 48, 8.0, 5.0
    angle = 2 * math.pi * (np.arange(count) + 0.3) / count
    outward = np.column_stack([np.cos(angle), np.sin(angle), np.zeros(count)])
    pairs = np.column_stack([np.roll(np.arange(count), -1), np.arange(count)])
    chord = outward[pairs[:, 0]] - outward[pairs[:, 1]]
    force = push * chord / (chord**2).sum(axis=1, keepdims=True)
    sample = Sample(
        radius * outward, 0.5, 1.0, None, pairs, force, np.arange(count), 8.5 * outward, -push * outward
    )
    fields = coarse_grain(sample, Grid(Ring(7.0, 8.5, -0.5, 0.5), (6, 1, 1), sectors=6), 0.0)
    assert fields.stress[-1, 0, 0, 0, 0] == pytest.approx(count * push / (2 * math.pi * 8.375), rel=1e-4)
    assert fields.stress[:, 0, 0, 1, 1].sum() * 0.25 == pytest.approx(count * push / (2 * math.pi), rel=0.02)


def test_simple_shear_gives_its_rate_its_temperature_and_its_inertial_number():
    sample, box = cubic(10, (4.0, 4.0, 4.0))
    flow = np.outer(sample.position[:, 2], (0.02, 0, 0))
    samples = [replace(sample, velocity=flow + np.array([0, shake, 0])) for shake in (-0.3, 0.3)]
    middle = (
        coarse_grain(samples, Grid.spaced(box, 0.5), 0.8).labelled().sel(x=5, y=5, z=5.25, method="nearest")
    )
    assert middle.velocity.values == pytest.approx([0.02 * 5.25, 0, 0], abs=1e-4)
    assert float(middle.shear_rate) == pytest.approx(0.02, rel=0.01)
    assert float(middle.temperature) == pytest.approx((0.3**2 + (0.02 * 0.8) ** 2) / 3, rel=0.002)
    pressure = 4 + 2 * 0.3**2 / 3
    assert float(middle.inertial_number) == pytest.approx(
        0.02 / math.sqrt(pressure / (12 / math.pi)), rel=0.01
    )
    assert middle.stress.attrs["units"] == "Pa"


def test_a_ring_that_turns_as_a_whole_does_not_shear():
    position = scattered(np.random.default_rng(2), 100_000)
    sample = Sample(position, 0.1, 1.0, np.cross((0, 0, 3.0), position))
    fields = coarse_grain(sample, Grid(RING, (14, 4, 1), sectors=3), 0.4)
    assert fields.shear_rate[4:-4].max() < 0.05 * 3.0


def test_memory_grows_no_faster_than_the_balls():
    def peak(count):
        sample, box = cubic(count)
        tracemalloc.start()
        coarse_grain(sample, Grid.spaced(box, 1.0), 1.0)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most / count**3

    assert peak(30) < 1.1 * peak(15)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"mass": -1.0}, "mass must be"),
        ({"velocity": np.zeros((3, 3))}, "velocity, of shape"),
        ({"pairs": [[0, 99]]}, "from 0 to 7"),
        ({"pairs": [0, 1]}, "two ball numbers"),
        ({"wall_points": ()}, "wall_points"),
        ({"position": np.full((8, 3), 2.5)}, "8 of the balls have their centres outside"),
    ],
)
def test_bad_arrays_are_named(change, message):
    sample, box = cubic(2)
    with pytest.raises(InputError, match=message):
        coarse_grain(replace(sample, **change), Grid.spaced(box, 1.0), 0.5)
