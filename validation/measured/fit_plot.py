"""The picture of a calibration."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from validation.figures import new_figure

_AGAINST = {"mass_kg": "Fill, kg", "speed_rpm": "Speed, rpm", "slip": "Slip"}


def plot_fit(rows: Sequence[Mapping[str, float]]) -> Figure:
    """The fitted torque against the measured, and the residuals against mass, speed and any slip."""
    labels = {name: label for name, label in _AGAINST.items() if name in rows[0]}
    figure, (parity, *panels) = new_figure(1, 1 + len(labels), size=(4 + 3.0 * len(labels), 3.4))
    diameter, measured, fitted, *inputs = (
        np.array([row[name] for row in rows]) for name in ("diameter_mm", "torque_nm", "model_nm", *labels)
    )
    residual = 100 * (measured - fitted) / measured
    for size in np.unique(diameter):
        own = diameter == size
        parity.plot(measured[own], fitted[own], "o", markersize=4, label=f"{size:g} mm")
        for panel, values in zip(panels, inputs, strict=True):
            panel.plot(values[own], residual[own], "o", markersize=4)
    parity.axline((0, 0), slope=1, color="grey", linewidth=0.8)
    parity.set(xlabel="Measured torque, N m", ylabel="Fitted torque, N m")
    parity.legend(frameon=False)
    span = max(1.1 * np.abs(residual).max(), 1.0)
    for panel, label in zip(panels, labels.values(), strict=True):
        panel.axhline(0, color="grey", linewidth=0.8)
        panel.set(xlabel=label, ylabel="Measured less fitted, %", ylim=(-span, span))
    return figure
