"""What users run. Every command of `clutch-dem` is a thin call of one of the functions named here.

>>> from experiments import run
>>> run(settings={"balls.diameter_mm": 8}).summary["torque_nm"]["total"]  # doctest: +SKIP
"""

from importlib import import_module
from typing import Any

# Imported on first use, so that the quick commands never load a compiler or a renderer.
_HOMES = {
    "Case": "experiments.case",
    "InputError": "dem.errors",
    "Interrupted": "experiments.signals",
    "Recording": "experiments.results.recording",
    "Result": "experiments.results.result",
    "SimulationError": "dem.errors",
    "calibrate": "experiments.assessment.calibration",
    "validate": "experiments.assessment.study",
    "balance": "experiments.design.balance",
    "View": "experiments.view.viewer",
    "export_run": "experiments.export.exporting",
    "load_case": "experiments.case",
    "load_result": "experiments.results.result",
    "model": "experiments.estimate",
    "pack": "experiments.single",
    "resume": "experiments.single",
    "run_cases": "experiments.batch.cases",
    "run": "experiments.single",
    "size": "experiments.design.size",
    "startup": "experiments.design.startup",
    "transient": "experiments.design.transient",
    "load_sweep": "experiments.batch.table",
    "sweep": "experiments.batch.sweeping",
    "sweep_cost": "experiments.batch.sweeping",
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
