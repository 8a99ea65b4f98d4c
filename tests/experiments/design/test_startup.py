import csv
import json
import math

import numpy as np
import pytest

from experiments import InputError, load_case, startup
from experiments.design.torque_map import ClutchMap
from experiments.machine.drive_train import DriveTrain
from experiments.machine.heat import heat_capacities
from tests.experiments.design.drives import EXAMPLES
from validation.published_starts import MEASURED_STARTS


@pytest.fixture(scope="module")
def example():
    return startup()


@pytest.mark.parametrize("load", [0.0, 8.0])
def test_a_start_at_constant_speed_follows_the_closed_form(load):
    """t = J w/(M - load) and heat M w t/2 (Kıraç, eqs. 2.2 and 2.7), which unloaded is J w^2/2."""
    insulated = {"thermal.cooling_w_m2_k": 0.01, "thermal.contact_w_m2_k": 0.01}
    drive = {"motor.kind": "constant_speed", "load.kind": "constant", "load.torque_nm": load}
    case = load_case(None, drive | insulated)
    summary = startup(case).summary
    ball, torque, speed = summary["couplings"]["ball"], summary["clutch_torque_nm"], case.drive.speed
    inertia = DriveTrain.of(case).output_inertia
    heat = inertia * speed**2 / 2 * torque / (torque - load)
    assert ball["slip_time_s"] == pytest.approx(0.99 * inertia * speed / (torque - load), rel=1e-4)
    assert ball["energy_j"]["heat"] == pytest.approx(heat, rel=1e-3)
    assert heat_capacities(case) @ list(ball["temperature_rise_k"].values()) == pytest.approx(heat, rel=1e-3)
    assert sum(summary["wear_mm3_per_start"].values()) == pytest.approx(1e-5 / 2e9 * heat / 0.1 * 1e9, 1e-3)


def test_energy_closes_for_every_coupling(example):
    assert list(example.starts) == ["ball", "rigid", "shoe", "plate", "fluid"]
    for start in example.summary["couplings"].values():
        assert start["started"]
        assert abs(start["energy_j"]["residual"]) < 1e-5 * start["energy_j"]["motor"]


def test_a_rigid_start_takes_the_integral_of_inertia_over_net_torque(example):
    rigid = example.starts["rigid"]
    train, speeds = rigid.train, np.linspace(0, 0.98 * rigid.motion(300.0).drum, 5000)
    net = np.array([train.motor.torque(speed) - train.load_torque(speed) for speed in speeds])
    inertia = train.input_inertia + train.output_inertia + 3.032 * 0.082**2
    assert rigid.run_up_time == pytest.approx(np.trapezoid(inertia / net, speeds), rel=1e-3)


def test_the_clutch_spares_the_motor_and_the_fluid_coupling_never_locks(example):
    starts = example.summary["couplings"]
    assert starts["ball"]["high_current_time_s"] < 0.05 * starts["rigid"]["high_current_time_s"]
    assert starts["fluid"]["slip_time_s"] is None
    assert starts["rigid"]["starts_per_hour"] is None


@pytest.mark.parametrize(
    ("settings", "warning"),
    [
        ({"load.kind": "constant", "load.torque_nm": 25}, "has not started"),
        ({"load.torque_nm": 25}, "has not started"),
        ({"transient.max_time_s": 5}, "has not started"),
        ({"motor.power_kw": 0.1, "load.torque_nm": 4, "load.kind": "constant"}, "has not started"),
        ({"load.inertia_kg_m2": 9}, "longer than the usual"),
        ({"thermal.allowed_rise_k": 2}, "allowed_rise_k"),
        ({"motor.power_kw": 0.37}, "below its breakdown speed"),
    ],
)
def test_a_poor_drive_is_named(settings, warning):
    summary = startup(None, settings).summary
    assert any(warning in text for text in summary["warnings"])
    ball = summary["couplings"]["ball"]
    assert ball["started"] == (warning != "has not started")
    assert (ball["starts_per_hour"] == 0) == (warning in ("has not started", "allowed_rise_k"))
    json.dumps(summary, allow_nan=False)


def test_the_shoe_clutchs_saving_is_near_kiracs():
    """Inertias and pump size are assumed, so this shows the right size of effect and no more."""
    measured = [start.saving for start in MEASURED_STARTS]
    assert (round(min(measured), 2), round(max(measured), 2)) == (0.23, 0.31)
    starts = startup(EXAMPLES / "gear-pump.toml").starts
    saving = 1 - starts["shoe"].motion(0.3).drawn / starts["rigid"].motion(0.3).drawn
    assert saving == pytest.approx(np.mean(measured), abs=0.1)


def test_a_map_goes_as_speed_squared_and_is_linear_in_slip():
    clutch = ClutchMap(np.array([10.0, 20]), np.array([0.2, 1]), np.array([[1.0, 2], [8, 12]]), {}, {}, ())
    speeds = [(20, 0), (20, 8), (20, 20), (40, 0), (5, 0), (15, 0), (0, 0)]
    assert [clutch.torque(*pair) for pair in speeds] == pytest.approx([12, 10, 8, 48, 0.5, 0.025 * 225, 0])


def test_saved_files_agree_with_the_summary_and_are_kept(example, tmp_path):
    example.save(tmp_path)
    saved = json.loads((tmp_path / "startup.json").read_text())
    assert (saved["format_version"], saved["couplings"]) == (1, example.summary["couplings"])
    with (tmp_path / "startup.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["coupling"] == "ball"]
    assert math.isclose(
        float(rows[-1]["heat_j"]), saved["couplings"]["ball"]["energy_j"]["heat"], rel_tol=1e-3
    )
    assert (tmp_path / "startup.png").stat().st_size > 10_000
    with pytest.raises(InputError, match="--overwrite"):
        example.save(tmp_path)


@pytest.mark.parametrize(
    "settings", [{"shoe.engagement_rpm": 900}, {"balls.mass_kg": 40}, {"motor.speed_rpm": 1500}]
)
def test_bad_input_is_refused_before_any_simulation(settings, tmp_path):
    with pytest.raises(InputError, match=next(iter(settings))):
        startup(None, settings, model="dem", runs=tmp_path / "runs")
    assert not (tmp_path / "runs").exists()
