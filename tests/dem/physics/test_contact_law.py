"""Friction, rolling resistance and contact history against closed forms."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.linalg import norm

from dem.budget import energy
from dem.contact_table import pair_contacts
from dem.physics.shafts import Controls
from dem.physics.walls import plane
from dem.system import Springs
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
    circling,
    heat,
    hertz_overlap,
    one_chamber,
    run,
    shear_stiffness,
    turned,
)

RESTING_HEIGHT = RADIUS - hertz_overlap(MASS * G)


def on_the_floor(dt=1e-4, **options):
    return one_chamber(RESTING_HEIGHT * Z, Controls(dt, DOWN), walls=(FLOOR,), **options)


def test_degenerate_contacts_stay_finite_and_keep_their_energy(engine):
    controls, walls = Controls(2e-6), (DRUM, FLOOR)
    pair = [(-RADIUS, 0, 0.02), (RADIUS, 0, 0.02)]
    cases = {
        "touching, at rest": (pair, {}),
        "no slip at all": (pair, {"velocity": [0.5 * X, -0.5 * X]}),
        "no friction": (pair, {"velocity": [0.5 * X, Y], "spin": 50 * Z, "friction": 0}),
        "grazing a wall at zero overlap": (RADIUS * Z, {"velocity": X}),
        "at rest on the axis": (0.02 * Z, {"rotor_speed": 87}),
        "bouncing along the axis": (RADIUS * Z, {"velocity": -Z, "rotor_speed": 87, "drum_speed": 87}),
    }
    setups = [one_chamber(at, controls, walls=walls, restitution=1, **more) for at, more in cases.values()]
    for name, setup, (state, tally) in zip(cases, setups, Batch(engine, setups).advance(600), strict=True):
        before = energy(setup.system, setup.state, controls).total
        assert energy(setup.system, state, controls).total == pytest.approx(before, rel=1e-4, abs=1e-20), name
        # CUDA fuses a product with a sum, so terms that cancel elsewhere may leave the energy's last bit.
        rounding = np.finfo(float).eps * before if engine == "cuda" else 0
        assert heat(tally) == pytest.approx(0, abs=1e-20 + rounding), name


@pytest.mark.parametrize("restitution", [0.6, 1.0])
def test_oblique_impacts_never_gain_energy_and_slide_by_coulomb(engine, restitution):
    friction, angles, controls = 0.5, np.radians(np.arange(5, 90, 10)), Controls(1e-6)
    options = {"walls": (FLOOR,), "restitution": restitution, "friction": friction}
    setups = [one_chamber(RADIUS * Z, controls, velocity=np.tan(a) * X - Z, **options) for a in angles]
    energies = [[energy(*setup).total for setup in setups]]
    batch = Batch(engine, setups)
    for _ in range(9):
        states = [state for state, _ in batch.advance(100)]
        energies.append(
            [energy(s.system, state, controls).total for s, state in zip(setups, states, strict=True)]
        )
    # In contact, velocities lag the springs by half a step: a part in a few hundred of the normal energy.
    assert (np.array(energies) <= energies[0] + np.array(0.005 * MASS / 2)).all()
    assert (np.array(energies[-1]) <= energies[0] * np.array(1 + 1e-6)).all()

    sliding_throughout = np.tan(angles) > 3.5 * friction * (1 + restitution)
    assert sliding_throughout.any()
    for angle, state, slid in zip(angles, states, sliding_throughout, strict=True):
        assert state.position[0, 2] > RADIUS
        if slid:
            lost = np.tan(angle) - state.velocity[0, 0]
            assert lost == pytest.approx(friction * (1 + restitution), rel=0.01)


def test_a_ball_launched_sliding_rolls_at_five_sevenths(engine):
    speed, friction, dt = 0.2, 0.3, 1e-4
    batch = Batch(engine, [on_the_floor(dt, velocity=speed * X, friction=friction)])
    ((sliding, first),) = batch.advance(100)
    assert speed - sliding.velocity[0, 0] == pytest.approx(friction * G * 100 * dt, rel=1e-3)
    ((rolling, second),) = batch.advance(400)
    assert rolling.velocity[0, 0] == pytest.approx(5 / 7 * speed, rel=1e-3)
    assert rolling.spin[0, 1] * RADIUS == pytest.approx(5 / 7 * speed, rel=1e-3)
    lost = first.walls.sliding_heat.sum() + second.walls.sliding_heat.sum()
    assert lost == pytest.approx(2 / 7 * MASS * speed**2 / 2, rel=0.01)


def test_rolling_resistance_slows_a_ball_then_holds_it_still(engine):
    speed, resistance, dt = 0.02, 0.05, 1e-4
    deceleration = 5 / 7 * resistance * G
    setup = on_the_floor(dt, velocity=speed * X, spin=speed / RESTING_HEIGHT * Y, rolling_friction=resistance)
    batch = Batch(engine, [setup])
    early, late, stopped, later = (batch.advance(steps)[0][0] for steps in (200, 200, 2000, 200))
    assert early.velocity[0, 0] - late.velocity[0, 0] == pytest.approx(deceleration * 200 * dt, rel=2e-3)
    assert stopped.position[0, 0] == pytest.approx(speed**2 / (2 * deceleration), rel=0.01)
    for state in (stopped, later):
        assert norm(state.velocity) + norm(state.spin) * RADIUS < 1e-6 * speed
    assert norm(later.position - stopped.position) < 1e-9 * RADIUS


def test_a_ball_riding_the_drum_feels_no_rolling_resistance(engine):
    rate, resistance, dt, steps = 40.0, 0.2, 5e-5, 500
    force = MASS * rate**2 * (DRUM_RADIUS - RADIUS)
    position = (DRUM_RADIUS - RADIUS + hertz_overlap(force)) * X
    motion = {"velocity": circling(position, rate, dt), "spin": rate * Z, "drum_speed": rate}
    setups = [
        one_chamber(position, Controls(dt), friction=friction, rolling_friction=resistance, **motion)
        for friction in (0.0, 0.3)
    ]
    for state, tally in Batch(engine, setups).advance(steps):
        assert tally.walls.normal_force.sum() / steps == pytest.approx(force, rel=1e-3)
        assert state.spin[0] == pytest.approx(rate * Z, abs=1e-3 * rate)
        assert abs(tally.walls.torque.sum() / steps) < 1e-3 * resistance * RADIUS * force


def carried_pair(normal, tangent, steps_per_turn):
    """A stuck pair with 10 N of shear, at rest in the lab: seen from the rotor, it turns as one body."""
    rate, overlap = 100.0, 0.1 * RADIUS
    dt = 2 * np.pi / rate / steps_per_turn
    position = np.outer([1, -1], normal) * (RADIUS - overlap / 2)
    motion = {"velocity": circling(position, -rate, dt), "spin": -rate * Z, "rotor_speed": rate}
    setup = one_chamber(position, Controls(dt), mass=IMMOVABLE, restitution=1, friction=2, **motion)
    history = np.append(-10 * tangent / np.sqrt(shear_stiffness(overlap, RADIUS / 2)), np.zeros(3))
    springs = Springs(np.array([[0, 1]], np.int32), history[None])
    return setup._replace(state=replace(setup.state, pair_springs=springs))


def shear_in_the_lab(setup, state):
    contact = pair_contacts(setup.system, state, setup.controls.dt)
    return turned(contact.force[0] - contact.normal_force[0] * contact.normal[0], state.frame.rotor_angle)


def test_a_stuck_sheared_pair_carries_its_force_through_a_turn(engine):
    pairs, steps = [(X, Y), (X, Z), (Z, X)], 3000
    setups = [carried_pair(normal, tangent, steps) for normal, tangent in pairs]
    batch = Batch(engine, setups)
    for _ in range(4):
        for (state, _), setup, (_, tangent) in zip(batch.advance(steps // 4), setups, pairs, strict=True):
            force = shear_in_the_lab(setup, state)
            assert force == pytest.approx(10 * tangent, abs=0.05)
            assert norm(force) == pytest.approx(10, rel=1e-3)


def test_a_pair_that_turns_askew_to_its_normal_drifts_in_proportion_to_the_step():
    """Velocities lag the normal by half a step, which such a pair reads as a slow slide."""
    drifts = []
    for steps in (20_000, 200_000):
        setup = carried_pair((X + Z) / np.sqrt(2), Y, steps)
        drifts.append(norm(shear_in_the_lab(setup, run("numba", setup, steps)[0]) - 10 * Y))
    assert drifts[1] < 0.05
    assert drifts[0] / drifts[1] == pytest.approx(10, rel=0.01)


@pytest.mark.parametrize("between", ["walls", "balls"])
def test_a_second_bounce_within_one_list_starts_with_no_history(engine, between):
    """A ball rattles across a gap: it meets the body on its left, the one on its right, then the first."""
    gap, dt = 5e-5, 4e-5
    options = {"velocity": -0.05 * X + 0.003 * Y, "restitution": 1, "friction": 1e3}
    if between == "walls":
        walls = plane((1.0, 0.0, 0.0), -RADIUS), plane((-1.0, 0.0, 0.0), -RADIUS - gap)
        setup, reduced_radius = one_chamber(0 * X, Controls(dt), walls=walls, **options), RADIUS
    else:
        options["velocity"] = np.outer([1, 0, 0], options["velocity"])
        position, mass = (
            np.outer([0, -2 * RADIUS, 2 * RADIUS + gap], X),
            np.array([MASS, IMMOVABLE, IMMOVABLE]),
        )
        setup, reduced_radius = one_chamber(position, Controls(dt), mass=mass, **options), RADIUS / 2
    batch = Batch(engine, [setup], skin=0.2)
    states = [batch.advance(1)[0][0]]
    builds = batch.engine.list_builds
    states += [batch.advance(1)[0][0] for _ in range(150)]
    assert batch.engine.list_builds == builds

    def left_overlap(state):
        return (
            -state.position[0, 0]
            if between == "walls"
            else 2 * RADIUS - norm(np.diff(state.position[:2], axis=0))
        )

    def springs(state):
        return state.wall_springs if between == "walls" else state.pair_springs

    touching = np.array([left_overlap(state) > 0 for state in states])
    (again,) = np.flatnonzero(touching[1:] & ~touching[:-1]) + 1
    flying = [n for n, state in enumerate(states[:again]) if 0.01 * gap < state.position[0, 0] < 0.99 * gap]
    assert len(flying) > 20
    for n in flying:
        assert (states[n + 1].velocity == states[n].velocity).all()
        assert len(springs(states[n + 1]).bodies) == 0

    before, after = states[again : again + 2]
    sliding = before.velocity[0, 1] - RADIUS * before.spin[0, 2]
    one_step = np.sqrt(shear_stiffness(left_overlap(before), reduced_radius)) * sliding * dt
    assert springs(after).history[0, 1] == pytest.approx(one_step, rel=0.05)


def test_what_a_spring_holds_when_its_bodies_part_becomes_heat(engine):
    spring, height = 1e-3, 1.001 * RADIUS
    setup = one_chamber([height * Z, 3 * height * Z], Controls(1e-6), walls=(FLOOR,))
    history = np.array([[spring, 0, 0, 0, 0, 0]])
    pair, wall = (Springs(np.array([bodies], np.int32), history) for bodies in ((0, 1), (0, 0)))
    loaded = setup._replace(state=replace(setup.state, pair_springs=pair, wall_springs=wall))
    state, tally = run(engine, loaded, 3)
    assert [tally.pair_heat.sum(), tally.walls.heat.sum()] == pytest.approx([spring**2 / 2] * 2)
    assert not len(state.pair_springs.bodies) + len(state.wall_springs.bodies)
