"""The rotor's frame adds nothing that the lab does not see."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.linalg import norm

from dem.budget import lab_motion
from dem.physics.algebra import Vec3
from dem.physics.shafts import Controls, Frame, Shaft
from tests.dem import beds
from tests.dem.setups import Batch, Z, heat, one_chamber, run, turned


def test_a_free_ball_flies_straight_and_keeps_its_spin_axis_in_the_lab(engine):
    start, velocity, spin = np.array([(0.03, -0.01, 0.0), (-0.5, 0.4, 0.1), (200.0, -100.0, 50.0)])
    rate, dt, steps = 87.0, 5e-5, 400
    cases = [
        (0.0, (0, 0, 0)),
        (-2000.0, (0, 0, 0)),
        (1000.0, (3.0, -9.0, 1.0)),
    ]  # rotor acceleration, gravity
    setups = []
    for acceleration, gravity in cases:
        # One step back, in the lab and then from the rotor.
        earlier = turned(start - velocity * dt + np.array(gravity) * dt**2 / 2, rate * dt)
        controls = Controls(dt, Vec3(*gravity), rotor=Shaft(acceleration))
        motion = {"velocity": (start - earlier) / dt, "spin": turned(spin, rate * dt / 2) - rate * Z}
        setups.append(one_chamber(start, controls, walls=(), rotor_speed=rate, **motion))

    batch = Batch(engine, setups)
    for _ in range(4):
        for (state, _), (_, gravity) in zip(batch.advance(steps), cases, strict=True):
            time, angle = state.frame.time, state.frame.rotor_angle
            expected = start + velocity * time + np.array(gravity) * time**2 / 2
            assert turned(state.position[0], angle) == pytest.approx(expected, abs=2e-4 * norm(start))
            spin_in_the_lab = turned(lab_motion(state)[1][0], angle - state.frame.rotor_speed * dt / 2)
            assert spin_in_the_lab == pytest.approx(spin, abs=1e-4 * norm(spin))


@pytest.fixture(scope="session")
def locked_bed():
    rate, dt = 400.0, 2 * beds.DT
    loose = beds.loose_bed(Controls(dt), Frame(rotor_speed=rate / 4, drum_speed=rate / 4))
    spin_up = Shaft(acceleration=0.75 * rate / (5000 * dt))
    fast, _ = run("numba", loose._replace(controls=Controls(dt, rotor=spin_up, drum=spin_up)), 5000)
    packed, _ = run("numba", loose._replace(state=fast), 30_000)
    # Nothing resists twist, so a ball with one contact would spin about its normal for ever.
    settled, _ = run("numba", loose._replace(state=replace(packed, spin=0 * packed.spin)), 300_000)
    return loose._replace(state=settled)


def test_a_locked_bed_neither_creeps_nor_warms(engine, locked_bed):
    system, settled, controls = locked_bed
    rate, turns = settled.frame.rotor_speed, 5
    state, tally = run(engine, locked_bed, round(turns * 2 * np.pi / rate / controls.dt))
    assert len(state.pair_springs.bodies) > len(state.position) / 2
    assert np.abs(state.position - settled.position).max() < 1e-9 * beds.DRUM_RADIUS
    assert abs(heat(tally)) < 1e-12 * system.mass.sum() * (rate * beds.DRUM_RADIUS) ** 2
