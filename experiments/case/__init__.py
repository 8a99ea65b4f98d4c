"""Cases: what a user asks for, read from TOML and `--set` and checked before any work."""

from experiments.case.reading import CaseSource, load_case
from experiments.case.schema import Case

__all__ = ["Case", "CaseSource", "load_case"]
