import json

import pytest
from typer.testing import CliRunner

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


@pytest.mark.parametrize(
    ("test", "line"), [("start", "NEVER"), ("jam", "Overheats"), ("breakaway", "Breakaway")]
)
def test_each_transient_reports(output, test, line):
    brief = {"solver.run_in_revolutions": 0, "solver.revolutions": 0.5, "transient.loading_revolutions": 1}
    settings = TINY | brief | {"transient.max_time_s": 0.05, "drive.gravity_m_s2": 0}
    words = [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
    assert line in output("transient", test, "--engine", "numba", "--threads", 1, *words)
