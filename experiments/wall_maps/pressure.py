"""See `experiments.analysis.pressure`."""

from experiments.analysis.pressure import pressure_map

__all__ = ["pressure_map"]
