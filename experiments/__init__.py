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
    "Interrupted": "experiments.running.signals",
    "Recording": "experiments.results.recording",
    "Result": "experiments.results.result",
    "SimulationError": "dem.errors",
    "calibrate": "experiments.studies.calibration.calibrate",
    "validate": "experiments.studies.validation.validate",
    "balance": "experiments.design.balance",
    "View": "experiments.view.viewer",
    "export_run": "experiments.export.exporting",
    "load_case": "experiments.case",
    "load_result": "experiments.results.result",
    "model": "experiments.models.continuum",
    "pack": "experiments.simulate",
    "resume": "experiments.simulate",
    "run_cases": "experiments.batch.cases",
    "run": "experiments.simulate",
    "size": "experiments.design.size",
    "startup": "experiments.design.startup",
    "transient": "experiments.simulate",
    "load_sweep": "experiments.batch.gathering",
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
