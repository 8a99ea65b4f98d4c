"""The report's figures. Points with bars are simulations and their 95 % intervals; lines are models."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from validation import continuum
from validation.equilibrium import TorqueModel
from validation.figures import COLOURS, new_figure
from validation.findings.evidence import DIAMETER, MASS, SPEED, Evidence, TorqueRun, Value
from validation.published import MEASURED_TORQUE
from validation.report.document import MODEL_NAMES

MODEL_STYLES: dict[TorqueModel, dict[str, Any]] = {
    "paper": {"color": COLOURS[2], "linestyle": "--", "label": MODEL_NAMES["paper"]},
    "free_surface": {"color": COLOURS[1], "label": MODEL_NAMES["free_surface"]},
    "equilibrium": {"color": COLOURS[4], "linewidth": 2, "label": MODEL_NAMES["equilibrium"]},
}
_MEASURED = {"marker": "*", "markersize": 13, "color": COLOURS[3], "linestyle": "", "zorder": 1.9}
YOURS = {"marker": "x", "linestyle": "", "zorder": 4}
_PARTS = {
    "total": "Total torque (N m)",
    "inner": "Inner wall's torque M1 (N m)",
    "sides": "Side walls' torque M2 (N m)",
}


def torque_against_mass(evidence: Evidence) -> Figure:
    sizes, speed = evidence.matrix_by(DIAMETER, deep=True), evidence.measured_case[SPEED]
    figure, axes = new_figure(3, len(sizes), size=(10.0, 8.0), sharex=True, sharey="row", squeeze=False)
    for column, (diameter, runs) in zip(axes.T, sizes.items(), strict=True):
        for panel, part in zip(column, _PARTS, strict=True):
            _beside_models(panel, runs, MASS, part)
        if diameter == evidence.measured_case[DIAMETER]:
            column[0].plot(MEASURED_TORQUE.mass, MEASURED_TORQUE.total, label="Measured", **_MEASURED)
        for row in your_rows(evidence, "torque", diameter):
            scaled = row["torque_nm"] * (speed / row["speed_rpm"]) ** 2
            column[0].plot(row["mass_kg"], scaled, color=COLOURS[5], label="Your data", **YOURS)
        column[0].set_title(f"{diameter:g} mm balls")
        column[-1].set_xlabel("Mass of the fill (kg)")
    for panel, label in zip(axes[:, 0], _PARTS.values(), strict=True):
        panel.set(ylabel=label, ylim=(0, None))
    return with_legend(figure)


def side_pressure(runs: Sequence[TorqueRun]) -> Figure:
    figure, axes = new_figure(1, len(runs), size=(10.0, 3.6), sharex=True, sharey=True, squeeze=False)
    for panel, run in zip(axes[0], runs, strict=True):
        radii = np.linspace(run.fill.gap_factor * run.fill.drum_radius, run.fill.drum_radius, 30)
        for name in continuum.MODELS:
            law = [continuum.side_pressure(name, run.fill, radius, speed=run.speed) for radius in radii]
            panel.plot(1e3 * radii, 1e-3 * np.array(law), **MODEL_STYLES[name])
        shells = run.side_pressure
        middles = [(shell.inner_mm + shell.outer_mm) / 2 for shell in shells]
        reach = [(shell.outer_mm - shell.inner_mm) / 2 for shell in shells]
        points(panel, middles, [shell.pressure * 1e-3 for shell in shells], xerr=reach)
        panel.set(title=f"{run[DIAMETER]:g} mm balls", xlabel="Radius (mm)")
    axes[0, 0].set_ylabel("Pressure on the side walls (kPa)")
    return with_legend(figure)


def speed_law(runs: Sequence[TorqueRun], reference_rpm: float) -> Figure:
    figure, (plain, scaled) = new_figure(1, 2, size=(10.0, 3.6))
    speeds = np.linspace(0, runs[-1][SPEED], 50)
    for name, style in MODEL_STYLES.items():
        plain.plot(speeds, runs[0].model(name).total * (speeds / runs[0][SPEED]) ** 2, **style)
    points(plain, [run[SPEED] for run in runs], [run.total for run in runs])
    points(
        scaled, [run[SPEED] for run in runs], [run.total * (reference_rpm / run[SPEED]) ** 2 for run in runs]
    )
    plain.set(xlabel="Speed (rpm)", ylabel="Total torque (N m)")
    scaled.set(xlabel="Speed (rpm)", ylabel=f"Torque scaled to {reference_rpm:g} rpm by $n^2$ (N m)")
    _show_a_tenth(scaled)
    return with_legend(figure)


def towards_the_continuum(runs: Sequence[TorqueRun]) -> Figure:
    figure, axes = new_figure(1, 3, size=(10.0, 3.4), sharex=True)
    for panel, (part, label) in zip(axes, _PARTS.items(), strict=True):
        _beside_models(panel, runs, DIAMETER, part)
        panel.set(xlabel="Ball diameter (mm)", ylabel=label, xlim=(0, 1.05 * runs[-1][DIAMETER]))
        panel.set_ylim(0, 1.1 * panel.get_ylim()[1])
    return with_legend(figure)


def variations(panels: Mapping[str, tuple[str, Sequence[TorqueRun]]], *, decades: bool = False) -> Figure:
    """The total against one key in each panel; `panels` maps axis labels to the key and its runs."""
    columns = min(len(panels), 3)
    rows = -(-len(panels) // columns)
    figure, axes = new_figure(rows, columns, size=(10.0, 3.0 * rows), squeeze=False)
    for panel, (label, (key, runs)) in zip(axes.flat, panels.items(), strict=True):
        values = [run[key] for run in runs]
        # Values that span decades and include zero are spaced evenly.
        even = not decades and values[0] == 0
        places = list(range(len(runs))) if even else values
        points(panel, places, [run.total for run in runs], linestyle=":")
        panel.set(xlabel=label, ylabel="Total torque (N m)", xscale="log" if decades else "linear")
        panel.set_xticks(places, [f"{value:g}" for value in values])
        panel.minorticks_off()
        panel.tick_params("x", labelsize=8)
        _show_a_tenth(panel)
    return figure


def points(panel: Any, x: Sequence[float], values: Sequence[Value], **style: Any) -> None:
    style = {"color": COLOURS[0], "label": "DEM", "linestyle": "", "elinewidth": 1, **style}
    means, intervals = [value.mean for value in values], [value.ci95 for value in values]
    panel.errorbar(x, means, intervals, marker="o", markersize=4, capsize=2, zorder=3, **style)


def _beside_models(panel: Any, runs: Sequence[TorqueRun], key: str, part: str) -> None:
    x = [run[key] for run in runs]
    for name, style in reversed(MODEL_STYLES.items()):
        panel.plot(x, [getattr(run.model(name), part) for run in runs], **style)
    points(panel, x, [getattr(run, part) for run in runs])


def _show_a_tenth(panel: Any) -> None:
    """At least 10 % either way, so that scatter is not drawn as if it were a trend."""
    low, high = panel.get_ylim()
    middle = (low + high) / 2
    panel.set_ylim(min(low, 0.9 * middle), max(high, 1.1 * middle))


def your_rows(evidence: Evidence, kind: str, diameter: float) -> Iterator[dict[str, float]]:
    for overlay in evidence.overlays:
        if overlay.table.kind == kind:
            yield from (row for row in overlay.table.rows if row["diameter_mm"] == diameter)


def with_legend(figure: Figure) -> Figure:
    entries = {
        label: handle
        for panel in figure.axes
        for handle, label in zip(*panel.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries, loc="outside lower center", ncols=len(entries), frameon=False)
    return figure
