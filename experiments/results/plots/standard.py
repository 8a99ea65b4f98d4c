"""The plot that each kind of run leaves in its folder."""

from matplotlib.figure import Figure

from dem.errors import InputError
from experiments.results.plots.porosity import porosity_figure
from experiments.results.plots.torque import torque_figure
from experiments.results.plots.transient import transient_figure
from experiments.results.stored_run import StoredRun


def run_figure(result: StoredRun) -> Figure:
    if not result.summary:
        raise InputError(f"the run in {result.folder} is not finished: continue it with `clutch-dem resume`")
    return {"run": torque_figure, "pack": porosity_figure}.get(result.kind, transient_figure)(result)
