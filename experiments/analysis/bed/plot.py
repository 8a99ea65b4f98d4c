"""The figure of an analysis."""

from typing import Any

import numpy as np
import xarray
from matplotlib.figure import Figure

from experiments.analysis.bed.mesh import grid_of
from experiments.analysis.bed.tables import LOADS, NORMAL_STRESSES
from packing.coarse_graining.fields import BED_SOLID_FRACTION
from validation.figures import COLOURS, new_figure


def analysis_figure(
    fields: xarray.Dataset,
    profiles: xarray.Dataset,
    balance: xarray.Dataset,
    balls: xarray.Dataset,
    forces: xarray.Dataset,
) -> Figure:
    figure, axes = new_figure(3, 3, size=(13.0, 10.0))
    (across, along, speed), (stresses, loads, friction), (inertia, porosity, distribution) = axes
    _across(across, fields, fields.pressure.mean("z") / 1e3, "Pressure, kPa")
    _along(along, fields)
    flow = (fields.velocity * fields.density).sum("z") / fields.density.sum("z")
    _across(speed, fields, 1e3 * (flow**2).sum("component") ** 0.5, "Speed against the rotor, mm/s")

    radii = 1e3 * profiles.r
    for name, title in NORMAL_STRESSES.items():
        stresses.plot(radii, profiles[name] / 1e3, label=title)
    stresses.set(title="Normal stresses", ylabel="kPa")
    parts = [balance[name] / 1e3 for name in LOADS]
    loads.stackplot(1e3 * balance.r, parts, labels=LOADS.values(), colors=COLOURS[1:], alpha=0.6, linewidth=0)
    loads.plot(1e3 * balance.r, balance.radial_force / 1e3, color="black", label="Radial stress x area")
    loads.set(title="Radial balance", ylabel="Outward force, kN")
    friction.plot(radii, profiles.mobilised_friction)
    friction.set(title="Mobilised friction", ylim=(0, None))
    inertia.plot(radii, profiles.inertial_number)
    inertia.set(title="Inertial number", yscale="log" if (profiles.inertial_number > 0).any() else "linear")
    distance = 1e3 * np.hypot(*balls.position.values.T[:2])
    porosity.plot(
        distance, balls.local_porosity, ".", markersize=2, alpha=0.4, color=COLOURS[1], rasterized=True
    )
    porosity.set(title="Local porosity, ball by ball")
    drum = 1e3 * grid_of(fields).bounds[1, 0]
    innermost = float(np.quantile(distance, 0.005) - 2e3 * balls.radius.max())
    for panel in (stresses, loads, friction, inertia, porosity):
        panel.set(xlabel="Radius, mm", xlim=(max(innermost, 0.0), drum))
    for panel in (stresses, loads):
        panel.legend(frameon=False, loc="upper left")

    seen = forces.where(forces.probability > 0)
    distribution.plot(forces.force_ratio, seen.probability, "o", markersize=3)
    distribution.set(
        title="Normal forces", xlabel="Force over its layer's mean", ylabel="Probability density"
    )
    distribution.set_yscale("log" if seen.probability.notnull().any() else "linear")
    return figure


def _across(panel: Any, fields: xarray.Dataset, values: xarray.DataArray, title: str) -> None:
    """One chamber seen along the axis, as the mean over its width."""
    grid = grid_of(fields)
    radius, angle = np.meshgrid(1e3 * grid.edges(0), grid.edges(1), indexing="ij")
    _map(
        panel, radius * np.cos(angle), radius * np.sin(angle), values, fields.solid_fraction.mean("z"), title
    )
    outline = [np.concatenate([part[0], part[-1, ::-1], part[0, :1]]) for part in (radius, angle)]
    panel.plot(outline[0] * np.cos(outline[1]), outline[0] * np.sin(outline[1]), color="0.5", linewidth=0.8)
    panel.set(xlabel="x, mm (the rotor turns anticlockwise)", ylabel="y, mm")


def _along(panel: Any, fields: xarray.Dataset) -> None:
    grid, solid = grid_of(fields), fields.solid_fraction.mean("theta")
    radius, z = np.meshgrid(1e3 * grid.edges(0), 1e3 * grid.edges(2), indexing="ij")
    _map(panel, radius, z, solid, solid, "Solid fraction")
    panel.set(xlabel="Radius, mm", ylabel="z, mm")


def _map(panel: Any, x: Any, y: Any, values: xarray.DataArray, solid: xarray.DataArray, title: str) -> None:
    shown = values.where(solid >= BED_SOLID_FRACTION).values
    panel.figure.colorbar(panel.pcolormesh(x, y, shown, vmin=0, rasterized=True), ax=panel, shrink=0.8)
    panel.set(title=title, aspect="equal")
    panel.grid(False)
