"""Machines unlike the developer's: no Taichi, and nowhere to write but the run's folder."""

import sys
import tomllib
from importlib import metadata

import pytest
from packaging.requirements import Requirement

from dem.engines import resolve_engine
from experiments import InputError, run
from tests.experiments.batch.helpers import ROOT, TINY
from tests.experiments.recorded import record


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
    monkeypatch.setattr("dem.engines.has_gpu", lambda: True)
    for name in ("cpu", "cuda", "vulkan"):
        with pytest.raises(InputError, match=f"{name} needs Taichi, which is not installed"):
            resolve_engine(name)
    result = record(run, TINY, tmp_path)
    assert result.engine == "numba"
    assert "taichi" not in result.versions and result.versions["numba"] == metadata.version("numba")
