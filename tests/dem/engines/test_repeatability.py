"""How a run is cut up, listed, threaded or batched changes nothing."""

from dataclasses import replace

import numpy as np
import pytest

from dem.engines import GPU_ENGINES, start_engine
from dem.engines.interface import Stretch
from dem.physics.shafts import Controls, Shaft
from tests.dem.beds import assert_same_state, assert_same_sums, crowded_chamber, tumbling_bed
from tests.dem.setups import FLOOR, RADIUS, Batch, Z, one_chamber, run

STEPS = 200
ROUNDING = 1e-9


@pytest.fixture(scope="session")
def tolerance(engine):
    """CPU engines repeat every bit."""
    return ROUNDING if engine in GPU_ENGINES else 0.0


@pytest.fixture(scope="session")
def plain_run(engine):
    return run(engine, tumbling_bed(), STEPS)


def test_lists_rebuilt_every_step_or_rarely(engine, plain_run, tolerance):
    builds = []
    for skin in (0.0, 0.5):
        batch = Batch(engine, [tumbling_bed()], skin=skin)
        ((state, tally),) = batch.advance(STEPS)
        assert_same_state(state, plain_run[0], tolerance)
        assert_same_sums([tally], plain_run[1], ROUNDING)
        builds.append(batch.engine.list_builds)
    assert builds[0] >= STEPS > 5 * builds[1]


def test_output_every_step_or_never(engine, plain_run, tolerance):
    batch = Batch(engine, [tumbling_bed()])
    states, tallies = zip(*(batch.advance(1)[0] for _ in range(STEPS)), strict=True)
    assert_same_state(states[-1], plain_run[0], tolerance)
    assert_same_sums(tallies, plain_run[1], ROUNDING)


def test_stop_and_resume_mid_contact(engine, plain_run, tolerance):
    stopped, first = run(engine, tumbling_bed(), 73)
    assert len(stopped.pair_springs.bodies) > 10 < len(stopped.wall_springs.bodies)
    state, second = run(engine, tumbling_bed()._replace(state=stopped), STEPS - 73)
    assert_same_state(state, plain_run[0], tolerance)
    assert_same_sums([first, second], plain_run[1], ROUNDING)


def test_resume_on_another_engine(engine, plain_run):
    state = tumbling_bed().state
    for name in (engine, "numba", engine, "numba"):
        state, _ = run(name, tumbling_bed()._replace(state=state), STEPS // 4)
    assert_same_state(state, plain_run[0], ROUNDING)


def test_a_state_is_a_copy_and_the_start_is_left_alone(engine, plain_run, tolerance):
    before = tumbling_bed().state.position.copy()
    batch = Batch(engine, [tumbling_bed()])
    ((state, _),) = batch.advance(STEPS // 2)
    for values in (state.position, state.spin, state.pair_springs.bodies, state.wall_springs.history):
        values[:] = 0
    assert_same_state(batch.advance(STEPS // 2)[0][0], plain_run[0], tolerance)
    np.testing.assert_array_equal(tumbling_bed().state.position, before)


def test_one_thread_or_two(engine):
    if engine in GPU_ENGINES:
        pytest.skip("a GPU engine has no thread count")
    setups = tumbling_bed(), crowded_chamber()
    alone, shared = ([run(engine, setup, 100, threads=threads) for setup in setups] for threads in (1, 2))
    for (state, tally), (expected, sums) in zip(shared, alone, strict=True):
        assert_same_state(state, expected)
        assert_same_sums([tally], sums, 0.0)


def test_a_batch_gives_what_its_members_give_alone(engine, tolerance):
    bed = tumbling_bed()
    slippery = replace(bed.system, wall_law=bed.system.wall_law._replace(friction=0.05))
    members = [
        (bed, 120),
        (one_chamber(RADIUS * Z, Controls(3e-5), velocity=(0.1, 0, -0.1), walls=(FLOOR,)), 20),
        (bed._replace(system=slippery, controls=Controls(5e-6, rotor=Shaft(inverse_inertia=1e4))), 77),
        (bed, 0),
    ]
    batch = start_engine([s.system for s, _ in members], [s.state for s, _ in members], engine, 1)
    tallies = batch.advance([Stretch(steps, setup.controls) for setup, steps in members])
    for index, (setup, steps) in enumerate(members):
        expected, sums = run(engine, setup, steps)
        assert_same_state(batch.state(index), expected, tolerance)
        assert_same_sums([tallies[index]], sums, tolerance)
    assert_same_state(batch.state(3), bed.state)


def test_a_shaft_can_be_freed_in_mid_run(engine, tolerance):
    bed = tumbling_bed()
    freed = bed.controls._replace(drum=Shaft(inverse_inertia=1e4))
    batch = Batch(engine, [bed])
    ((midway, _),) = batch.advance(50)
    batch.engine.advance([Stretch(50, freed)])
    expected, _ = run(engine, bed._replace(state=midway, controls=freed), 50)
    assert_same_state(batch.engine.state(0), expected, tolerance)
