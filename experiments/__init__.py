"""What users run. They reach it as `clutch_dem`; __init__.pyi lists the names."""

import ast
from importlib import import_module
from pathlib import Path
from typing import Any

from experiments.import_guard import guard_imports

# Imported on first use, so that the quick commands never load a compiler or a renderer.
_HOMES = {
    alias.name: str(line.module)
    for line in ast.parse(Path(__file__).with_suffix(".pyi").read_bytes()).body
    if isinstance(line, ast.ImportFrom)
    for alias in line.names
}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__


guard_imports()
