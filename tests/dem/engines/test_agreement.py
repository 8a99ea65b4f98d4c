"""Every engine takes the same steps as a textbook stepper, and as the other engines."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest

from dem.physics.records import flatten, to_rows
from dem.physics.shafts import Shaft
from dem.system import Springs
from tests.dem import beds
from tests.dem.beds import assert_close, assert_same_state, assert_same_sums, tumbling_bed
from tests.dem.reference import Clutch, Reference, Surface
from tests.dem.setups import SOFT, Batch, run

STEPS = 100
DRUM_INERTIA = 2e-5


class Step(NamedTuple):
    motion: dict
    contacts: set
    wall_force: np.ndarray
    wall_torque: np.ndarray
    drum_speed: float


@pytest.fixture(scope="session")
def shaken_bed():
    """With a free drum, and stirred so that contacts open, close, stick and slide."""
    system, state, controls = tumbling_bed()
    kick = np.random.default_rng(2).normal(0, 0.1, state.velocity.shape) * (system.chamber == 0)[:, None]
    state = replace(state, velocity=state.velocity + kick, pair_springs=Springs(), wall_springs=Springs())
    controls = controls._replace(drum=Shaft(inverse_inertia=1 / DRUM_INERTIA))
    return tumbling_bed()._replace(state=state, controls=controls)


@pytest.fixture(scope="session")
def textbook_steps(shaken_bed):
    return list(step_by_the_book(*shaken_bed))


def step_by_the_book(system, state, controls):
    elastic = SOFT.youngs_modulus, SOFT.poisson_ratio
    book = Reference(
        Clutch(beds.DRUM_RADIUS, beds.HUB_RADIUS, beds.WIDTH, beds.VANE_THICKNESS, beds.VANES),
        Surface(*elastic, **beds.BALL_CONTACT),
        Surface(*elastic, **beds.WALL_CONTACT),
        system.radius,
        system.mass,
        system.chamber,
        *(values.copy() for values in (state.position, state.velocity, state.spin)),
        rotor_angle=state.frame.rotor_angle,
        rotor_speed=state.frame.rotor_speed,
        rotor_acceleration=controls.rotor.acceleration,
        drum_speed=state.frame.drum_speed,
        drum_inertia=DRUM_INERTIA,
        gravity=np.array(flatten(controls.gravity)),
        dt=controls.dt,
    )
    for _ in range(STEPS):
        loads = book.step()
        motion = {"position": book.x.copy(), "velocity": book.v.copy(), "spin": book.w.copy()}
        yield Step(motion, {contact for contact, _ in book.springs}, *loads, book.drum_speed)


def test_the_bed_loads_every_wall_and_changes_its_contacts(textbook_steps):
    assert sum(np.abs(step.wall_torque).sum(axis=0) for step in textbook_steps).all()
    first, last = textbook_steps[0].contacts, textbook_steps[-1].contacts
    for kind in ("pair", "wall"):
        for contacts in (first - last, last - first, first & last):
            assert sum(contact[0] == kind for contact in contacts) >= 3


def test_each_step_matches_the_textbook(engine, shaken_bed, textbook_steps):
    # The solver turns its springs by a second-order series; the textbook turns them exactly.
    tolerance = 1e-7
    batch = Batch(engine, [shaken_bed])
    for expected in textbook_steps:
        ((state, tally),) = batch.advance(1)
        for name, values in expected.motion.items():
            assert_close(getattr(state, name), values, tolerance, name)
        assert_close(to_rows(tally.walls.force), expected.wall_force, tolerance)
        assert_close(tally.walls.torque, expected.wall_torque, tolerance)
        assert_close(state.frame.drum_speed, expected.drum_speed, tolerance)
        springs = {"pair": state.pair_springs, "wall": state.wall_springs}
        assert {
            (kind, *row) for kind in springs for row in springs[kind].bodies.tolist()
        } == expected.contacts


def test_each_step_matches_the_numba_engine_to_rounding(engine, shaken_bed):
    if engine == "numba":
        pytest.skip("the other engines are held against this one")
    own, other = (Batch(name, [shaken_bed, tumbling_bed()]) for name in (engine, "numba"))
    for _ in range(STEPS // 2):
        for (state, tally), (expected, sums) in zip(own.advance(1), other.advance(1), strict=True):
            assert_same_state(state, expected, 1e-9)
            assert_same_sums([tally], sums, 1e-9)


def test_leaving_rolling_friction_out_of_the_loops_changes_nothing(engine):
    """The bed starts with loaded rolling springs, which must be let go."""
    bed = tumbling_bed()

    def with_rolling(friction):
        laws = {name: getattr(bed.system, name) for name in ("ball_law", "wall_law")}
        changed = {name: law._replace(rolling_friction=friction) for name, law in laws.items()}
        return bed._replace(system=replace(bed.system, **changed))

    without, faint = with_rolling(0.0), with_rolling(1e-30)
    assert faint.system.makeup.rolls and not without.system.makeup.rolls
    (state, tally), (expected, sums) = (run(engine, setup, 50) for setup in (without, faint))
    assert_same_state(state, expected, 1e-10)
    assert_close(tally.walls.torque, sums.walls.torque, 1e-10)
