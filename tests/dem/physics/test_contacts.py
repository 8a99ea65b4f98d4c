"""Where contacts act, and what they put on balls and walls."""

import numpy as np
import pytest
from numpy.linalg import norm

from dem.contact_table import wall_contacts
from dem.physics.shafts import Controls
from dem.physics.walls import plane
from tests.dem.setups import (
    DOWN,
    DRUM,
    DRUM_RADIUS,
    FLOOR,
    IMMOVABLE,
    MASS,
    RADIUS,
    Batch,
    G,
    X,
    Y,
    Z,
    hertz_force,
    hertz_overlap,
    one_chamber,
    run,
    shear_stiffness,
    turned,
)


def test_an_oblique_hit_of_unequal_spinning_balls_keeps_momentum(engine):
    setup = one_chamber(
        [(0.01, 0.02, 0.03), (0.01, 0.02, 0.03) + 4 * RADIUS * np.array([2, 3, 6]) / 7],
        Controls(5e-6),
        radius=RADIUS * np.array([1, 3]),
        velocity=[(0.9, -0.3, 0.8), (-0.1, 0.1, 0.0)],
        spin=[(100, -200, 50), (-30, 10, 40)],
        rolling_friction=0.1,
    )
    mass, radius = setup.system.mass, setup.system.radius

    def momenta(state):
        angular = mass @ np.cross(state.position, state.velocity) + 0.4 * mass * radius**2 @ state.spin
        return mass @ state.velocity, angular

    state, _ = run(engine, setup, 300)
    assert norm(state.velocity[0] - setup.state.velocity[0]) > 0.5
    assert norm(state.spin[0] - setup.state.spin[0]) > 50
    for after, before in zip(momenta(state), momenta(setup.state), strict=True):
        assert after == pytest.approx(before, abs=1e-12 * norm(before))


def test_a_ball_rolling_on_a_turning_side_wall_circles_at_two_sevenths(engine):
    wall_rate, dt, steps = 70.0, 1e-4, 800
    rate, height = 2 / 7 * wall_rate, RADIUS - hertz_overlap(MASS * G)
    start = 0.002 * X + height * Z
    velocity = rate * np.cross(Z, start)
    spin = np.cross(Z, velocity - wall_rate * np.cross(Z, start)) / height
    setups = [
        one_chamber(
            start,
            Controls(dt, DOWN),
            velocity=velocity - rotor * np.cross(Z, start),
            spin=spin - rotor * Z,
            walls=(FLOOR,),
            rotor_speed=rotor,
            drum_speed=wall_rate,
        )
        for rotor in (0.0, 30.0, wall_rate)
    ]
    for state, _ in Batch(engine, setups).advance(steps):
        in_the_lab = turned(state.position[0], state.frame.rotor_angle)
        assert in_the_lab == pytest.approx(turned(start, rate * steps * dt), abs=0.01 * start[0])


def test_friction_on_the_drum_acts_at_the_wall_not_at_the_ball_s_centre(engine):
    overlap, friction, resistance, steps, dt, slip = 0.01 * RADIUS, 0.3, 0.1, 50, 1e-4, 20.0
    force = hertz_force(overlap)
    on_bore, on_side = (DRUM_RADIUS - RADIUS + overlap) * X + 0.02 * Z, 0.05 * X + (RADIUS - overlap) * Z
    cases = [  # where, rolling resistance, the torque over the normal force
        (on_bore, 0.0, friction * DRUM_RADIUS),
        (on_bore, resistance, friction * DRUM_RADIUS + resistance * RADIUS),
        (on_side, resistance, friction * 0.05),
    ]
    options = {"mass": IMMOVABLE, "walls": (DRUM, FLOOR), "restitution": 1, "friction": friction}
    setups = [
        one_chamber(position, Controls(dt), drum_speed=-slip, rolling_friction=rolling, **options)
        for position, rolling, _ in cases
    ]
    batch = Batch(engine, setups)
    batch.advance(steps)
    for (_, tally), (_, _, arm) in zip(batch.advance(steps), cases, strict=True):
        walls = tally.walls
        assert walls.normal_force.sum() / steps == pytest.approx(force, rel=1e-6)
        assert walls.torque.sum() / steps == pytest.approx(arm * force, rel=1e-6)
        assert walls.work.sum() == pytest.approx(arm * force * slip * steps * dt, rel=1e-6)
        assert walls.heat.sum() == pytest.approx(walls.work.sum(), rel=1e-4)


def test_a_ball_in_a_corner_has_three_contacts_each_with_its_own_history(engine):
    overlaps, spin, dt, steps = np.array([0.01, 0.02, 0.03]) * RADIUS, np.array([0.01, -0.02, 0.03]), 1e-4, 20
    vane, far_side = (
        plane((0.0, 1.0, 0.0), overlaps[2] - RADIUS),
        plane((0.0, 0.0, -1.0), -0.08, on_drum=True),
    )
    position = (DRUM_RADIUS - RADIUS + overlaps[0], 0, RADIUS - overlaps[1])
    walls = (DRUM, FLOOR, far_side, vane)
    setup = one_chamber(position, Controls(dt), spin=spin, mass=IMMOVABLE, walls=walls, restitution=1)
    state, _ = run(engine, setup, steps)
    assert state.wall_springs.bodies.tolist() == [[0, 0], [0, 1], [0, 3]]

    contacts = wall_contacts(setup.system, state, dt)
    assert contacts.bodies.tolist() == state.wall_springs.bodies.tolist()
    for force, normal, overlap in zip(contacts.force, (-X, Z, Y), overlaps, strict=True):
        # The table gives the forces of the next step.
        slid = np.cross(spin, -(RADIUS - overlap) * normal) * (steps + 1) * dt
        shear = -shear_stiffness(overlap) * slid
        assert force - hertz_force(overlap) * normal == pytest.approx(shear, abs=1e-4 * norm(shear))
