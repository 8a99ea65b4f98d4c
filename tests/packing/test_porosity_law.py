import json
from dataclasses import asdict

import pytest

from dem.errors import InputError
from packing.porosity_fit import WeighedRing, fit_law
from packing.porosity_law import SHIPPED_LAW, smooth_law
from validation.published import POURED_RINGS

LAW = smooth_law()
POURS = [WeighedRing(**pour) for pour in json.loads(SHIPPED_LAW.read_text())["pours"]]
DRUM = {"drum_radius": 0.09, "width": 0.08}


def predicted(law, pour):
    return law.porosity(pour.gap_factor, pour.diameter, drum_radius=pour.drum_radius, width=pour.width)


def test_the_smooth_law_is_the_fit_to_its_shipped_pours():
    for name, value in asdict(fit_law(POURS, LAW.source)).items():
        assert getattr(LAW, name) == pytest.approx(value)


def test_the_stated_error_is_that_of_rings_left_out():
    inside = [pour for pour in POURS if pour.ratios[0] <= LAW.diameter_over_gap[1]]
    errors = [
        predicted(fit_law([o for o in inside if o != pour], ""), pour) - pour.porosity for pour in inside
    ]
    assert max(map(abs, errors)) == pytest.approx(LAW.largest_error)


def test_a_fit_to_the_published_drum_predicts_the_other_drums():
    law = fit_law([pour for pour in POURS if pour.drum_radius == 0.09], "")
    for pour in POURS:
        if pour.drum_radius != 0.09 and pour.ratios[1] <= law.diameter_over_width[1]:
            assert predicted(law, pour) == pytest.approx(pour.porosity, abs=0.015)


@pytest.mark.parametrize("peer", POURED_RINGS)
def test_the_law_is_near_another_solvers_pours(peer):
    assert LAW.covers(peer.gap_factor, peer.diameter, **DRUM)
    assert LAW.porosity(peer.gap_factor, peer.diameter, **DRUM) == pytest.approx(peer.porosity, abs=0.015)


def test_smaller_balls_and_deeper_fills_are_denser():
    for diameter in (0.0003, 0.004, 0.008):
        curve = [LAW.porosity(step / 100, diameter, **DRUM) for step in range(101)]
        assert curve == sorted(curve) and curve[-1] < 0.65
    assert LAW.porosity(0.8, 0.004, **DRUM) < LAW.porosity(0.8, 0.006, **DRUM)


def test_a_single_layer_and_fine_shot_are_out_of_range():
    assert not LAW.covers(0.9, 0.008, **DRUM)
    assert not LAW.covers(0.8, 0.0003, **DRUM)


def test_rings_of_one_diameter_and_width_cannot_be_fitted():
    with pytest.raises(InputError, match="do not determine"):
        fit_law([pour for pour in POURS if (pour.diameter, pour.width) == (0.006, 0.08)], "")


def test_a_law_in_another_format_is_refused(tmp_path, monkeypatch):
    (tmp_path / "law.json").write_text(
        json.dumps(json.loads(SHIPPED_LAW.read_text()) | {"format_version": 2})
    )
    monkeypatch.setattr("packing.porosity_law.SHIPPED_LAW", tmp_path / "law.json")
    with pytest.raises(InputError, match="format_version 2"):
        smooth_law.__wrapped__()
