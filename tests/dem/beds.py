"""A small clutch of mixed balls in three vaned chambers, and ways to compare its runs."""

from functools import cache
from itertools import product

import numpy as np

from dem.physics.algebra import Vec3
from dem.physics.shafts import Controls, Frame, Shaft
from dem.physics.walls import bore, core, plane
from dem.system import State, System
from tests.dem.setups import DRUM, FLOOR, RADIUS, Setup, X, Y, Z, ball_mass, law, one_chamber, run, turned

DRUM_RADIUS, HUB_RADIUS, WIDTH, VANE_THICKNESS, VANES = 0.03, 0.012, 0.014, 0.002, 3
ON_DRUM = np.array([True, True, True, False, False, False])
BALL_CONTACT = {"restitution": 0.6, "friction": 0.25, "rolling_friction": 0.05}
WALL_CONTACT = {"restitution": 0.4, "friction": 0.35, "rolling_friction": 0.02}
DT = 1e-5


def chamber_walls(chamber):
    """Drum, both sides, hub, the vane behind and the vane ahead."""
    behind, ahead = (turned(Y, 2 * np.pi * vane / VANES) for vane in (chamber, chamber + 1))
    return (
        bore(DRUM_RADIUS, on_drum=True),
        plane((0.0, 0.0, 1.0), 0.0, on_drum=True),
        plane((0.0, 0.0, -1.0), -WIDTH, on_drum=True),
        core(HUB_RADIUS),
        plane(tuple(behind), VANE_THICKNESS / 2),
        plane(tuple(-ahead), VANE_THICKNESS / 2),
    )


def loose_bed(controls, frame):
    """Sixteen balls a chamber, touching nothing."""
    random = np.random.default_rng(1)
    sites = [
        turned(ring * X, 2 * np.pi * (chamber + share) / VANES) + level * WIDTH * Z
        for chamber in range(VANES)
        for ring in (0.017, 0.025)
        for share in (0.17, 0.39, 0.61, 0.83)
        for level in (0.25, 0.75)
    ]
    radius = random.uniform(0.0024, 0.0034, len(sites))
    chamber = np.repeat(np.arange(VANES, dtype=np.int32), len(sites) // VANES)
    walls = tuple(chamber_walls(index) for index in range(VANES))
    system = System(radius, ball_mass(radius), chamber, walls, law(**BALL_CONTACT), law(**WALL_CONTACT))
    velocity = random.normal(0, 0.05, (len(sites), 3))
    return Setup(system, State(np.array(sites), velocity, np.zeros_like(velocity), frame), controls)


@cache
def tumbling_bed():
    """Mid-run, with every term at work. Gravity is strong enough to bring balls down on the hub."""
    controls = Controls(DT, Vec3(30.0, -200.0, -20.0), rotor=Shaft(acceleration=300.0), drum=Shaft(-200.0))
    setup = loose_bed(controls, Frame(rotor_speed=40.0, drum_speed=10.0))
    return setup._replace(state=run("numba", setup, 4000)[0])


def crowded_chamber():
    """Enough balls in one chamber for threads to share, against a free drum."""
    random = np.random.default_rng(3)
    sites = 1.995 * RADIUS * np.array(list(product(range(-9, 10), range(-9, 10), range(5))))
    position = sites[np.hypot(sites[:, 0], sites[:, 1]) < 0.09 - 0.99 * RADIUS] + 0.99 * RADIUS * Z
    controls = Controls(2e-5, drum=Shaft(inverse_inertia=100.0))
    velocity = random.normal(0, 0.1, position.shape)
    return one_chamber(position, controls, velocity=velocity, walls=(DRUM, FLOOR), rotor_speed=50)


def assert_same_state(state, expected, tolerance=0.0):
    """The same contacts, and every number within `tolerance` of the largest of its kind."""
    for name in ("position", "velocity", "spin", "frame"):
        assert_close(getattr(state, name), getattr(expected, name), tolerance, name)
    for name in ("pair_springs", "wall_springs"):
        springs, wanted = getattr(state, name), getattr(expected, name)
        np.testing.assert_array_equal(springs.bodies, wanted.bodies, name)
        assert_close(springs.history, wanted.history, tolerance, name)


def assert_same_sums(tallies, expected, tolerance):
    """The tallies of consecutive stretches add up to `expected`."""
    for column in range(expected.wall_sums.shape[-1]):
        total = sum(tally.wall_sums[..., column] for tally in tallies)
        assert_close(total, expected.wall_sums[..., column], tolerance, f"wall column {column}")
    assert_close(sum(tally.pair_heat for tally in tallies), expected.pair_heat, tolerance, "pair heat")
    for name in ("peak_overlap", "peak_rate"):
        assert_close(max(getattr(tally, name) for tally in tallies), getattr(expected, name), tolerance, name)


def assert_close(values, expected, tolerance, name=""):
    scale = np.abs(expected).max(initial=0)
    np.testing.assert_allclose(
        values, expected, rtol=0, atol=tolerance * scale, equal_nan=False, err_msg=name
    )
