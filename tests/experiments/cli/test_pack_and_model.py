import json
import subprocess
import sys

import pytest
from typer.testing import CliRunner

from experiments.cli import app

RING = ("balls.diameter_mm=8", "drum.radius_mm=24", "drum.width_mm=24", "packing.gap_factor=0.3")


def stdout(*words, settings=()):
    result = CliRunner().invoke(app, [*words, *(f"--set={setting}" for setting in settings)])
    assert result.exit_code == 0, result.exception
    return result.stdout


def test_model_gives_the_worked_values():
    found = json.loads(stdout("model", "--json", settings=["packing.porosity=0.42"]))
    assert found["gap_factor"] == pytest.approx(0.8203, abs=5e-5)
    assert found["paper"] == pytest.approx({"inner": 17.023, "sides": 16.121, "total": 33.144}, abs=5e-4)
    assert found["free_surface"] == pytest.approx(
        {"inner": 17.023, "sides": 3.235, "total": 20.258}, abs=5e-4
    )


def test_model_prints_a_table_and_plots(tmp_path):
    text = stdout("model", "--plot", str(tmp_path / "curves.png"), settings=["packing.porosity=0.42"])
    assert "33.144" in text and "20.258" in text
    assert (tmp_path / "curves.png").read_bytes().startswith(b"\x89PNG")


def test_model_loads_no_heavy_package():
    command = [sys.executable, "-X", "importtime", "-m", "experiments", "model"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    assert "pydantic" in loaded
    assert not loaded & {"numba", "taichi", "scipy", "h5py", "matplotlib", "pyvista"}


@pytest.mark.parametrize("pours", [1, 2])
def test_pack_prints_what_its_json_holds(tmp_path, pours):
    settings = [*RING, f"packing.pours={pours}", "output.frames_per_revolution=0"]
    words = ("pack", "--out", str(tmp_path), "--overwrite", "--threads=1")
    found, text = json.loads(stdout(*words, "--json", settings=settings)), stdout(*words, settings=settings)
    assert f"{found['porosity']:.4f}" in text and f"{found['porosity_geometric']:.4f}" in text
    assert ("+/-" in text) == (pours > 1)
