"""The estimates behind the time step, against what the solver meets."""

from dataclasses import replace

import numpy as np
import pytest

from dem.physics.shafts import Controls
from dem.physics.walls import plane
from dem.time_step import rate_in_impact, rate_under_load, safe_time_step
from tests.dem.setups import FLOOR, RADIUS, Z, hertz_force, one_chamber, run

OVERLAP = 0.004 * RADIUS


def squeezed_crystal(basis, cells, **options):
    """A cubic crystal in a box, with every contact at the same overlap."""
    basis = np.array(basis, float)
    sites = (np.indices((cells,) * 3).reshape(3, -1).T[:, None] + basis).reshape(-1, 3)
    sites = sites[(sites <= cells - 1).all(axis=1)]
    position = sites * (2 * RADIUS - OVERLAP) / np.linalg.norm(sites[1:], axis=1).min()
    reach = RADIUS - OVERLAP
    walls = [plane(tuple(axis), -reach) for axis in np.eye(3)]
    walls += [plane(tuple(-axis), -position.max() - reach) for axis in np.eye(3)]
    return one_chamber(position, Controls(1e-7), walls=tuple(walls), **options)


def test_the_rate_of_an_impact_is_foreseen():
    setup = one_chamber(RADIUS * Z, Controls(2e-6), velocity=-Z, walls=(FLOOR,), restitution=1)
    assert run("numba", setup, 400)[1].peak_rate == pytest.approx(rate_in_impact(setup.system, 1.0), rel=1e-4)


def test_the_rate_of_a_ball_with_six_loaded_contacts_is_foreseen():
    setup = squeezed_crystal([(0, 0, 0)], 3)
    setup = setup._replace(system=replace(setup.system, walls=((),)))
    expected = rate_under_load(setup.system, hertz_force(OVERLAP, RADIUS / 2))
    assert run("numba", setup, 1)[1].peak_rate == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("restitution", [0.1, 0.5, 0.9])
@pytest.mark.parametrize("basis", [[(0, 0, 0)], [(0, 0, 0), (0.5, 0.5, 0), (0.5, 0, 0.5), (0, 0.5, 0.5)]])
def test_a_stuck_crystal_falls_quiet_at_the_safe_time_step(basis, restitution):
    setup = squeezed_crystal(basis, 6, restitution=restitution, friction=0.5, rolling_friction=0.1)
    relaxed, tally = run("numba", setup._replace(controls=Controls(1e-5)), 2000)
    spin = np.random.default_rng(6).normal(0, 0.01, relaxed.spin.shape)
    dt = safe_time_step(setup.system, tally.peak_rate)
    state, _ = run("numba", setup._replace(state=replace(relaxed, spin=spin), controls=Controls(dt)), 2000)
    assert np.abs(state.spin).max() < 1e-3 * np.abs(spin).max()
