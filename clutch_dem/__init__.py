"""Discrete-element simulation of ball-type centrifugal clutches. Each command is one function here.

>>> import clutch_dem
>>> clutch_dem.run(settings={"balls.diameter_mm": 8}).summary["torque_nm"]["total"]  # doctest: +SKIP
"""

import sys
from importlib import import_module, util
from pathlib import Path
from typing import Any

_FOLDER, _GUARD = Path(__file__).parent, "experiments.import_guard"

# Loaded by its path, since `experiments` may be the very name that a user's folder has taken.
if _GUARD not in sys.modules:
    _spec: Any = util.spec_from_file_location(_GUARD, _FOLDER.parent / "experiments" / "import_guard.py")
    sys.modules[_GUARD] = util.module_from_spec(_spec)
    _spec.loader.exec_module(sys.modules[_GUARD])
sys.modules[_GUARD].guard_imports()

_experiments = import_module("experiments")
_MODULES = [path.stem for path in _FOLDER.glob("[!_]*.py")]
__all__ = list(_experiments.__all__)


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return import_module(f"{__name__}.{name}")
    if name in __all__:
        return getattr(_experiments, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, *_MODULES]
