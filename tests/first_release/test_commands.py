import json
import shlex
from pathlib import Path
from unittest import mock

import pytest
from typer.testing import CliRunner

from dem.errors import InputError
from experiments.cli import app

HOW = "--set solver.seed=2 --out one --overwrite --engine numba --threads 1"
DESIGN = "case.toml --set solver.seed=1 --runs design --engine numba"
LOOKS = (
    "--frame 0 --chamber 1 --colour speed --limits 0 8 --axes lab --balls small --chains --walls wear "
    "--drum glass --no-rotor --clip z=10 --camera axial --no-legend --wear-coefficient 1e-4 --hardness-gpa 3"
)


def clutch_dem(line):
    done = CliRunner().invoke(app, shlex.split(line), catch_exceptions=False)
    assert done.exit_code == 0, done.output
    return done.stdout


def answer(line):
    """The JSON. An old typer mixes standard error into the output."""
    printed = clutch_dem(f"{line} --json")
    return json.loads(printed[printed.index("{\n") :])


@pytest.mark.parametrize(
    ("line", "keys"),
    [
        (f"run case.toml {HOW}", "torque_nm torque_ci95_nm steady porosity gap_factor folder"),
        (f"pack case.toml {HOW}", "porosity porosity_geometric porosity_by_pour weighed_mass_kg full"),
        (f"transient start case.toml {HOW}", "locked slip_time_s drive_energy_j peak_current_a"),
        (f"transient jam case.toml {HOW}", "peak_torque_nm jammed_torque_nm motor_stalls"),
        (f"transient breakaway case.toml {HOW}", "breakaway_torque_nm load_at_slip_nm full_slip_torque_nm"),
        ("model --set packing.gap_factor=0.7 --from gap-factor --plot curves.png", "paper free_surface"),
        ("calibrate rig.csv case.toml --model free-surface", "friction friction_interval95 rms_error rows"),
        ("calibrate rig.csv case.toml --model paper", "friction leave_one_out_error notes"),
        ("calibrate rig.csv case.toml --set solver.seed=1 --out fit --engine numba --jobs 1", "friction"),
        ("startup case.toml --model paper --out start --overwrite", "couplings folder"),
        (f"startup {DESIGN} --model dem --jobs 1", "couplings torque_map"),
        (f"balance {DESIGN} --model dem", "filling_tolerance_g corrections"),
        (f"size {DESIGN} --model free-surface --verify", "mass_kg trials starts_per_hour"),
        ("sweep study.toml --out dry --dry-run", "cases wall_time_s"),
        ("sweep study.toml --out dry --dry-run --slurm", "cases wall_time_s"),
        ("sweep study.toml --out dry --dry-run --slurm-settings cluster.toml --no-wait", "cases"),
        ("status recorded", "status folder"),
    ],
)
def test_a_command_gives_its_keys(line, keys):
    assert set(keys.split()) <= set(answer(line))


def test_resume_prints_what_the_run_printed():
    assert clutch_dem(f"run case.toml {HOW}").endswith("Saved in  one\n")
    assert answer("resume one --engine numba --threads 1") == answer("resume one")


def test_sweep_and_status():
    how = "--set solver.seed=2 --jobs 1 --threads 1 --engine numba --retry-failed"
    assert answer(f"sweep study.toml --out study {how}")["done"] == 2
    assert "2 done" in clutch_dem("status study --gather")
    assert answer("status study --plot porosity --against drive.slip")["files"] == [
        str(Path("study/plots/porosity-vs-drive.slip.png"))
    ]
    with pytest.raises(InputError, match="--no-wait needs --slurm"):
        clutch_dem("sweep study.toml --out study --no-wait")


def test_validate(made_up_study):
    assert "The paper's trends" in clutch_dem("validate")
    found = answer("validate --quick --data rig.csv --data rig.csv --out checked --engine numba --jobs 1")
    assert found["scope"] == "quick" and Path(found["report"]).exists()


@pytest.mark.parametrize("format", ["vtkhdf", "dump", "data", "csv"])
def test_export(format):
    how = "--out exported --axes rotor --frame -1 --chamber 1 --overwrite"
    files = answer(f"export recorded --format {format} {how}")["files"]
    assert files and all(Path(file).stat().st_size for file in files)


def test_view():
    files = answer(f"view recorded --png a.png --movie a.gif --html a.html --size 200 200 --fps 5 {LOOKS}")
    assert [Path(file).exists() for file in files.values()] == [True] * 3


@pytest.mark.parametrize(("flags", "method"), [("--serve --port 0", "serve"), ("--color steel", "show")])
def test_view_that_waits_for_the_user(flags, method):
    """The tests of the window and of the browser go on from here."""
    with mock.patch(f"experiments.view.viewer.View.{method}", autospec=True) as opened:
        clutch_dem(f"view recorded --rotor --legend {flags}")
    opened.assert_called_once()


def test_help_and_version():
    assert "sweep" in clutch_dem("--help") and clutch_dem("--version").startswith("clutch-dem ")
