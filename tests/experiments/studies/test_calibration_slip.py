"""Tables with a slip column, and the inputs that they can fix."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from dem.errors import InputError
from experiments import calibrate, load_case, model, run_cases
from experiments.machine.contacts import sliding_friction
from validation.measured.tables import read_measurements

OILED = {"oil.viscosity_pa_s": 0.1}
MASSES, SLIPS = (1.137, 3.032), (0.01, 0.2, 1.0)


def stand_in(case):
    """The fill slides, and a thin one also feels its rolling friction and the oil's drag."""
    contact, slip = case.contact, case.drive.slip
    friction = sliding_friction(case, "inner") if slip else contact.static_friction or contact.friction
    drag = ((case.oil.viscosity or 0) * slip * case.drive.speed_rpm / 832) ** 0.7
    rolling = 1 + (10 * contact.rolling_friction + 4 * drag) / case.balls.mass_kg**2
    unit = {"contact.friction": 1, "contact.wall_friction": None, "contact.static_friction": None}
    return model(case, unit).torque("free_surface").total * friction * rolling


@pytest.fixture(autouse=True)
def solver(request, monkeypatch):
    """Stands in for the solver, with a scatter of 1 %."""
    rng = np.random.default_rng(3)

    def outcome(kind, case):
        assert (kind == "breakaway") == (case.drive.slip == 0)
        total = stand_in(case) * (1 + 0.01 * rng.standard_normal())
        summary = {"steady": True, "torque_nm": {"total": total}, "torque_ci95_nm": {"total": 0.025 * total}}
        summary |= {"breakaway_torque_nm": total, "breakaway_torque_ci95_nm": 0.025 * total}
        return SimpleNamespace(checked=lambda: summary)

    if not request.node.get_closest_marker("slow"):
        monkeypatch.setattr(
            "experiments.studies.calibration.by_simulation.run_cases",
            lambda runs, **_: [outcome(*run) for run in runs],
        )


def measured(settings, masses=MASSES, slips=SLIPS):
    rows = [{"mass_kg": mass, "slip": slip} for mass in masses for slip in slips]
    cases = (
        load_case(None, {**settings, "balls.mass_kg": r["mass_kg"], "drive.slip": r["slip"]}) for r in rows
    )
    return pd.DataFrame(rows).assign(speed_rpm=832, torque_nm=list(map(stand_in, cases)))


def test_an_oiled_case_fits_its_viscosity_too(tmp_path):
    data = measured({"oil.viscosity_pa_s": 0.45, "contact.friction": 0.12})
    found = calibrate(data, settings={"oil.grade": "VG 68"}, out=tmp_path)
    assert (found.case.contact.friction, found.case.oil.viscosity) == pytest.approx((0.12, 0.45), rel=0.06)
    assert found.summary["undetermined"] == found.summary["inseparable"] == []
    assert "Viscosity" in str(found) and len(found.plot().axes) == 4


def test_breakaway_rows_and_fast_rows_fix_the_static_and_the_fast_friction(tmp_path):
    truth = {"contact.static_friction": 0.23, "contact.friction_table": [[0, 0.11], [7.84, 0.07]]}
    data = measured(truth, slips=(0, *SLIPS))
    found = calibrate(data, fit="Friction, static_friction,contact.fast_friction", out=tmp_path)
    assert found.case.contact.static_friction == pytest.approx(0.23, rel=0.03)
    assert np.array(found.case.contact.friction_table) == pytest.approx(
        np.array([[0, 0.11], [7.84, 0.07]]), rel=0.03
    )


def test_a_table_of_the_case_keeps_its_shape(tmp_path):
    table = np.array([[0, 0.1], [1, 0.06], [7.84, 0.08]])
    data = measured({"contact.friction_table": (table * [1, 1.3]).tolist()})
    found = calibrate(data, settings={"contact.friction_table": table.tolist()}, out=tmp_path)
    assert np.array(found.case.contact.friction_table) == pytest.approx(table * [1, 1.3], rel=0.03)


def test_at_one_slip_viscosity_cannot_be_told_from_rolling_friction(tmp_path):
    data = measured(OILED, masses=(1.0, 1.3, 1.8, 2.4, 3.0), slips=(0.1,))
    summary = calibrate(data, settings=OILED, fit="friction,rolling_friction,viscosity", out=tmp_path).summary
    assert summary["inseparable"] == [["rolling_friction", "viscosity_pa_s"]]
    assert any("cannot tell rolling friction from viscosity" in note for note in summary["notes"])


def test_a_fit_that_needs_the_slip_is_refused_if_that_cannot_be_read(tmp_path):
    data = measured(OILED)
    with pytest.raises(InputError, match="needs % in its heading"):
        calibrate(data.assign(slip=100 * data.slip), settings=OILED, out=tmp_path)


def test_an_input_without_effect_is_named(tmp_path):
    found = calibrate(measured({}), fit=["friction", "static_friction"], out=tmp_path)
    assert found.summary["undetermined"] == ["static_friction"] and not found.summary["inseparable"]
    assert "NOT FIXED" in str(found) and "hardly changes" in found.summary["notes"][-1]


@pytest.mark.parametrize(
    ("how", "message"),
    [
        ({"fit": "friction,colour"}, "cannot fit 'colour'"),
        ({"fit": "friction,viscosity,static_friction"}, "takes 3 different fills or slips, and it has 2"),
        ({"fit": "viscosity", "model": "paper"}, "fits friction alone"),
    ],
)
def test_a_request_that_cannot_be_met_is_refused(tmp_path, how, message):
    with pytest.raises(InputError, match=message):
        calibrate(measured({}, slips=(0.1,)), out=tmp_path / "out", **how)
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("heading", "cells", "columns", "slips"),
    [
        ("slip", ("0,01", "1"), None, [0.01, 1]),
        ("Schlupf [%]", ("1", "100"), None, [0.01, 1]),
        ("Kayma", ("0%", "50 %"), None, [0, 0.5]),
        ("s", ("0.01", "1"), "slip,speed_rpm,torque_nm", [0.01, 1]),
        ("Slip", ("1", "100"), None, "needs % in its heading"),
        ("Slip", ("0.1", ""), None, "line 3: slip"),
        ("Slip speed (rpm)", ("0.5", "1"), None, None),
    ],
)
def test_the_slip_is_read_or_left_out_with_a_note(tmp_path, heading, cells, columns, slips):
    (tmp_path / "a.csv").write_text(f"{heading};n (rpm);T (Nm)\n{cells[0]};800;20\n{cells[1]};900;26\n")
    table = read_measurements(tmp_path / "a.csv", columns, {"diameter_mm": 6, "mass_kg": 3})
    assert [row["torque_nm"] for row in table.rows] == [20, 26]
    assert [row.get("slip") for row in table.rows] == (slips if isinstance(slips, list) else [None, None])
    assert not isinstance(slips, str) or slips in table.notes[0]


@pytest.mark.slow
def test_dem_recovers_a_viscosity_from_runs_with_other_seeds(tmp_path):
    """One layer of balls rolls on the drum, so its torque is the oil's drag."""
    clutch = {
        **{"drum.radius_mm": 45, "drum.width_mm": 30, "rotor.hub_radius_mm": 10, "balls.mass_kg": 0.13},
        **{"contact.rolling_friction": 0, "drive.speed_rpm": 1200, "output.frames_per_revolution": 0},
        **{"solver.run_in_revolutions": 3, "solver.revolutions": 6},
    }
    truth, slips = 0.055, (0.2, 0.35, 0.6, 1.0)
    cases = [
        load_case(None, {**clutch, "oil.viscosity_pa_s": truth, "drive.slip": slip, "solver.seed": 70 + n})
        for n, slip in enumerate(slips)
    ]
    outcomes = run_cases([("run", case) for case in cases], tmp_path / "rig", jobs=1)
    data = pd.DataFrame({"slip": slips, "torque_nm": [o.checked()["torque_nm"]["total"] for o in outcomes]})
    found = calibrate(
        data, settings={**clutch, "oil.viscosity_pa_s": 0.3}, fit="viscosity", out=tmp_path, jobs=1
    )
    print(found)
    low, high = found.summary["viscosity_pa_s_interval95"]
    assert low < truth < high and not found.summary["undetermined"]
    assert found.case.oil.viscosity == pytest.approx(truth, rel=0.15)
