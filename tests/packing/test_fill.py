import numpy as np
import pytest
from scipy.spatial.distance import pdist

from dem.errors import InputError
from dem.physics.walls import bore, plane
from packing.fill import Sector, separate

RADIUS, HEIGHT = 0.02, 0.03
WALLS = (bore(RADIUS), plane((0, 0, 1), 0), plane((0, 0, -1), -HEIGHT))


def fill(solid_fraction, radii, seed=0):
    rng = np.random.default_rng(seed)
    count = round(solid_fraction * RADIUS**2 * HEIGHT / (4 / 3 * np.mean(np.power(radii, 3))))
    radius = np.resize(radii, count)
    return separate(Sector(0, RADIUS, 0, HEIGHT).scatter(count, rng), radius, WALLS), radius


@pytest.mark.parametrize("solid_fraction", [0.01, 0.3, 0.55])
@pytest.mark.parametrize("radii", [[0.002], [0.001, 0.003]])
def test_a_fresh_fill_overlaps_nothing(solid_fraction, radii):
    position, radius = fill(solid_fraction, radii)
    first, second = np.triu_indices(len(radius), 1)
    assert np.all(pdist(position) > radius[first] + radius[second])
    assert np.all(np.hypot(*position[:, :2].T) + radius < RADIUS)
    assert np.all((position[:, 2] > radius) & (position[:, 2] < HEIGHT - radius))


def test_an_impossible_fill_is_refused():
    with pytest.raises(InputError, match="jam"):
        fill(0.75, [0.004])


def test_the_seed_decides_the_fill():
    assert np.array_equal(fill(0.4, [0.003], 1)[0], fill(0.4, [0.003], 1)[0])
    assert not np.array_equal(fill(0.4, [0.003], 1)[0], fill(0.4, [0.003], 2)[0])
