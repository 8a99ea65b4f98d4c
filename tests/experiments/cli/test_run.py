import json
import subprocess
import sys

import pytest

BRIEF = [
    f"--set={setting}"
    for setting in (
        "balls.diameter_mm=8",
        "drum.width_mm=26",
        "balls.mass_kg=0.6",
        "solver.run_in_revolutions=0",
        "solver.revolutions=0.25",
        "output.frames_per_revolution=0",
    )
]


def clutch_dem(*words, cwd):
    return subprocess.run(
        [sys.executable, "-m", "experiments", *words], cwd=cwd, capture_output=True, text=True
    )


def test_a_run_prints_only_json_and_is_not_overwritten_unasked(tmp_path):
    first = clutch_dem("run", *BRIEF, "--json", cwd=tmp_path)
    summary = json.loads(first.stdout)
    assert {"balls", "engine", "steady", "porosity", "gap_factor", "ball_steps_per_s"} <= set(summary)
    assert set(summary["torque_nm"]) == set(summary["torque_ci95_nm"]) == {"inner", "sides", "total", "vanes"}
    assert "not shown to be steady" in first.stderr

    stored = tmp_path / summary["folder"] / "result.h5"
    before = stored.read_bytes()
    refused = clutch_dem("run", *BRIEF, "--out", summary["folder"], cwd=tmp_path)
    assert (refused.returncode, stored.read_bytes()) == (2, before)
    assert "--overwrite" in refused.stderr

    again = clutch_dem("run", *BRIEF, "--out", summary["folder"], "--overwrite", cwd=tmp_path)
    assert f"{summary['torque_nm']['total']:.3f} +/- " in again.stdout
    assert "NOT STEADY" in again.stdout


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["missing.toml"], "cannot read missing.toml"),
        (["--set", "balls.mass_kg=30"], "overfills"),
        (["--engine", "fast"], "there is no engine 'fast'"),
        (["--threads", "0"], "--threads 0"),
    ],
)
def test_bad_input_exits_2_with_one_line_and_writes_nothing(words, cause, tmp_path):
    done = clutch_dem("run", *words, cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)
    assert cause in done.stderr
    assert not list(tmp_path.iterdir())


def test_a_failed_run_exits_1_with_the_cause(tmp_path):
    done = clutch_dem("run", *BRIEF, "--set", "solver.time_step_scale=4", cwd=tmp_path)
    assert done.returncode == 1
    assert "time step" in done.stderr
    assert "Traceback" not in done.stderr


def test_help_loads_nothing_heavy():
    heavy = {"numpy", "numba", "taichi", "h5py", "pydantic"}
    code = f"import sys, experiments.cli; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
