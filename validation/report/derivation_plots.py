"""The figures of the derivation's steps, and of the equilibrium model's test."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from validation import continuum
from validation.equilibrium import LEAST_WIDTH
from validation.equilibrium_runs import DEEP, HeldOut, MeasuredBed
from validation.figures import COLOURS, new_figure
from validation.findings.evidence import FRICTION, MASS, BedStress
from validation.findings.held_out import DEEP_SIDES, DEEP_TOTAL, THIN_TOTAL
from validation.report.plots import MODEL_STYLES, with_legend

_DEM = {"color": COLOURS[0], "label": "DEM"}


def steps(beds: Sequence[BedStress]) -> Figure:
    """A row for each bed: its solid fraction, its radial force and its axial stress, against the radius."""
    figure, axes = new_figure(len(beds), 3, size=(10.0, 0.5 + 3.0 * len(beds)), sharex="row", squeeze=False)
    for (solid, force, sides), stress in zip(axes, beds, strict=True):
        run, radii = stress.run, np.array(stress.radii_mm)
        fill, bed, speed = run.fill, run.bed, run.speed
        outer, surface = fill.drum_radius, fill.gap_factor * fill.drum_radius
        line = np.linspace(max(1e-3 * radii[0], surface - 3 * bed.diameter), outer, 300)
        solid.plot(radii, stress.solid_fraction, **_DEM)
        solid.plot(1e3 * line, (1 - fill.porosity) * (line >= surface), **MODEL_STYLES["paper"])
        # The fields are means round the whole ring, vanes included.
        filled = bed.open_share * (1 - bed.porosity) * (line >= outer - bed.depth)
        solid.plot(1e3 * line, filled, **MODEL_STYLES["equilibrium"])
        solid.set(ylabel=f"{run[MASS]:g} kg\nSolid fraction", xlim=(1e3 * line[0], 1e3 * outer))

        radial = bed.open_share * np.array([bed.radial_stress(radius, speed) for radius in line])
        around = 2 * np.pi * fill.width
        flung = around * fill.bulk_density * speed**2 * np.maximum(line**3 - surface**3, 0) / 3
        force.plot(stress.shells_mm, 1e-3 * np.array(stress.radial_force), **_DEM)
        alone = 1e-3 * np.array(stress.centrifugal_force)
        force.plot(stress.shells_mm, alone, ":", color=COLOURS[0], label="DEM, centrifugal part")
        force.plot(1e3 * line, 1e-3 * flung, **MODEL_STYLES["paper"])
        force.plot(1e3 * line, 1e-3 * around * line * radial, **MODEL_STYLES["equilibrium"])
        force.set(ylabel="Outward force (kN)")

        sides.plot(radii, 1e-3 * np.array(stress.axial_stress), **_DEM)
        for name in continuum.MODELS:
            pressure = [continuum.side_pressure(name, fill, radius, speed=speed) for radius in line]
            sides.plot(1e3 * line, 1e-3 * np.array(pressure), **MODEL_STYLES[name])
        sides.plot(1e3 * line, 1e-3 * bed.axial_ratio * radial, **MODEL_STYLES["equilibrium"])
        sides.set(ylabel="Axial stress (kPa)")
    titles = ("1. An even ring", "2. The load on the drum", "3. The pressure on the sides")
    for top, bottom, title in zip(axes[0], axes[-1], titles, strict=True):
        top.set_title(title)
        bottom.set_xlabel("Radius (mm)")
    return with_legend(figure)


def assumptions(beds: Sequence[BedStress]) -> Figure:
    figure, axes = new_figure(1, 3, size=(10.0, 3.5), sharey=True)
    masses = [bed.run[MASS] for bed in beds]
    panels: dict[str, tuple[float, Any, str]] = {
        "Hoop stress over radial": (0, lambda bed: bed.hoop_ratio, "hoop_ratio"),
        "Axial stress over radial": (1, lambda bed: bed.axial_ratio, "axial_ratio"),
        "Friction used on the inner wall": (1, lambda bed: bed.inner_friction / bed.run[FRICTION], "grip"),
    }
    for panel, (title, (assumed, measured, name)) in zip(axes, panels.items(), strict=True):
        panel.plot(masses, [assumed] * len(beds), **MODEL_STYLES["paper"])
        panel.plot(masses, [getattr(bed.run.bed, name) for bed in beds], **MODEL_STYLES["equilibrium"])
        panel.plot(masses, list(map(measured, beds)), "o", markersize=4, **_DEM)
        panel.set(title=title, xlabel="Mass of the fill (kg)")
    return with_legend(figure)


def wedged_rows(runs: Sequence[MeasuredBed]) -> Figure:
    """The pressure on the side walls of the deep beds, over the model's without its wedging."""
    figure, panel = new_figure(size=(10.0, 3.9))
    deep = [run for run in runs if run.layers >= DEEP and run.bed.width <= 12 * run.bed.diameter]
    widths, lengths = np.array(
        [np.array([run.bed.width, run.bed.length]) / run.bed.diameter for run in deep]
    ).T
    ratios = np.array(
        [
            run.pressure_moments.sides * (1 + run.bed.wedging) / run.bed.pressure_moments(run.speed).sides
            for run in deep
        ]
    )
    line = np.linspace(widths.min(), widths.max(), 600)
    for colour, name, kept in ((COLOURS[0], "under", lengths < 10), (COLOURS[1], "over", lengths >= 10)):
        label = f"DEM, chambers {name} 10 balls long"
        panel.plot(widths[kept], ratios[kept], "o", markersize=3.5, color=colour, label=label)
        middle = deep[np.abs(lengths - np.median(lengths[kept])).argmin()].bed
        wider = (replace(middle, width=each * middle.diameter) for each in line)
        law = [1 + replace(bed, mass=middle.mass * bed.width / middle.width).wedging for bed in wider]
        panel.plot(
            line, law, color=colour, linewidth=1, label=f"1 + W, {middle.length / middle.diameter:.0f} long"
        )
    panel.set(xlabel="Width of the drum in ball diameters", ylabel="Side pressure over the smooth law")
    return with_legend(figure)


def held_out_errors(runs: Sequence[HeldOut]) -> Figure:
    figure, axes = new_figure(1, 2, size=(10.0, 3.9), sharex=True)
    deepest = max(run.layers for run in runs) + 0.3
    bands = {
        "total": ([1, DEEP, DEEP, deepest], [THIN_TOTAL, THIN_TOTAL, DEEP_TOTAL, DEEP_TOTAL]),
        "sides": ([DEEP, deepest], [DEEP_SIDES, DEEP_SIDES]),
    }
    looks = {
        False: {"color": COLOURS[0], "label": f"{LEAST_WIDTH:g} balls wide or more"},
        True: {"color": COLOURS[5], "markerfacecolor": "white", "label": "Narrower"},
    }
    for panel, (part, (layers, target)) in zip(axes, bands.items(), strict=True):
        panel.fill_between(layers, -100 * np.array(target), 100 * np.array(target), color="0.88")
        for narrow, look in looks.items():
            kept = [
                run for run in runs if run.bed.is_narrow == narrow and run.layers >= (part == "sides") * DEEP
            ]
            errors, noises = ([100 * getattr(run, name)(part) for run in kept] for name in ("error", "noise"))
            x = [run.layers for run in kept]
            panel.errorbar(
                x, errors, noises, fmt="o", markersize=4, elinewidth=0.7, zorder=3 - narrow, **look
            )
        panel.set(xlabel="Layers of balls", ylabel=f"Error on the {part} (%)")
    return with_legend(figure)
