"""What is particular to the Taichi engine; the checks shared by all engines are elsewhere."""

import os
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from dem.engines import start_engine
from dem.engines.interface import Stretch
from dem.neighbours import close_pairs
from dem.physics.shafts import Controls, Shaft
from tests.cuda_stand_in.counts import counted
from tests.dem.beds import assert_same_state, assert_same_sums, crowded_chamber, tumbling_bed
from tests.dem.physics.test_contact_parts import TABLE, whole_law
from tests.dem.setups import FLOOR, RADIUS, Batch, Setup, X, Z, one_chamber, run


@pytest.fixture(scope="session")
def backend(engine):
    if engine == "numba":
        pytest.skip("not a Taichi back end")
    return engine


def test_skin_and_resuming_change_no_bit(backend):
    bed = tumbling_bed()
    expected, sums = run(backend, bed, 40)
    state, tally = run(backend, bed, 40, skin=0.0)
    assert_same_state(state, expected)
    assert_same_sums([tally], sums, 0.0)
    stopped, _ = run(backend, bed, 17, skin=1.0)
    assert_same_state(run(backend, bed._replace(state=stopped), 23)[0], expected)


def test_two_live_engines_do_not_disturb_each_other(backend):
    bed = tumbling_bed()
    first = Batch(backend, [bed])
    second = Batch(backend, [one_chamber(2 * RADIUS * Z, Controls(1e-5), velocity=X, walls=(FLOOR,))])
    for _ in range(2):
        ((state, _),), ((ball, _),) = first.advance(10), second.advance(10)
    assert_same_state(state, run(backend, bed, 20)[0])
    assert ball.position[0, 0] == pytest.approx(20e-5)


def test_a_lone_ball_with_no_walls_flies_straight(backend):
    state, tally = run(backend, one_chamber(0 * X, Controls(1e-3), velocity=X, walls=()), 10)
    assert state.position[0] == pytest.approx(0.01 * X)
    assert tally.wall_sums.shape[:2] == (1, 0)


def test_a_chamber_with_no_balls_is_passed_over(backend):
    bed = tumbling_bed()
    walls = bed.system.walls
    gapped = replace(bed.system, chamber=bed.system.chamber + 1, walls=(walls[0], *walls, walls[0]))
    state, tally = run(backend, bed._replace(system=gapped), 10)
    expected, sums = run(backend, bed, 10)
    assert_same_state(state, expected)
    np.testing.assert_array_equal(tally.wall_sums[1:-1], sums.wall_sums)
    assert not tally.wall_sums[[0, -1]].any()


def test_a_ball_with_many_partners_keeps_them_all(backend):
    directions = np.array([site for site in product((-1, 0, 1), repeat=3) if any(site)])
    around = 3.99 * RADIUS * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    radius = np.array([3 * RADIUS, *[RADIUS] * len(around)])
    spin = np.random.default_rng(1).normal(size=(len(radius), 3))
    setup = one_chamber([0 * X, *around], Controls(1e-6), radius=radius, spin=spin, walls=())
    expected = close_pairs(setup.state.position, radius, setup.system.chamber)
    assert len(expected) == 26
    np.testing.assert_array_equal(run(backend, setup, 1)[0].pair_springs.bodies, expected)


def test_steps_need_no_call_from_the_host(backend):
    batch = Batch(backend, [one_chamber(RADIUS * Z, Controls(1e-5), walls=(FLOOR,))] * 3)
    engine = batch.engine
    before = engine.launches, engine.transfers
    batch.engine.advance([Stretch(steps, Controls(1e-5)) for steps in (500, 300, 0)])
    assert 0 < engine.launches - before[0] < 30
    assert 0 < engine.transfers - before[1] < 30


@pytest.mark.parametrize("velocity", [-1e4 * Z, np.nan * Z, 1e200 * X])
def test_a_blown_up_system_stays_stopped_and_keeps_saying_why(backend, velocity):
    doomed = one_chamber(2 * RADIUS * Z, Controls(1e-5), velocity=velocity, walls=(FLOOR,))
    bed = tumbling_bed()
    engine = start_engine([doomed.system, bed.system], [doomed.state, bed.state], backend, 1)
    for _ in range(2):
        failed, _ = engine.advance([Stretch(10**9, doomed.controls), Stretch(10, bed.controls)])
        assert not failed.peak_overlap <= RADIUS
    assert_same_state(engine.state(1), run(backend, bed, 20)[0])


@pytest.mark.parametrize("drum", [Shaft(), Shaft(inverse_inertia=100.0)])
def test_threads_that_share_a_bed_change_no_bit(backend, drum):
    """More threads than this machine may have cores, and balls in no order, so that most loads are posted."""
    if backend != "cpu":
        pytest.skip("a GPU has no tiles")
    bed = crowded_chamber()
    position = np.random.default_rng(1).permutation(bed.state.position)
    setup = Setup(bed.system, replace(bed.state, position=position), bed.controls._replace(drum=drum))
    expected, sums = run(backend, setup, 30)
    from dem.engines.taichi_engine.runtime import stop

    stop()  # Taichi fixes its most threads when it starts.
    batch = Batch(backend, [setup], threads=3)
    ((state, tally),) = batch.advance(30)
    assert len(batch.engine._schedule._tiles) == 3
    assert_same_state(state, expected)
    assert_same_sums([tally], sums, 0.0)


def test_what_a_batch_asks_of_the_driver(backend):
    """With a free shaft, whose torque is the longest sum in a step, and lists that go stale on the way."""
    if backend != "cuda" or "CUDA_STAND_IN" not in os.environ:
        pytest.skip("only the stand-in counts")
    steps = 200
    counts = counted(backend, *crowded_chamber(), steps, 2)
    assert counts["list_builds"] > 0 and counts["kernels_a_step"] == 3
    assert steps <= counts["steps_dispatched"] <= 1.1 * steps
    assert counts["longest"] <= 200
    assert counts["allocations"] < steps
    assert counts["checkpoint_downloads"] == 1


def test_mixed_precision_follows_double_and_resumes_to_the_bit(backend):
    """With every part of the law, and a free shaft."""
    bed = tumbling_bed()
    law = whole_law(table=TABLE, static_friction=0.4, viscosity=0.05, twisting=True, rolling_friction=0.02)
    system = replace(bed.system, ball_law=law, wall_law=law)
    setup = Setup(system, bed.state, bed.controls._replace(drum=Shaft(inverse_inertia=1e4)))
    (expected, sums), (state, tally) = (run(name, setup, 60) for name in ("numba", f"{backend}-mixed"))
    assert_same_state(state, expected, 1e-5)
    assert_same_sums([tally], sums, 1e-5)
    np.testing.assert_allclose(tally.part_heat, sums.part_heat, rtol=1e-4)
    assert np.abs(state.velocity - expected.velocity).max() > 1e-11
    stopped, _ = run(f"{backend}-mixed", setup, 23)
    assert_same_state(run(f"{backend}-mixed", setup._replace(state=stopped), 37)[0], state)
