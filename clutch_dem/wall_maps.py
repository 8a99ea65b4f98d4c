"""Pressure and wear on the walls of a recorded run."""

from experiments.analysis.pressure import pressure_map
from experiments.analysis.wear import WearHistory

__all__ = ["WearHistory", "pressure_map"]
