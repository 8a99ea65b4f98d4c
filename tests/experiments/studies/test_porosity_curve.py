import json

import pytest
from typer.testing import CliRunner

from dem.errors import InputError
from experiments import porosity_curve
from experiments.cli import app
from packing.porosity_law import shipped_law


def test_the_default_is_the_papers_three_sizes_down_to_a_single_layer():
    found = porosity_curve()
    assert list(found.curves) == [4, 6, 8] and found.folder is None and not found.summary["warnings"]
    for diameter, curve in found.curves.items():
        assert curve.gap_factor[[0, -1]] == pytest.approx([0, 1 - 1.05 * diameter / 90])
        assert curve.covered[-100:].all()
    assert f"{shipped_law().porosity(0.8, 6, drum_radius=90, width=80):.3f}" in str(found)


def test_the_case_gives_the_drum_the_friction_the_taps_and_its_own_size():
    settings = {"drum.radius_mm": 60, "drum.width_mm": 7, "contact.friction": 0.3, "packing.taps": 5}
    found = porosity_curve(settings=settings | {"balls.diameter_mm": 1.5, "packing.tap_lift_mm": 1})
    assert list(found.curves) == [1.5, 4, 6]
    curve, inputs = (
        found.curves[1.5],
        {"drum_radius": 60, "width": 7, "friction": 0.3, "taps": 5, "tap_lift": 1},
    )
    assert curve.porosity[-30] == shipped_law().porosity(curve.gap_factor[-30], 1.5, **inputs)


def test_it_warns_of_what_the_law_leaves_out():
    fine, rolling = porosity_curve(None, {"contact.rolling_friction": 0.1}, diameters_mm=[0.3]).summary[
        "warnings"
    ]
    assert "0.3 mm" in fine and "contact.rolling_friction" in rolling
    assert not porosity_curve(None, {"contact.friction": 0.2, "contact.wall_friction": 0.2}).summary[
        "warnings"
    ]


@pytest.mark.parametrize("bad", [{"diameters_mm": [100]}, {"diameters_mm": []}, {"rings": -1}])
def test_bad_requests_are_refused(bad):
    with pytest.raises(InputError):
        porosity_curve(**bad)


def test_pack_pours_rings_along_the_curve_and_plots_them(tmp_path):
    small = ["drum.radius_mm=36", "drum.width_mm=30", "packing.pours=1"]
    words = [
        "pack",
        "--diameters=6,7",
        "--rings=2",
        "--jobs=1",
        "--engine=numba",
        f"--out={tmp_path}",
        "--json",
    ]
    done = CliRunner().invoke(app, [*words, *(f"--set={each}" for each in small)], catch_exceptions=False)
    for curve in json.loads(done.stdout)["curves"]:
        narrowest = curve["rings"][-1]
        assert 36 * (1 - narrowest["gap_factor"]) == pytest.approx(1.05 * curve["diameter_mm"], abs=1e-3)
        assert [ring["porosity"] for ring in curve["rings"]] == pytest.approx(
            [ring["porosity_law"] for ring in curve["rings"]], abs=0.03
        )
    assert (tmp_path / "porosity-curve.png").exists()
