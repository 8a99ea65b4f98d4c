import numpy as np
import pytest

from experiments import InputError, resume, transient
from experiments.machine.drive_train import DriveTrain
from experiments.machine.heat import heat_capacities
from tests.experiments.design.drives import tiny


@pytest.fixture
def simulate(tmp_path, monkeypatch):
    monkeypatch.setattr("experiments.simulate._drawn", lambda result, progress: result)

    def call(test, settings=None, name="run", **options):
        return transient(test, tiny(settings), out=tmp_path / name, engine="numba", threads=1, **options)

    return call


def test_a_start_locks_and_its_energy_closes(simulate):
    result = simulate("start")
    summary, energy = result.summary, result.summary["drive_energy_j"]
    assert summary["steady"] and summary["locked"]
    assert 832 < summary["drum_speed_rpm"] < 879  # Between rated and synchronous, at 80 % load.
    assert abs(energy["residual"]) < 0.01 * energy["heat"]
    rises = summary["temperature_rise_k"]
    assert heat_capacities(result.case) @ list(rises.values()) == pytest.approx(energy["heat"], rel=0.01)
    assert rises["fill"] > 2 * rises["drum"]
    result.plot(result.folder / "start.png")
    assert list(result.folder.glob("*.png"))


def test_the_balls_lie_at_the_bottom_when_the_motor_is_switched_on(simulate):
    result = simulate("start", {"transient.max_time_s": 1e-9})
    resting = result.series["phase"] == 0
    weight = result.series["wall_force"][resting][-1].sum(axis=(0, 1))
    assert weight == pytest.approx([0, -9.81 * result.summary["mass_kg"], 0], abs=0.1)
    assert not result.summary["steady"] and result.summary["slip_time_s"] is None


def test_an_unloaded_start_at_constant_speed_turns_the_loads_energy_into_heat(simulate):
    """Throwing the balls up to speed makes a little more."""
    drive = {"motor.kind": "constant_speed", "load.torque_nm": 0, "load.inertia_kg_m2": 0.015}
    result = simulate("start", drive)
    kinetic = DriveTrain.of(result.case).output_inertia * result.case.drive.speed**2 / 2
    assert result.summary["drive_energy_j"]["heat"] == pytest.approx(kinetic, rel=0.02)


def test_a_load_too_heavy_ends_in_steady_slip(simulate):
    summary = simulate(
        "start", {"load.kind": "constant", "load.torque_nm": 5, "drive.gravity_m_s2": 0}
    ).summary
    assert (summary["steady"], summary["locked"], summary["drum_speed_rpm"]) == (True, False, 0)


def test_a_jam_turns_the_motors_power_into_heat(simulate):
    result = simulate("jam")
    summary, speed = result.summary, result.summary["rotor_speed_rpm"] * np.pi / 30
    assert result.series["drum_speed"][-1] == pytest.approx(0, abs=1e-9)
    assert not summary["motor_stalls"]
    assert summary["jammed_torque_nm"] == pytest.approx(
        DriveTrain.of(result.case).motor.torque(speed), rel=0.02
    )
    power = summary["friction_power_w"]
    assert power["total"] == pytest.approx(summary["jammed_torque_nm"] * speed, rel=0.02)
    # Archard's law from force and distance, which is the most if the balls slide without turning.
    sliding = 1e-5 / 2e9 * result.series["wall_normal_force"][-20:, :, 0].sum(axis=1).mean() * speed * 0.05
    assert 0.5 < summary["wear_mm3_per_h"]["inner"] / (3600e9 * sliding) < 1.02


def test_the_locked_clutch_carries_the_load_until_it_breaks_away(simulate):
    result = simulate("breakaway")
    summary, series = result.summary, result.series
    assert summary["slipped"]
    assert summary["breakaway_torque_nm"] == pytest.approx(summary["full_slip_torque_nm"], rel=0.2)
    assert summary["breakaway_torque_nm"] < summary["load_at_slip_nm"] < 1.25 * summary["breakaway_torque_nm"]
    half_loaded = np.flatnonzero(series["phase"] == result.phases.index("loading"))[60]
    assert series["drum_speed"][half_loaded] == pytest.approx(result.case.drive.speed, rel=1e-3)
    carried = series["wall_torque"][half_loaded - 6 : half_loaded + 6, :, :3].sum() / 12
    assert carried == pytest.approx(summary["full_slip_torque_nm"] / 2, rel=0.02)


def test_a_very_light_drum_shortens_the_step_and_stays_stable(simulate):
    light = {
        "housing.wall_thickness_mm": 0.2,
        "solver.run_in_revolutions": 1,
        "transient.loading_revolutions": 2,
    }
    result = simulate("breakaway", light)
    steps, energy = result.series["time_step"], result.summary["energy_j"]
    assert steps[-1] < 0.3 * steps[0]
    assert abs(energy["residual"]) < 0.01 * energy["work"]


def test_a_stopped_jam_resumes_to_the_same_bits(simulate, tmp_path):
    def stop_while_stopping(activity, fraction):
        seen.append(activity)
        if seen.count("stopping") == 3:
            raise RuntimeError

    seen, short = [], {"solver.run_in_revolutions": 0, "solver.revolutions": 0.5}
    with pytest.raises(RuntimeError):
        simulate("jam", {**short, "output.checkpoint_interval_s": 0}, "cut", progress=stop_while_stopping)
    resumed = resume(tmp_path / "cut", threads=1)
    assert np.array_equal(resumed.state.position, simulate("jam", short).state.position)


@pytest.mark.parametrize(
    ("test", "settings", "cause"),
    [
        ("stall", {}, "no test 'stall'"),
        ("start", {"motor.inertia_kg_m2": 0, "housing.density_kg_m3": 100}, "motor.inertia_kg_m2"),
        ("jam", {"load.inertia_kg_m2": 0, "housing.density_kg_m3": 100}, "load.inertia_kg_m2"),
        ("breakaway", {"housing.density_kg_m3": 100}, "housing.wall_thickness_mm"),
        ("breakaway", {"contact.wall_friction": 0}, "wall friction"),
    ],
)
def test_what_cannot_run_is_refused_before_any_work(simulate, tmp_path, test, settings, cause):
    with pytest.raises(InputError, match=cause):
        simulate(test, settings)
    assert not (tmp_path / "run").exists()
