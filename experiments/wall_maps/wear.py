"""See `experiments.analysis.wear`."""

from experiments.analysis.wear import WearHistory

__all__ = ["WearHistory"]
