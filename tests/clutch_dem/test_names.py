import subprocess
import sys
from importlib import import_module
from pathlib import Path

import jedi
import pytest

import clutch_dem
import experiments

ROOT = Path(__file__).parents[2]
MODULES = sorted(set(dir(clutch_dem)) - set(clutch_dem.__all__))


def test_it_offers_all_that_experiments_does():
    assert clutch_dem.__all__ == experiments.__all__
    assert all(getattr(clutch_dem, name) is getattr(experiments, name) for name in clutch_dem.__all__)
    with pytest.raises(AttributeError, match="'clutch_dem' has no attribute 'rnu'"):
        clutch_dem.rnu  # noqa: B018


@pytest.mark.parametrize("name", MODULES)
def test_a_module_lists_what_it_imports(name):
    module = getattr(clutch_dem, name)
    assert module is import_module(f"clutch_dem.{name}")
    assert set(module.__all__) == {name for name in vars(module) if not name.startswith("_")}


def test_importing_it_loads_nothing_heavy():
    code = "import sys, clutch_dem; print({'numpy', 'pydantic', 'matplotlib'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True) == "set()\n"


def test_an_editor_completes_every_name(tmp_path):
    project = jedi.Project(tmp_path, sys_path=[str(ROOT)])

    def typed(text):
        return jedi.Script(f"import clutch_dem\n{text}", project=project)

    assert set(dir(clutch_dem)) <= {found.name for found in typed("clutch_dem.").complete()}
    (signature,) = typed("clutch_dem.run(").get_signatures()
    assert [parameter.name for parameter in signature.params][:3] == ["case", "settings", "out"]
    assert {"summary", "plot", "table"} <= {found.name for found in typed("clutch_dem.run().").complete()}
