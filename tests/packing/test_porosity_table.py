import csv
import json
import math

import numpy as np
import pytest

from dem.errors import InputError
from packing.porosity_law import SHIPPED_LAW, SHIPPED_TABLE, shipped_law
from packing.porosity_table import Columns, Pour, Rows
from packing.porosity_table_fit import Bed, fit_table
from validation.continuum import Fill
from validation.published import POURED_RINGS

LAW = shipped_law()
DRUM = {"drum_radius": 90.0, "width": 80.0}


def at_gap(gap, **inputs):
    return LAW.porosity(1 - gap * 6 / 90, 6.0, **DRUM | inputs)


def test_the_stated_error_is_that_on_the_rings_held_out():
    checks = json.loads(SHIPPED_TABLE.read_text())["checks"]
    errors = []
    for ring in checks:
        inputs = {"drum_radius": ring["radius"], "width": ring["width"], "tap_lift": ring["lift"]}
        inputs |= {"friction": ring["friction"], "taps": ring["taps"]}
        errors.append(LAW.porosity(1 - ring["gap"] / ring["radius"], 1.0, **inputs) - ring["porosity"])
    assert len(errors) == 24 and LAW.largest_error < 0.01
    assert (np.abs(errors).max(), math.hypot(*errors) / len(errors) ** 0.5) == pytest.approx(
        (LAW.largest_error, LAW.rms_error)
    )


def test_it_predicts_the_smooth_laws_pours_which_it_never_saw():
    for ring in json.loads(SHIPPED_LAW.read_text())["pours"]:
        found = ring.pop("porosity")
        assert LAW.porosity(**ring) == pytest.approx(found, abs=0.01)


@pytest.mark.parametrize("peer", POURED_RINGS)
def test_it_is_near_another_solvers_pours(peer):
    assert LAW.porosity(peer.gap_factor, 1e3 * peer.diameter, **DRUM) == pytest.approx(
        peer.porosity, abs=0.015
    )


def test_the_ring_is_densest_where_whole_layers_fit():
    for layers in (2, 3, 4):
        snug = 1 + (layers - 1) * math.sqrt(3) / 2
        assert at_gap(snug) < min(at_gap(snug - 0.4), at_gap(snug + 0.4))


@pytest.mark.parametrize("gap", [1.5, 1.9, 2.3, 3, 5, 10])
def test_friction_loosens_and_tapping_tightens(gap):
    assert at_gap(gap, friction=0.05) < at_gap(gap) < at_gap(gap, friction=0.4)
    assert at_gap(gap, taps=10) < at_gap(gap, taps=1) < at_gap(gap)


def test_it_is_continuous_and_sane_far_outside_its_range():
    rng = np.random.default_rng(0)
    for _ in range(100):
        radius, width, friction, taps, lift = np.exp(rng.uniform(0, np.log([3000, 3000, 2000, 1e4, 1e3])))
        gaps = np.geomspace(0.5, radius, 5000)
        others = (
            np.full(len(gaps), x) for x in (radius, width, (friction - 1) / 1000, int(taps) - 1, lift / 100)
        )
        curve = LAW.table.porosity(Pour(gaps, *others))
        assert curve.min() > 0.3 and curve.max() < 0.7 and np.abs(np.diff(curve)).max() < 0.01


@pytest.mark.parametrize("diameter", [0.3, 4, 8, 30])
def test_every_mass_finds_a_gap_factor(diameter):
    for mass in np.geomspace(1e3, 0.3 * math.pi * 90**2 * 80, 6):
        fill = Fill.from_mass(
            mass, porosity=lambda psi: LAW.porosity(psi, diameter, **DRUM), density=1, **DRUM
        )
        assert fill.mass == pytest.approx(mass)


def test_its_range_takes_in_a_single_layer_but_not_fine_shot():
    assert LAW.covers(1 - 1.05 * 8 / 90, 8, **DRUM) and LAW.covers(0.8, 6, **DRUM, tap_lift=50)
    assert not LAW.covers(0.8, 0.3, **DRUM) and not LAW.covers(0.95, 8, **DRUM)
    for inputs in ({"friction": 1}, {"taps": 100}, {"taps": 1, "tap_lift": 50}):
        assert not LAW.covers(0.8, 6, **DRUM, **inputs)


@pytest.mark.parametrize("bad", [{"gap_factor": 1.2}, {"diameter": 0}, {"friction": math.nan}, {"taps": -1}])
def test_bad_inputs_are_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        LAW.porosity(**{"gap_factor": 0.8, "diameter": 6} | DRUM | bad)


def test_the_sawtooth_is_that_of_perfect_rows():
    pitch, lids = math.sqrt(3) / 2, np.arange(4.1, 9, 0.173)
    pour = Pour(np.full(len(lids), 1.1), 10.0, lids, 0.1, 0, 0.5)
    bed = Bed(pour._replace(gap=1.1), np.repeat(1 + pitch * np.arange(14), 59)[None])
    rows = Rows(Columns([1.0], {"pitch": [pitch], "disorder": [-30]}), {"1": 0.0})
    solid = 59 / pitch / (6 * 1.1 * 18.9)
    assert bed.averaged(0, lids) + rows.excess(pour, solid) == pytest.approx(bed.weighed(0, lids), abs=1e-3)


def test_no_ring_of_the_check_was_fitted():
    with (SHIPPED_TABLE.parents[1] / "scripts" / "porosity_rings.csv").open() as file:
        fitted = {(float(row["gap"]), float(row["radius"])) for row in csv.DictReader(file)}
    checks = json.loads(SHIPPED_TABLE.read_text())["checks"]
    assert not fitted & {(ring["gap"], ring["radius"]) for ring in checks}


def test_rows_form_at_low_friction_where_whole_layers_fit_and_tapping_helps():
    snug = Pour(1.9, 20.0, 5.0, 0.03, 0, 0.5)
    order = LAW.table.rows.order
    assert order(snug._replace(taps=10)) > order(snug) > 0.5
    assert max(order(snug._replace(gap=1.75)), order(snug._replace(friction=0.5))) < 0.1


def test_the_fit_recovers_a_known_law():
    def known(pour):
        swing = 0.03 * math.sin(7 * pour.gap) / pour.gap
        return 0.42 + swing + 0.1 * pour.friction / (pour.friction + 0.2) - 0.005 * math.log1p(pour.taps)

    def bed(pour):
        order = np.arange(6 * pour.gap * (2 * pour.radius - pour.gap) * (pour.width + 2)) + 0.5
        solid = [1 - known(pour._replace(taps=taps)) for taps in range(pour.taps + 1)]
        return Bed(pour, np.divide.outer(order, solid).T / (6 * pour.gap * (2 * pour.radius - pour.gap)))

    draws = np.random.default_rng(0).uniform([1.05, 8, 5, 0.03, 0, 0.3], [3, 20, 15, 0.5, 5, 1], (120, 6))
    pours = [Pour(*row[:4], int(row[4]), row[5]) for row in draws]
    table = fit_table([bed(pour) for pour in pours[:100]])
    assert [table.porosity(pour) for pour in pours[100:]] == pytest.approx(
        list(map(known, pours[100:])), abs=0.004
    )
