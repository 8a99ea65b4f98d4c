"""Machines unlike the developer's: no Taichi, and nowhere to write but the run's folder."""

import os
import subprocess
import sys
import tempfile
import tomllib
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from dem.engines import resolve_engine
from experiments import InputError, run
from tests.experiments.batch.helpers import ROOT, TINY, command
from tests.experiments.recorded import program, record


@pytest.mark.parametrize(
    ("system", "machine", "python", "has_wheel"),
    [
        ("linux", "x86_64", "3.11", True),
        ("linux", "x86_64", "3.13", True),
        ("darwin", "arm64", "3.12", True),
        ("win32", "AMD64", "3.13", True),
        ("linux", "x86_64", "3.14", False),
        ("linux", "aarch64", "3.11", False),
        ("linux", "ppc64le", "3.12", False),
        ("darwin", "x86_64", "3.11", False),
        ("win32", "ARM64", "3.13", False),
    ],
)
def test_taichi_is_required_exactly_where_it_has_a_wheel(system, machine, python, has_wheel):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    (taichi,) = (need for need in map(Requirement, project["dependencies"]) if need.name == "taichi")
    where = {"sys_platform": system, "platform_machine": machine, "python_version": python}
    assert taichi.marker.evaluate(where) == has_wheel


def test_without_taichi_runs_take_numba_and_the_other_engines_say_why(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "taichi", None)
    monkeypatch.setattr("dem.engines.choice.has_gpu", lambda: True)
    for name in ("cpu", "cuda", "vulkan"):
        with pytest.raises(InputError, match=f"{name} needs Taichi, which is not installed"):
            resolve_engine(name)
    result = record(run, TINY, tmp_path)
    assert result.engine == "numba"
    assert "taichi" not in result.versions and result.versions["numba"] == metadata.version("numba")


@pytest.fixture
def as_guest():
    """Runs a command as a user with no name, who can read root's files but write only in one folder."""
    reading = [f"--{kind}-caps=+dac_read_search" for kind in ("inh", "ambient")]
    guest = [program("setpriv"), "--reuid=54321", "--regid=54321", "--clear-groups", *reading]
    if subprocess.run([*guest, "true"], capture_output=True).returncode:
        pytest.skip("only root can change user")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o777)
        bare = {"PATH": os.environ["PATH"], "PYTHONPATH": str(ROOT), "TMPDIR": folder}

        def start(words, **variables):
            options = {"env": bare | variables, "cwd": folder, "capture_output": True, "text": True}
            done = subprocess.run([*guest, *words], **options)
            assert done.returncode == 0, done.stderr
            return done.stderr, Path(folder)

        yield start


def test_a_read_only_home_and_install_or_no_home_at_all_stop_no_run(as_guest):
    words = command("run", "--threads=1", *(f"--set={key}={value}" for key, value in TINY.items()))
    said, folder = as_guest([*words, "--set=output.frames_per_revolution=1"], HOME=str(Path.home()))
    assert (folder / "runs/run-001/bed.png").exists() and "Matplotlib" not in said
    said, folder = as_guest(words)
    assert (folder / "runs/run-002/torque.png").exists() and "Matplotlib" not in said


@pytest.mark.taichi
def test_taichi_starts_with_no_home(as_guest):
    code = "from dem.engines.taichi_engine.runtime import runtime_for; runtime_for('cpu', 1)"
    assert as_guest([sys.executable, "-c", code])[0] == ""
