"""What the walls give is what the balls get."""

import numpy as np
import pytest

from dem.budget import angular_momentum, energy
from dem.physics.algebra import Vec3
from dem.physics.shafts import Controls, Shaft
from tests.dem.beds import DT, tumbling_bed
from tests.dem.setups import Batch, heat, run


def test_the_walls_impulse_is_the_change_of_angular_momentum(engine):
    """Gravity lies along the axis here, so that it has no moment."""
    bed, steps = tumbling_bed(), 500
    drives = [Controls(DT, Vec3(0.0, 0.0, -50.0), Shaft(rate), Shaft(-rate)) for rate in (0.0, -2000.0)]
    before = angular_momentum(bed.system, bed.state, DT)
    for state, tally in Batch(engine, [bed._replace(controls=drive) for drive in drives]).advance(steps):
        change = angular_momentum(bed.system, state, DT) - before
        assert abs(change) > 0.01 * before
        assert -tally.walls.torque.sum() * DT == pytest.approx(change, rel=1e-6)


def test_the_walls_work_is_stored_or_dissipated(engine):
    """Velocities lag by half a step, so what the budget misses halves with the step."""
    bed, steps = tumbling_bed(), 500
    coarse, fine = (bed.controls._replace(dt=dt, rotor=Shaft(2000.0)) for dt in (DT, DT / 2))
    missed = []
    for controls, count in ((coarse, steps), (fine, 2 * steps)):
        state, tally = run(engine, bed._replace(controls=controls), count)
        stored = energy(bed.system, state, controls).total - energy(*bed).total
        work = tally.walls.work.sum()
        assert min(stored, heat(tally)) > 0.1 * work
        assert np.all(tally.walls.sliding_heat >= 0)
        assert np.all(tally.pair_heat > 0)
        missed.append((stored + heat(tally)) / work - 1)
    assert abs(missed[1]) < 0.005
    assert missed[0] / missed[1] == pytest.approx(2, rel=0.05)
