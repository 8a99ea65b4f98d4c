import pytest

from validation.packed_beds import CORRELATIONS, porosity_band


def test_the_band_is_that_of_a_tube_twice_as_wide_as_the_gap():
    assert porosity_band(5) == pytest.approx((0.3932, 0.4191), abs=1e-4)
    assert porosity_band(5, confirmed=True) == pytest.approx((0.3932, 0.4091), abs=1e-4)
    assert porosity_band(1.9) is None and porosity_band(30) is None


@pytest.mark.parametrize("name", CORRELATIONS)
def test_every_correlation_falls_towards_a_random_packing(name):
    values = [CORRELATIONS[name](across) for across in (4, 6, 10, 20, 49)]
    assert values == sorted(values, reverse=True) and 0.35 < values[-1] < 0.41
