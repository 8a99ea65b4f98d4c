"""Prescribed, free and braked shafts."""

import numpy as np
import pytest

from dem.budget import angular_momentum, energy
from dem.physics.shafts import Controls, Shaft
from tests.dem.beds import DT, tumbling_bed
from tests.dem.setups import Batch, Z, heat, one_chamber


def test_unloaded_shafts_follow_their_drives(engine):
    inertia, dt, steps = 0.01, 1e-3, 200
    time = steps * dt
    cases = [  # the drive, the speed before, the speed after
        (Shaft(acceleration=50.0, torque=7.0, brake=7.0), 5.0, 5 + 50 * time),
        (Shaft(0, 1 / inertia, torque=2.0), 5.0, 5 + 2 / inertia * time),
        (Shaft(0, 1 / inertia, torque=2.0, brake=0.5), 0.0, 1.5 / inertia * time),
        (Shaft(0, 1 / inertia, brake=0.5), -30.0, -30 + 0.5 / inertia * time),
        (Shaft(0, 1 / inertia, brake=0.5), 3.0, 0.0),
        (Shaft(0, 1 / inertia, torque=-0.4, brake=0.5), 0.0, 0.0),
    ]
    setups = [
        one_chamber(0 * Z, Controls(dt, rotor=shaft, drum=shaft), rotor_speed=speed, drum_speed=speed)
        for shaft, speed, _ in cases
    ]
    for (state, _), (_, before, after) in zip(Batch(engine, setups).advance(steps), cases, strict=True):
        frame = state.frame
        assert (frame.rotor_speed, frame.drum_speed) == pytest.approx((after, after), rel=1e-12, abs=0)
        angle = frame.rotor_angle
        assert (frame.rotor_cos, frame.rotor_sin) == pytest.approx((np.cos(angle), np.sin(angle)), abs=1e-9)
        if after:
            # Speeds lag the angles by half a step.
            turned = (before + after) / 2 * time + (after - before) * dt / 2
            assert (angle, frame.drum_angle) == pytest.approx((turned, turned), rel=1e-12)


def test_free_shafts_trade_momentum_and_energy_with_the_balls(engine):
    rotor_inertia, drum_inertia, steps = 1e-4, 5e-5, 1500
    cases = [(0.0, 0.0), (0.3, 0.01)]  # the motor on the rotor and the brake on the drum, N m
    bed, start = tumbling_bed(), tumbling_bed().state
    setups = [
        bed._replace(
            controls=Controls(
                DT, rotor=Shaft(0, 1 / rotor_inertia, motor), drum=Shaft(0, 1 / drum_inertia, 0, brake)
            )
        )
        for motor, brake in cases
    ]

    def totals(state):
        speeds, inertias = np.array(state.frame[1:3]), np.array([rotor_inertia, drum_inertia])
        return (
            angular_momentum(bed.system, state, DT) + inertias @ speeds,
            energy(bed.system, state, Controls(DT)).total + inertias @ speeds**2 / 2,
        )

    for (state, tally), (motor, brake) in zip(Batch(engine, setups).advance(steps), cases, strict=True):
        assert state.frame.drum_speed > 1.01 * start.frame.drum_speed > 0
        momentum, gained = np.subtract(totals(state), totals(start))
        assert momentum == pytest.approx((motor - brake) * steps * DT, abs=1e-6 * totals(start)[0])
        rotor_turn, drum_turn = np.subtract(state.frame[3:5], start.frame[3:5])
        work = motor * rotor_turn - brake * drum_turn
        assert gained + heat(tally) == pytest.approx(work, abs=0.01 * heat(tally))


def test_a_brake_holds_the_drum_against_the_balls(engine):
    bed = tumbling_bed()
    held = Shaft(inverse_inertia=1e4, brake=5.0)
    batch = Batch(engine, [bed._replace(controls=bed.controls._replace(drum=held))])
    (stopped, _), (later, tally) = batch.advance(100)[0], batch.advance(100)[0]
    assert tally.walls.torque[:, 0].sum() != 0
    assert (later.frame.drum_speed, later.frame.drum_angle) == (0, stopped.frame.drum_angle)
