"""A user's file or folder with the name of one of our packages, tried in a new process each time."""

import os
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from tests.experiments.batch.helpers import TINY

ROOT = Path(__file__).parents[2]
PACKAGES = ("dem", "packing", "validation", "experiments")
FORMS = ("{}.py", "{}/__init__.py", "{}/mine.py")
NEVER_RUN = "raise SystemExit('the namesake ran')"
USE = "import clutch_dem; print(round(clutch_dem.model().summary['paper']['total']))"


def write(folder, files, text):
    for file in files:
        (folder / file).parent.mkdir(exist_ok=True)
        (folder / file).write_text(text)


def python(folder, *words, path=()):
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, (*path, ROOT)))}
    return subprocess.run(
        [sys.executable, *words], cwd=folder, env=environment, capture_output=True, text=True
    )


@pytest.mark.parametrize("form", FORMS)
def test_namesakes_beside_a_script_are_left_alone(tmp_path, form):
    write(tmp_path, map(form.format, PACKAGES), NEVER_RUN)
    write(tmp_path, ["script.py"], USE)
    assert python(tmp_path, "script.py").stdout == "33\n"


@pytest.mark.parametrize("name", PACKAGES)
def test_the_script_may_have_such_a_name(tmp_path, name):
    write(tmp_path, [f"{name}.py"], "import clutch_dem; print(clutch_dem.load_case().rotor.vanes)")
    assert python(tmp_path, f"{name}.py").stdout == "6\n"


def test_a_namesake_may_appear_in_a_notebooks_folder_later(tmp_path):
    later = "import clutch_dem, importlib; open('packing.py', 'w').close(); importlib.invalidate_caches()"
    assert python(tmp_path, "-c", f"{later}; {USE}").stdout == "33\n"


def test_the_old_import_name_is_guarded_too(tmp_path):
    write(tmp_path, ["dem.py", "packing.py", "validation.py"], NEVER_RUN)
    assert python(tmp_path, "-c", USE.replace("clutch_dem", "experiments")).stdout == "33\n"


def test_the_commands_pass_over_namesakes(tmp_path):
    write(tmp_path, [f"{name}.py" for name in PACKAGES], NEVER_RUN)
    assert "32.6" in python(tmp_path, "-m", "clutch_dem", "model").stdout
    entry = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["scripts"]["clutch-dem"]
    script = "from {} import {} as main; main()".format(*entry.split(":"))
    assert "32.6" in python(tmp_path, "-P", "-c", script, "model", path=[tmp_path]).stdout


def test_workers_pass_over_namesakes(tmp_path):
    write(tmp_path, ["dem.py", "packing.py", "experiments/__init__.py"], NEVER_RUN)
    cases = f"[('run', clutch_dem.load_case(None, {TINY}))]"
    script = (
        f"import clutch_dem; print(clutch_dem.run_cases({cases}, 'out', engine='numba', jobs=1)[0].error)"
    )
    write(tmp_path, ["validation.py"], script)
    assert python(tmp_path, "validation.py").stdout == "None\n"


@pytest.mark.parametrize(
    ("file", "code"),
    [
        *((f"{name}.py", f"import {name}, clutch_dem") for name in PACKAGES),
        ("validation.py", "import validation, experiments"),
        ("validation.py", "import clutch_dem, validation; validation.mine"),
        ("packing.py", "import clutch_dem; from packing import mine"),
        ("experiments/__init__.py", "import experiments, clutch_dem"),
        ("experiments/__init__.py", "import clutch_dem; from experiments import mine"),
        ("experiments/mine.py", "import clutch_dem, experiments.mine"),
        ("experiments/mine.py", "import experiments.mine, clutch_dem"),
    ],
)
def test_a_program_that_needs_both_is_told_what_to_rename(tmp_path, file, code):
    write(tmp_path, [file], "mine = 1")
    message, name = python(tmp_path, "-c", code).stderr.splitlines()[-1], Path(file).parts[0]
    assert f"{tmp_path / name} has the name of" in message and f"Rename it, say to my_{name}," in message
