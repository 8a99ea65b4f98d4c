"""Swept and open vanes, tumbling drums and a driven drum, run as a user runs them."""

import signal

import numpy as np
import pytest

from dem.errors import InputError
from experiments import Interrupted, load_case, load_result, resume, run, sweep, transient
from experiments.machine.geometry import turned
from experiments.results.recording import Recording
from experiments.rigs import filling
from experiments.rigs.statistics import block_ci95, block_length
from validation.published import SHAPE_TORQUES

SMALL = {
    "balls.diameter_mm": 12,
    "drum.width_mm": 40,
    "balls.mass_kg": 1.5,
    "output.frames_per_revolution": 0,
}
NO_ROTOR = {"rotor.vanes": 0, "rotor.hub_radius_mm": 0, "drive.input": "drum"}
MILL = {**SMALL, **NO_ROTOR, "drive.speed_rpm": 60, "drum.ribs": 6, "drum.rib_height_mm": 10}
OPEN = {**SMALL, "rotor.vane_tip_gap_mm": 20, "drive.slip": 1}
BRIEF = {"solver.run_in_revolutions": 0, "solver.revolutions": 1}


@pytest.fixture
def summary(tmp_path):
    def of(settings):
        return run(settings=settings, out=tmp_path, engine="numba", threads=1, overwrite=True).summary

    return of


@pytest.fixture(scope="module")
def mill(tmp_path_factory):
    settings = {**MILL, "output.frames_per_revolution": 12}
    return run(settings=settings, out=tmp_path_factory.mktemp("mill"), engine="numba", threads=1)


def test_a_mill_s_torque_is_the_moment_of_its_charge_s_weight(mill):
    recording, moments = Recording(mill), []
    for frame in range(len(recording) - round(12 * mill.summary["averaged_revolutions"]), len(recording)):
        snapshot = recording[frame]
        moments.append(9.81 * mill.system.mass @ turned(snapshot.position, snapshot.shafts.rotor_angle)[:, 0])
    torque = mill.summary["torque_nm"]
    assert torque["total"] == pytest.approx(np.mean(moments), rel=0.03)
    assert torque["total"] == pytest.approx(torque["inner"] + torque["sides"] + torque["ribs"])
    assert mill.summary["friction_power_w"]["total"] == pytest.approx(torque["total"] * 2 * np.pi, rel=0.1)


def test_a_mill_is_an_ordinary_case(mill):
    found = load_result(mill.folder).summary
    assert found["steady"]
    assert found["warnings"] == []
    assert 0 < found["torque_ci95_nm"]["total"] < 0.1 * found["torque_nm"]["total"]
    assert found["wear_mm3"]["ribs"] > 0
    assert np.isfinite(list(found["temperature_rise_k"].values())).all()
    assert all(words in str(mill) for words in ("blocks of time", "ribs", "Power"))
    assert mill.plot().axes[0].lines[0].get_ydata()[-12:].mean() > 0


def test_a_tip_gap_far_below_a_radius_and_none_give_the_same_torque(tmp_path, monkeypatch):
    """The one has finite bars and the other endless planes. From one fill they agree until chaos sets in."""
    settings = {**SMALL, **BRIEF, "drive.slip": 1, "rotor.vane_sweep_deg": 25, "solver.revolutions": 6}
    settings["solver.stiffness_scale"] = 0.0025
    fill = filling.loose_fill(load_case(None, settings))
    monkeypatch.setattr(filling, "loose_fill", lambda case: fill)
    planes, bars = (
        run(settings={**settings, "rotor.vane_tip_gap_mm": gap}, out=tmp_path / str(gap), engine="numba")
        for gap in (0, 0.5)
    )
    assert bars.system.makeup.shapes != planes.system.makeup.shapes
    assert bars.series["wall_torque"][:4] == pytest.approx(planes.series["wall_torque"][:4], abs=1e-4)
    totals, intervals = (
        [r.summary[key]["total"] for r in (planes, bars)] for key in ("torque_nm", "torque_ci95_nm")
    )
    assert np.ptp(totals) < np.hypot(*intervals)


def test_an_open_bed_says_why_it_has_no_interval(summary):
    short = summary({**OPEN, **BRIEF})
    frozen = summary({**OPEN, **BRIEF, "drive.slip": 0.01, "solver.revolutions": 8})
    assert short["torque_ci95_nm"]["total"] is frozen["torque_ci95_nm"]["total"] is None
    assert "too short" in short["warnings"][-1]
    assert "keeps its arrangement" in frozen["warnings"][-1]


def test_precision_gives_an_open_bed_its_interval_from_fills(summary):
    found = summary({**OPEN, **BRIEF, "solver.precision": 0.9})
    assert found["interval_samples"] == found["precision"]["fills"] == 6
    assert found["torque_ci95_nm"]["total"] > 0
    assert found["warnings"] == []


@pytest.mark.parametrize("memory", [1, 10, 40])
def test_intervals_over_blocks_cover_the_true_mean(memory):
    from scipy.signal import lfilter

    noise = np.random.default_rng(memory).normal(size=(400, 800))
    series = lfilter([1], [1, (1 - memory) / (1 + memory)], noise)[:, -480:]
    blocks = [(each, length) for each in series if (length := block_length(each, 12))]
    assert np.mean([abs(each.mean()) <= block_ci95(each, length) for each, length in blocks]) > 0.88


def test_a_drifting_series_has_no_blocks():
    assert block_length(np.linspace(0, 1, 480) + np.random.default_rng(0).normal(0, 0.1, 480), 12) is None


def test_a_driven_drum_leads_and_its_torque_is_positive(tmp_path):
    settings = {**SMALL, "drive.input": "drum", "drive.slip": 0.2, "solver.revolutions": 4}
    result = run(settings={**settings, "solver.run_in_revolutions": 0}, out=tmp_path, engine="numba")
    frame, torque = result.state.frame, result.summary["torque_nm"]
    assert frame.rotor_speed == pytest.approx(0.8 * frame.drum_speed)
    assert torque["vanes"] == pytest.approx(torque["total"], rel=0.02)
    heat = result.summary["friction_power_w"]["total"]
    assert heat == pytest.approx(torque["total"] * (frame.drum_speed - frame.rotor_speed), rel=0.02)


DRIVE_TRAIN = {
    **{
        "drive.input": "drum",
        "motor.kind": "constant_speed",
        "load.torque_nm": 1,
        "load.inertia_kg_m2": 0.02,
    },
    **{"solver.run_in_revolutions": 1, "solver.revolutions": 2, "transient.loading_revolutions": 6},
}
COUPLING = {**DRIVE_TRAIN, **SMALL, "rotor.vane_side_gap_mm": 4, "contact.friction": 0.2}


@pytest.mark.slow
def test_a_housing_driven_coupling_starts_its_load(tmp_path):
    found = transient("start", settings=COUPLING, out=tmp_path, engine="numba").summary
    assert found["locked"]
    assert found["drum_speed_rpm"] == pytest.approx(832) == pytest.approx(found["rotor_speed_rpm"], rel=0.01)
    assert abs(found["drive_energy_j"]["residual"]) < 0.03 * found["drive_energy_j"]["motor"]


def test_a_jam_stops_the_rotor_when_the_drum_is_driven(tmp_path):
    jam = transient("jam", settings={**DRIVE_TRAIN, **SMALL}, out=tmp_path, engine="numba")
    assert jam.state.frame.rotor_speed == pytest.approx(0, abs=1e-9)
    assert jam.summary["peak_torque_nm"] > jam.summary["jammed_torque_nm"] > 0
    assert "drum at 832.0 rpm" in str(jam)


def test_a_loaded_rotor_breaks_away_from_a_driven_drum(tmp_path):
    found = transient("breakaway", settings={**DRIVE_TRAIN, **SMALL}, out=tmp_path, engine="numba").summary
    assert found["slipped"]
    assert found["breakaway_torque_nm"] == pytest.approx(found["load_at_slip_nm"], rel=0.25)


@pytest.mark.parametrize("test", ["start", "jam", "breakaway"])
def test_a_drum_with_no_output_has_no_transient(test, tmp_path):
    with pytest.raises(InputError, match="no output shaft"):
        transient(test, settings=MILL, out=tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("row", SHAPE_TORQUES, ids=lambda row: row.name)
def test_new_shapes_agree_with_lammps(row, summary):
    settings = {
        **({"rotor.vane_sweep_deg": row.sweep_deg, "solver.precision": 0.03} if row.vanes else NO_ROTOR),
        **{"balls.diameter_mm": 1e3 * row.diameter, "solver.stiffness_scale": row.modulus / 210e9},
        **{"contact.friction": row.friction, "contact.rolling_friction": 0},
        **{"drive.speed_rpm": row.speed_rpm, "drive.slip": 1, "drive.gravity_m_s2": row.gravity},
        **{"solver.revolutions": row.revolutions, "solver.run_in_revolutions": 0},
        "output.frames_per_revolution": 0,
    }
    total = summary(settings)["torque_nm"]["total"]
    assert total == pytest.approx(row.total, abs=row.ci95 or 0.05 * row.total)


def test_a_stopped_mill_resumes_to_the_same_bits(mill, tmp_path):
    def stop(activity, fraction):
        if fraction > 0.5:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(Interrupted):
        run(settings=MILL, out=tmp_path, engine="numba", threads=1, progress=stop)
    resumed = resume(tmp_path, threads=1)
    assert resumed.memory["renewal"] == mill.memory["renewal"]
    assert all(resumed.summary[key] == mill.summary[key] for key in ("torque_nm", "torque_ci95_nm"))


@pytest.mark.slow
def test_a_sweep_holds_drums_with_and_without_ribs(tmp_path):
    case = load_case(None, {**MILL, **BRIEF}).model_dump(exclude_unset=True)
    study = {**case, "sweep": {"drum.ribs": [0, 6], "solver.seed": [1, 2]}}
    found = sweep(study, out=tmp_path, jobs=1, engine="numba")
    assert [row["torque_nm.ribs"] is None for row in found.rows] == [True, True, False, False]
    assert all(row["torque_ci95_nm.total"] > 0 for row in found.pooled_rows)
