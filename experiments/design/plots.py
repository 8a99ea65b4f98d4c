"""The plots of `size`, `startup` and `balance`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from dem.system import Floats
from experiments.machine.heat import BODIES
from validation.figures import COLOURS, new_figure

_PANELS = (
    ("drum_speed_rpm", 1, "Speed (rpm): load, and rotor dashed"),
    ("torque_nm", 1, "Torque carried (N m)"),
    ("current_a", 1, "Line current (A)"),
    ("energy_drawn_j", 1e-3, "Energy drawn (kJ)"),
    ("heat_j", 1e-3, "Heat in the coupling (kJ)"),
    ("hottest_c", 1, "Hottest part (°C), and ball\nclutch's drum dashed"),
)


def startup_figure(series: Mapping[str, Mapping[str, Floats]]) -> Figure:
    figure, panels = new_figure(2, 3, size=(11.0, 6.2), sharex=True)
    for name, columns in series.items():
        time, width = columns["time_s"], 2.2 if name == "ball" else 1.2
        shown = {**columns, "hottest_c": np.max([columns[f"{body}_c"] for body in BODIES], axis=0)}
        for panel, (key, scale, _) in zip(panels.flat, _PANELS, strict=True):
            (line,) = panel.plot(time, scale * shown[key], label=name, linewidth=width)
        dashed = {"color": line.get_color(), "linewidth": 0.9, "linestyle": "--"}
        panels[0, 0].plot(time, columns["rotor_speed_rpm"], **dashed)
        if name == "ball":
            panels[1, 2].plot(time, columns["drum_c"], **dashed)
    for panel, (_, _, label) in zip(panels.flat, _PANELS, strict=True):
        panel.set(ylabel=label)
    for panel in panels[1]:
        panel.set(xlabel="Time (s)")
    figure.legend(*panels[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=len(series))
    return figure


def size_figure(summary: Mapping[str, Any], model: str, masses: Floats, torques: Sequence[float]) -> Figure:
    figure, panel = new_figure()
    panel.plot(masses, torques, label=f"{model.replace('_', '-').capitalize()} model")
    panel.axhline(summary["required_torque_nm"], color="grey", linestyle="--", label="Required")
    panel.plot(summary["mass_kg"], summary["torque_nm"], "o", label=f"Fill of {summary['mass_kg']:.4g} kg")
    if trials := summary["trials"]:
        columns = (
            [trial[key] or 0 for trial in trials] for key in ("mass_kg", "torque_nm", "torque_ci95_nm")
        )
        panel.errorbar(*columns, fmt="x", capsize=3, label="DEM, with its 95 % interval")
    panel.set(xlabel="Fill (kg)", ylabel="Torque (N m)", xlim=(0, None), ylim=(0, None))
    panel.legend(frameon=False)
    return figure


def balance_figure(summary: Mapping[str, Any]) -> Figure:
    figure, (fills, unused) = new_figure(1, 2, size=(9.5, 4.2))
    grams, allowed = 1e3 * np.array(summary["chamber_masses_kg"]), summary["filling_tolerance_g"]
    fills.axhspan(-allowed, allowed, color=COLOURS[3], alpha=0.15, label="Filling tolerance")
    fills.bar(np.arange(len(grams)) + 1, grams - grams.mean(), color=COLOURS[1])
    fills.set(xlabel="Chamber", ylabel="Fill less the mean fill (g)")
    fills.xaxis.set_major_locator(MaxNLocator(integer=True))
    fills.use_sticky_edges = False
    unused.remove()
    rose = figure.add_subplot(unused.get_subplotspec(), projection="polar")
    rose.set_title("Unbalance (g mm), in the direction of turning", fontsize="medium")
    arrows = [("Static unbalance", summary["static_angle_deg"], summary["static_g_mm"], "o-")]
    for plane, style in zip(summary["corrections"], ("s-", "x--"), strict=True):
        size = plane["mass_g"] * plane["radius_mm"]
        arrows.append((f"Correction at {plane['place_mm']:+g} mm", plane["angle_deg"], size, style))
    for (label, angle, size, style), colour in zip(arrows, COLOURS, strict=False):
        rose.plot([np.radians(angle)] * 2, [0, size], style, markevery=[1], color=colour, label=label)
    circle = np.linspace(0, 2 * np.pi, 100)
    rose.plot(circle, np.full(100, summary["allowed_g_mm"]), color=COLOURS[3], label="Allowed")
    rose.yaxis.set_major_locator(MaxNLocator(4))
    figure.legend(loc="outside lower center", ncols=5, frameon=False, fontsize="small")
    return figure
