"""The picture of a calibration."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from validation.figures import new_figure


def plot_fit(rows: Sequence[Mapping[str, float]]) -> Figure:
    """The fitted torque against the measured, and the residuals against mass and speed."""
    figure, (parity, by_mass, by_speed) = new_figure(1, 3, size=(10.0, 3.4))
    diameter, mass, speed, measured, fitted = (
        np.array([row[name] for row in rows])
        for name in ("diameter_mm", "mass_kg", "speed_rpm", "torque_nm", "model_nm")
    )
    residual = 100 * (measured - fitted) / measured
    for size in np.unique(diameter):
        own = diameter == size
        parity.plot(measured[own], fitted[own], "o", markersize=4, label=f"{size:g} mm")
        by_mass.plot(mass[own], residual[own], "o", markersize=4)
        by_speed.plot(speed[own], residual[own], "o", markersize=4)
    parity.axline((0, 0), slope=1, color="grey", linewidth=0.8)
    parity.set(xlabel="Measured torque, N m", ylabel="Fitted torque, N m")
    parity.legend(frameon=False)
    span = max(1.1 * np.abs(residual).max(), 1.0)
    for panel, label in ((by_mass, "Fill, kg"), (by_speed, "Speed, rpm")):
        panel.axhline(0, color="grey", linewidth=0.8)
        panel.set(xlabel=label, ylabel="Measured less fitted, %", ylim=(-span, span))
    return figure
