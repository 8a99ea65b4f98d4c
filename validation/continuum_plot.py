"""The curves of Türkbay's papers, drawn for both continuum models."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from dem.system import Floats
from validation.continuum import MODELS, Fill, Model, dimensionless_torque, torque
from validation.figures import COLOURS, new_figure

_DASHES: dict[Model, Literal["-", "--"]] = {"paper": "--", "free_surface": "-"}
_GAP_FACTORS = np.linspace(0.0, 0.995, 200)
_GAP_LABEL = "Gap factor $r/R$"


def continuum_curves(
    fill: Fill, porosity: Callable[[float], float], *, speed: float, friction: float
) -> Figure:
    """Four panels about one fill at `speed` rad/s; `porosity` is a function of the gap factor."""
    rpm = speed * 30 / math.pi

    def per_rpm_squared(model: Model, gap_factor: float) -> float:
        ring = replace(fill, gap_factor=gap_factor, porosity=porosity(gap_factor))
        return torque(model, ring, speed=math.pi / 30, friction=friction).total

    figure, ((shape, by_speed), (by_gap, contours)) = new_figure(2, 2, size=(10.0, 7.5))
    speeds = np.linspace(0.0, 2 * rpm, 100)
    usual = per_rpm_squared("free_surface", fill.gap_factor) * rpm**2
    for model in MODELS:
        capacity = np.array([per_rpm_squared(model, psi) for psi in _GAP_FACTORS])
        parts = [dimensionless_torque(model, psi, fill.width / fill.drum_radius) for psi in _GAP_FACTORS]
        inner, sides = np.transpose(parts)
        shapes = {"total": inner + sides, "inner wall": inner, "side walls": sides}
        _draw(shape, model, _GAP_FACTORS, shapes)
        gap_curves = {
            f"$r/R$ = {psi}": per_rpm_squared(model, psi) * speeds**2 for psi in (0.5, 0.7, 0.8, 0.9)
        }
        _draw(by_speed, model, speeds, gap_curves)
        _draw(by_gap, model, _GAP_FACTORS, {f"{n:g} rpm": capacity * n**2 for n in (rpm / 2, rpm, 1.5 * rpm)})
        if usual > 0:
            needed = {f"{level:g} N m": np.sqrt(level / capacity) for level in _levels(usual, 0.5, 1, 2, 4)}
            _draw(contours, model, _GAP_FACTORS, needed)
        total = torque(model, fill, speed=speed, friction=friction).total
        for panel, x in ((by_speed, rpm), (by_gap, fill.gap_factor)):
            panel.plot(x, total, "o", color="black", markerfacecolor="white")
    (case,) = contours.plot(fill.gap_factor, rpm, "o", color="black", markerfacecolor="white")

    shape.set(
        title="Dimensionless torque", xlabel=_GAP_LABEL, ylabel="Torque over its scale, $M/C$", xlim=(0, 1)
    )
    by_speed.set(title="Constant gap factor", xlabel="Speed (rpm)", ylabel="Torque (N m)", xlim=(0, 2 * rpm))
    by_gap.set(title="Constant speed", xlabel=_GAP_LABEL, ylabel="Torque (N m)", xlim=(0, 1))
    contours.set(
        title="Constant torque", xlabel=_GAP_LABEL, ylabel="Speed (rpm)", xlim=(0, 1), ylim=(0, 2.5 * rpm)
    )
    for panel in figure.axes:
        panel.set_ylim(bottom=0)
        if panel.get_legend_handles_labels()[0]:
            panel.legend(frameon=False)
    styles = [Line2D([], [], color="0.4", linestyle=_DASHES[model]) for model in MODELS]
    labels = ["as published", "with a free surface", "this case"]
    figure.legend([*styles, case], labels, loc="outside lower center", ncols=3, frameon=False)
    return figure


def _levels(value: float, *factors: float) -> list[float]:
    """Multiples of the value, rounded to two figures."""
    return [factor * float(f"{value:.2g}") for factor in factors]


def _draw(panel: Any, model: Model, x: Floats, curves: dict[str, Floats]) -> None:
    for (label, y), colour in zip(curves.items(), COLOURS, strict=False):
        panel.plot(x, y, _DASHES[model], color=colour, label=label if model == "free_surface" else None)
