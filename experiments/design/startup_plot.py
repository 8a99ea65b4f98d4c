"""The start-up's plot."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from dem.system import Floats
from experiments.machine.heat import BODIES
from validation.figures import new_figure, save_figure

_PANELS = (
    ("drum_speed_rpm", 1, "Speed (rpm): load, and rotor dashed"),
    ("torque_nm", 1, "Torque carried (N m)"),
    ("current_a", 1, "Line current (A)"),
    ("energy_drawn_j", 1e-3, "Energy drawn (kJ)"),
    ("heat_j", 1e-3, "Heat in the coupling (kJ)"),
    ("hottest_c", 1, "Hottest part (°C), and ball\nclutch's drum dashed"),
)


def plot_startup(series: Mapping[str, Mapping[str, Floats]], path: Path) -> None:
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
    save_figure(figure, path)
