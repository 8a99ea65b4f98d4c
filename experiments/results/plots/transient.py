"""The plot of a start, a jam or a breakaway test."""

import numpy as np
from matplotlib.figure import Figure

from experiments.case.schema import RPM
from experiments.machine.heat import BODIES
from experiments.machine.wall_groups import carried_torque
from experiments.results.friction_heat import temperature_rises
from experiments.results.plots.torque import torque_label
from experiments.results.stored_run import StoredRun
from validation.figures import new_figure


def transient_figure(result: StoredRun) -> Figure:
    """Speeds, torque and temperatures against time, with the phases marked."""
    series, case = result.series, result.case
    # A start's clock, as in its summary, runs from switching on.
    at_rest = series.durations[series["phase"] == 0].sum() if result.kind == "start" else 0.0
    edges = np.concatenate([[0.0], series["time"]]) - at_rest
    time = edges[1:]
    figure, panels = new_figure(3, size=(7.0, 6.5), sharex=True)
    speeds, torques, rises = panels
    for shaft in ("rotor", "drum"):
        speeds.plot(time, series[f"{shaft}_speed"] / RPM, label=shaft)
    carried = carried_torque(series["wall_torque"], result.wall_names, "total", case.drive.input)
    torques.plot(time, carried.sum(axis=1), linewidth=1)
    if (peak := result.summary.get("breakaway_torque_nm")) is not None:
        torques.axhline(peak, color="C3", linestyle="--", linewidth=1, label=f"breakaway: {peak:.3g} N m")
        torques.legend(loc="lower right")
    rises.plot(time, temperature_rises(case, series), label=BODIES)
    starts = np.unique(series["phase"], return_index=True)
    for phase, first in zip(*starts, strict=True):
        for panel in panels:
            panel.axvline(edges[first], color="0.6", linewidth=0.6)
        place = speeds.get_xaxis_transform()
        speeds.text(edges[first], 1.02, result.phases[phase], transform=place, rotation=35, size="small")
    speeds.set(ylabel="Speed (rpm)")
    torques.set(ylabel=torque_label(case))
    rises.set(xlabel="Time (s)", ylabel="Temperature rise (K)", xlim=(edges[0], time[-1]))
    speeds.legend()
    rises.legend()
    return figure
