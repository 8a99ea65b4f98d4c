"""The plot that each kind of run leaves in its folder."""

from pathlib import Path

from experiments.results.plots.porosity import plot_porosity
from experiments.results.plots.torque import plot_torque
from experiments.results.plots.transient import plot_transient
from experiments.results.result import Result


def plot_result(result: Result, path: Path) -> None:
    {"run": plot_torque, "pack": plot_porosity}.get(result.kind, plot_transient)(result, path)
