"""Each torque against ball size, carried on to the shot."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from experiments.studies.fine_shot.printout import NAMES, decimals
from experiments.studies.fine_shot.trend import Trend
from validation.figures import COLOURS, new_figure

RUNS, FIT, CHECK = COLOURS[:3]


def extrapolation_figure(summary: dict[str, Any], trends: dict[str, Trend]) -> Figure:
    figure, panels = new_figure(1, len(trends), size=(10.5, 4.0), sharex=True)
    shot, check, digits = summary["diameter_mm"], summary["check"], decimals(summary)
    for panel, (wall, trend) in zip(panels, trends.items(), strict=True):
        sizes = np.linspace(shot, trend.sizes[-1], 60)
        curve = [trend.at(size) for size in sizes]
        value, error = np.transpose([(each.value, each.error) for each in curve])
        panel.fill_between(sizes, value - error, value + error, color=FIT, alpha=0.12, lw=0, label="error")
        forms = panel.plot(sizes, [list(each.by_form.values()) for each in curve], color=FIT, linewidth=0.7)
        forms[0].set_label("forms that fit")
        dots = {"markersize": 4.5, "capsize": 2, "linewidth": 1}
        panel.errorbar(trend.sizes, trend.means, trend.intervals, fmt="o", color=RUNS, label="runs", **dots)
        panel.errorbar(
            check["diameter_mm"] - 0.02 * trend.sizes[-1],  # Beside the run, or it would hide it.
            check["predicted_nm"][wall],
            check["error_nm"][wall],
            fmt="D",
            color=CHECK,
            markerfacecolor="white",
            label=f"{check['diameter_mm']:g} mm, predicted without its runs",
            **dots,
        )
        panel.errorbar(shot, value[0], error[0], fmt="s", color=FIT, label=f"{shot:.3g} mm shot", **dots)
        name = NAMES[wall][0].upper() + NAMES[wall][1:]
        panel.set_title(f"{name}: {value[0]:z.{digits}f} ± {error[0]:.{digits}f} N m", size="medium")
        panel.set(xlabel="Ball diameter (mm)", xlim=(0, None))
    panels[0].set(ylabel="Torque (N m)")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False)
    return figure
