"""The method, on made-up beds whose surface and flow are known."""

import numpy as np
import pytest

from validation.tumbling.experiment import DIAMETER, RADIUS
from validation.tumbling.flow import Profile, depth_profile, surface, tilted
from validation.tumbling.prediction import MEASURED, rms_error

SHEAR, STILL_AT = 5.0, -0.061


def sheared_bed(angle_deg, level):
    """Even below `level`, with a few beads in flight above it."""
    rng = np.random.default_rng(1)
    x, y = rng.uniform(-RADIUS, RADIUS, (2, 600_000))
    kept = (np.hypot(x, y) < RADIUS) & ((y < level) | (rng.random(len(y)) < 0.01))
    x, y = x[kept], y[kept]
    motion = (x, y), (SHEAR * (STILL_AT - y), 0.3 + 0 * y)
    return [np.stack(tilted(np.stack(pair, -1), -angle_deg), -1)[None] for pair in motion]


@pytest.mark.parametrize(("angle_deg", "level"), [(0, -0.05), (19, -0.0315), (38, -0.01)])
def test_the_surface_and_the_profile_of_a_known_bed_are_found(angle_deg, level):
    position, velocity = sheared_bed(angle_deg, level)
    found = surface(position, RADIUS, DIAMETER)
    assert found.angle_deg == pytest.approx(angle_deg, abs=0.2)
    assert found.level == pytest.approx(level, abs=0.1 * DIAMETER)
    profile = depth_profile(position, velocity, angle_deg, RADIUS, DIAMETER)
    assert profile.velocity == pytest.approx(SHEAR * (STILL_AT - np.array(profile.y)))
    assert profile.turning_point == pytest.approx(STILL_AT)
    assert profile.y[-1] == pytest.approx(level, abs=DIAMETER)


def test_the_surface_rises_on_the_side_that_the_drum_lifts():
    position, _ = sheared_bed(30, -0.03)
    assert position[..., 0].mean() > 0.03


def test_the_error_is_that_at_the_measured_points():
    assert rms_error(MEASURED) == 0
    assert rms_error(Profile(MEASURED.y, tuple(np.add(MEASURED.velocity, 0.02)))) == pytest.approx(0.02)
