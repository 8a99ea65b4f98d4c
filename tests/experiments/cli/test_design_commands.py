import json
import tomllib

import pytest
from typer.testing import CliRunner

from experiments import InputError, balance, size, startup
from experiments.cli import app
from tests.experiments.design.drives import EXAMPLES, TINY


@pytest.fixture
def output(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def call(*words):
        result = CliRunner().invoke(app, [str(word) for word in words], catch_exceptions=False)
        assert result.exit_code == 0
        return result.stdout

    return call


def test_each_command_runs_with_no_arguments(output, tmp_path):
    assert "Slip time" in output("startup")
    assert (tmp_path / "runs/startup-001/startup.png").exists()
    assert "meets the wanted G 6.3" in output("balance")
    assert "balls of 6 mm" in output("size")


@pytest.mark.parametrize(
    ("command", "key"), [("startup", "couplings"), ("balance", "iso_grade"), ("size", "balls_per_chamber")]
)
def test_json_is_all_that_is_printed(output, command, key):
    assert json.loads(output(command, EXAMPLES / "fan-drive.toml", "--json"))[key]


@pytest.mark.parametrize("design", [size, startup, balance])
def test_a_design_prints_as_its_command_does_and_plots(output, design):
    found = design(EXAMPLES / "fan-drive.toml", model="Equilibrium")
    printed = output(design.__name__, EXAMPLES / "fan-drive.toml")
    assert str(found) in printed and "wall_thickness_mm=8" in printed
    assert "<table" in found._repr_html_()
    assert found.plot().axes[0].get_ylabel()


@pytest.mark.parametrize(("design", "answer"), [(size, "slip_time_s"), (balance, "grade_mm_s")])
def test_the_assumed_inputs_are_those_that_were_used(design, answer):
    given = {"motor.power_kw": 4, "drive.speed_rpm": 1445, "drum.width_mm": 80}
    summary = design(None, given).summary
    assert not given.keys() & summary["assumed"].keys()
    stated = design(None, given | summary["assumed"]).summary
    assert stated["assumed"] == {} and stated[answer] == pytest.approx(summary[answer], rel=1e-3)


def test_a_start_names_its_assumed_motor_and_load(output):
    words = ["--set", "motor.power_kw=15", "--set", "drive.speed_rpm=1470"]
    assumed = json.loads(output("startup", *words, "--json"))["assumed"]
    assert assumed["motor.efficiency"] == 0.906
    assert assumed["load.torque_nm"] == pytest.approx(0.8 * 97.44, rel=1e-4)


@pytest.mark.parametrize(
    ("settings", "coupling", "why"),
    [
        ({"transient.max_time_s": 1}, "ball", "not up to speed"),
        ({"thermal.allowed_rise_k": 1}, "ball", "a single start"),
        ({"thermal.cooling_w_m2_k": 0.1}, "fluid", "slip in steady running"),
    ],
)
def test_no_starts_an_hour_has_its_reason(settings, coupling, why):
    found = startup(None, settings)
    start = found.summary["couplings"][coupling]
    assert start["starts_per_hour"] == 0 and why in start["why_no_starts"] and why in str(found)


def test_the_sized_case_is_saved_for_the_next_command(output, tmp_path):
    words = ["size", EXAMPLES / "fan-drive.toml", "--set", "balls.diameter_mm=[4, 6]", "--json", "--out"]
    sized = json.loads(output(*words, "new/fan.toml"))
    assert tomllib.loads((tmp_path / "new/fan.toml").read_text())["format_version"] == 1
    started = startup(sized["case_file"]).summary
    assert started["clutch_torque_nm"] == sized["torque_nm"]
    assert started["assumed"].items() >= sized["assumed"].items()
    with pytest.raises(InputError, match="add --overwrite"):
        output(*words, "new/fan.toml")
    assert json.loads(output(*words, "new", "--overwrite"))["case_file"].endswith("sized.toml")


@pytest.mark.parametrize(
    ("test", "line"), [("start", "NEVER"), ("jam", "Overheats"), ("breakaway", "Breakaway")]
)
def test_each_transient_reports(output, test, line):
    brief = {"solver.run_in_revolutions": 0, "solver.revolutions": 0.5, "transient.loading_revolutions": 1}
    settings = TINY | brief | {"transient.max_time_s": 0.05, "drive.gravity_m_s2": 0}
    words = [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
    assert line in output("transient", test, "--engine", "numba", "--threads", 1, *words)
