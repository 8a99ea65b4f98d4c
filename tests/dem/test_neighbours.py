"""The neighbour searches, and each engine's lists, against brute force."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from dem.neighbours import close_pairs, close_walls
from dem.physics.shafts import Controls
from tests.dem import beds
from tests.dem.reference import Clutch
from tests.dem.setups import IMMOVABLE, RADIUS, Batch, one_chamber


def every_close_pair(position, reach, chamber):
    close = (cdist(position, position) < reach[:, None] + reach) & (chamber[:, None] == chamber)
    return np.argwhere(np.triu(close, 1))


@pytest.mark.parametrize(
    ("count", "extent", "size_ratio"),
    [
        (0, (1, 1, 1), 1),
        (1, (1, 1, 1), 1),
        (400, (15, 15, 15), 1),
        (400, (30, 30, 30), 10),
        (900, (200, 200, 20), 60),
        (300, (0.5, 0.5, 0.5), 2),  # every ball meets every other
        (300, (500, 0, 0), 3),
        (300, (1e9, 1e9, 1e9), 1),
    ],
)
def test_close_pairs_match_brute_force(count, extent, size_ratio):
    random = np.random.default_rng(count)
    position = (random.random((count, 3)) - 0.7) * extent
    reach, chamber = size_ratio ** random.random(count), np.sort(random.integers(0, 3, count))
    expected = every_close_pair(position, reach, chamber)
    np.testing.assert_array_equal(close_pairs(position, reach, chamber), expected)
    involved = ((expected >= 90) & (expected < 200)).any(axis=1)
    np.testing.assert_array_equal(close_pairs(position, reach, chamber, slice(90, 200)), expected[involved])


def test_close_walls_match_brute_force():
    system, state, _ = beds.tumbling_bed()
    clutch = Clutch(beds.DRUM_RADIUS, beds.HUB_RADIUS, beds.WIDTH, beds.VANE_THICKNESS, beds.VANES)
    reach = system.radius * np.random.default_rng(4).uniform(0.8, 2, len(system.radius))
    distance = [
        [wall[0] for wall in clutch.walls(*ball)] for ball in zip(system.chamber, state.position, strict=True)
    ]
    expected = np.argwhere(np.array(distance) < reach[:, None])
    np.testing.assert_array_equal(
        close_walls(state.position, reach, system.chamber, system.wall_rows), expected
    )


def assert_finds_every_contact(batch):
    """Takes a step. Spinning elastic balls load a spring at each contact, which the state lists."""
    system, before = batch.setups[0].system, batch.engine.state(0)
    ((after, _),) = batch.advance(1)
    expected = every_close_pair(before.position, system.radius, system.chamber)
    np.testing.assert_array_equal(after.pair_springs.bodies, expected)
    return expected


def test_an_engine_finds_every_contact_of_random_moving_balls(engine):
    random = np.random.default_rng(5)
    position, radius = np.zeros((1, 3)), np.array([RADIUS])
    while len(radius) < 250:
        size, host, way = RADIUS * random.uniform(1, 3), random.integers(len(radius)), random.normal(size=3)
        place = position[host] + (radius[host] + size - 1e-3 * RADIUS) * way / np.linalg.norm(way)
        if (np.linalg.norm(position - place, axis=1) > radius + size - 0.05 * RADIUS).all():
            position, radius = np.vstack([position, place]), np.append(radius, size)
    # A common drift carries the balls through the cells while their own motion opens and closes contacts.
    velocity = random.normal(0, 0.002, position.shape) + np.array([3, -2, 1])
    motion = {"velocity": velocity, "spin": random.normal(size=position.shape)}
    setup = one_chamber(
        position, Controls(1e-3), radius=radius, mass=IMMOVABLE, walls=(), restitution=1, **motion
    )
    batch = Batch(engine, [setup])
    counts = [len(assert_finds_every_contact(batch)) for _ in range(30)]
    assert min(counts[1:]) > 100
    assert len(set(counts)) > 5


def test_a_full_list_grows_and_keeps_its_history(engine):
    """Three small balls lie on a large one. The rest fall on it from far off."""
    count, large, steps, dt = 200, 10 * RADIUS, 100, 1e-3
    height = np.linspace(-1, 1, count + 2)[1:-1]
    around = np.pi * (3 - np.sqrt(5)) * np.arange(count)
    outward = np.column_stack(
        [np.sqrt(1 - height**2) * np.cos(around), np.sqrt(1 - height**2) * np.sin(around), height]
    )
    fall = np.where(np.arange(count) < 3, 0.0, 4 * RADIUS)[:, None]
    landed = (large + 0.9 * RADIUS) * outward
    setup = one_chamber(
        np.vstack([np.zeros(3), landed + fall * outward]),
        Controls(dt),
        velocity=np.vstack([np.zeros(3), -fall * outward / (steps * dt)]),
        spin=(1e-3, 2e-3, 3e-3),
        radius=np.append(large, np.full(count, RADIUS)),
        mass=IMMOVABLE,
        walls=(),
        restitution=1,
    )
    batch = Batch(engine, [setup])
    ((state, _),) = batch.advance(steps)
    assert (assert_finds_every_contact(batch)[:, 0] == 0).sum() == count

    still = setup._replace(state=replace(setup.state, velocity=0 * setup.state.velocity))
    ((undisturbed, _),) = Batch(engine, [still]).advance(steps)
    assert len(undisturbed.pair_springs.bodies) == 3
    np.testing.assert_allclose(state.pair_springs.history[:3], undisturbed.pair_springs.history, rtol=1e-6)


def test_a_list_outgrows_the_room_that_it_started_with():
    random = np.random.default_rng(6)
    sites = 1.9 * RADIUS * np.argwhere(np.ones((10, 10, 10)))
    motion = {"velocity": random.normal(0, 1e-3, sites.shape), "spin": random.normal(size=sites.shape)}
    setup = one_chamber(sites, Controls(1e-4), mass=IMMOVABLE, walls=(), **motion)
    ((loaded, _),) = Batch("numba", [setup]).advance(5)
    states = [
        Batch("numba", [setup._replace(state=loaded)], 2, skin).advance(5)[0][0] for skin in (None, 2.5)
    ]
    assert len(close_pairs(sites, np.full(len(sites), 2.25 * RADIUS), setup.system.chamber)) > 12 * len(sites)
    beds.assert_same_state(*states)


@pytest.mark.parametrize("far", [np.nan, np.inf, 1e308])
def test_balls_that_no_grid_can_span_are_refused(far):
    with pytest.raises(ValueError, match="finite"):
        close_pairs(np.array([[0, 0, far], [0, 0, -far]]), np.ones(2), np.zeros(2, int))
