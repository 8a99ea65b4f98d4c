"""A run that cannot be trusted is refused or stopped, with the cause."""

from dataclasses import replace

import numpy as np
import pytest

from dem.engines import start_engine
from dem.engines.interface import Stretch
from dem.errors import InputError, SimulationError
from dem.guards import check_stretch
from dem.physics.algebra import Vec3
from dem.physics.shafts import Controls, Frame, Shaft
from dem.simulation import Simulation
from tests.dem.beds import DRUM_RADIUS, assert_same_state, tumbling_bed
from tests.dem.setups import DOWN, FLOOR, MASS, RADIUS, G, X, Z, hertz_overlap, one_chamber, run, turned


def simulate(engine, setup, steps):
    return Simulation(setup.system, setup.state, engine, threads=1).advance(steps, setup.controls)


def thrown_at_the_floor(speed, dt):
    return one_chamber(RADIUS * Z, Controls(dt), velocity=-speed * Z, walls=(FLOOR,))


def with_ball_at(ball, position):
    bed = tumbling_bed()
    positions = bed.state.position.copy()
    positions[ball] = position
    return bed._replace(state=replace(bed.state, position=positions))


@pytest.mark.parametrize(
    ("position", "wall"),
    [
        (turned(1.01 * DRUM_RADIUS * X, 3) + 0.007 * Z, 0),
        (turned(0.02 * X, 3) - 0.001 * Z, 1),
        (turned(0.01 * X, 3) + 0.007 * Z, 3),
        (turned(0.02 * X, 1.5) + 0.007 * Z, 4),
    ],
)
def test_a_ball_outside_its_chamber_is_refused(position, wall):
    with pytest.raises(InputError, match=f"ball 20 is outside chamber 1, behind wall {wall}"):
        simulate("numba", with_ball_at(20, position), 1)


def test_a_start_that_is_not_finite_is_refused():
    with pytest.raises(InputError, match="position must be three finite numbers"):
        simulate("numba", with_ball_at(3, np.nan), 1)
    with pytest.raises(InputError, match="finite"):
        Simulation(tumbling_bed().system, replace(tumbling_bed().state, frame=Frame(rotor_speed=np.nan)))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"radius": np.zeros(48)}, "positive and finite"),
        ({"mass": np.full(48, np.nan)}, "positive and finite"),
        ({"mass": np.ones(47)}, "for each"),
        ({"chamber": np.arange(48) % 3}, "chamber by chamber"),
        ({"walls": ((FLOOR,),)}, "a chamber that has walls"),
        ({"walls": ((FLOOR,), (FLOOR,), ())}, "same number of walls"),
    ],
)
def test_a_malformed_system_is_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        replace(tumbling_bed().system, **change)


@pytest.mark.parametrize(
    ("options", "cause"), [({"engine": "opencl"}, "no engine"), ({"threads": 0}, "threads")]
)
def test_a_bad_choice_of_engine_is_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        Simulation(*tumbling_bed()[:2], **options)


@pytest.mark.parametrize(
    ("steps", "controls"),
    [
        (5, Controls(-1e-5)),
        (5, Controls(0.0)),
        (-5, Controls(1e-5)),
        (5, Controls(1e-5, drum=Shaft(inverse_inertia=1.0, brake=-1.0))),
        (5, Controls(1e-5, rotor=Shaft(inverse_inertia=-1.0))),
        (5, Controls(1e-5, Vec3(0.0, np.inf, 0.0))),
        (5, Controls(np.nan)),
    ],
)
def test_impossible_controls_are_refused(engine, steps, controls):
    with pytest.raises(InputError):
        simulate(engine, tumbling_bed()._replace(controls=controls), steps)


def test_a_time_step_past_the_limit_stops_the_run(engine):
    overlap = hertz_overlap(MASS * G)
    unstable = 2 / np.sqrt(1.5 * G / overlap)

    def resting(dt):
        return one_chamber((RADIUS - overlap) * Z, Controls(dt, DOWN), walls=(FLOOR,))

    simulate(engine, resting(0.4 * unstable), 20)
    with pytest.raises(SimulationError, match="stability limit"):
        simulate(engine, resting(unstable), 20)


def test_a_bed_blown_apart_by_its_time_step_stops_the_run(engine):
    bed = tumbling_bed()
    with pytest.raises(SimulationError, match="smaller"):
        simulate(engine, bed._replace(controls=bed.controls._replace(dt=1e-3)), 300)


def test_a_ball_that_passes_through_a_wall_stops_the_run(engine):
    with pytest.raises(SimulationError, match="lost through a wall"):
        simulate(engine, thrown_at_the_floor(1000, 1e-4), 20)


def test_excess_overlap_stops_the_run_though_the_ball_has_left_again(engine):
    with pytest.raises(SimulationError, match="an overlap reached"):
        simulate(engine, thrown_at_the_floor(15, 5e-6), 200)


def test_a_system_that_fails_spares_the_rest_of_its_batch(engine):
    bed, steps = tumbling_bed(), 50
    overflowing = bed._replace(controls=bed.controls._replace(gravity=Vec3(1e308, 1e308, 0.0), dt=1e10))
    setups = overflowing, bed, thrown_at_the_floor(1000, 1e-4)
    batch = start_engine([s.system for s in setups], [s.state for s in setups], engine, 1)
    stretches = [Stretch(steps, setup.controls) for setup in setups]
    tallies = batch.advance(stretches)
    for index, cause in ((0, "NaN"), (2, "lost")):
        with pytest.raises(SimulationError, match=cause):
            check_stretch(setups[index].system, stretches[index], tallies[index])
    assert_same_state(batch.state(1), run(engine, bed, steps)[0], 1e-9)
