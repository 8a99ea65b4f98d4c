"""What `analyse` finds, as labelled arrays with their units."""

from typing import Any

import numpy as np
import xarray

from dem.system import Floats
from experiments.analysis.bed.force_balance import ForceBalance
from experiments.analysis.bed.structure import BALL_MEASURES
from experiments.results.recording import Recording
from packing.coarse_graining import Fields
from packing.coarse_graining.fields import LABELS
from packing.structure import ForceDistribution

NORMAL_STRESSES = {
    "radial_stress": "Radial stress",
    "hoop_stress": "Hoop stress",
    "axial_stress": "Axial stress",
}
LOADS = {"body": "Centrifugal force and weight", "hoop": "Hoop stress", "walls": "Vanes, hub and sides"}


def bed_mean(fields: Fields, values: Floats, weights: Floats | None = None, axis: Any = None) -> Any:
    """Over the cells of the bed, by mass or by `weights` x volume. NaN where there are none."""
    known = fields.in_bed & np.isfinite(values)
    weights = np.where(known, np.maximum(fields.density if weights is None else weights, 0.0), 0.0)
    weights = weights * fields.grid.volumes
    total = weights.sum(axis)
    return (weights * np.where(known, values, 0.0)).sum(axis) / np.where(total > 0, total, np.nan)


def profiles(fields: Fields) -> xarray.Dataset:
    """Stresses and solid fraction are plain means over each shell; the rest are means over its bed."""
    shell, pressure = (1, 2), fields.pressure
    columns = {
        name: _column("r", fields.stress[..., axis, axis].mean(shell), "Pa", title)
        for axis, (name, title) in enumerate(NORMAL_STRESSES.items())
    }
    columns["solid_fraction"] = _column("r", fields.solid_fraction.mean(shell), *LABELS["solid_fraction"])
    weights = {
        "diameter": None,
        "temperature": None,
        "mobilised_friction": pressure,
        "inertial_number": pressure,
    }
    for name, weight in weights.items():
        columns[name] = _column("r", bed_mean(fields, getattr(fields, name), weight, shell), *LABELS[name])
    return xarray.Dataset(columns, {"r": _column("r", fields.grid.centres(0), "m", "Radius")})


def balance(found: ForceBalance) -> xarray.Dataset:
    columns = {name: _column("r", found.loads[name], "N", title) for name, title in LOADS.items()}
    columns["radial_force"] = _column("r", found.radial_force, "N", "Radial stress x area")
    return xarray.Dataset(columns, {"r": _column("r", found.radii, "m", "Radius")})


def balls(recording: Recording, frame: int, measured: dict[str, Floats]) -> xarray.Dataset:
    columns = {
        name: _column("ball", values, BALL_MEASURES[name].units, BALL_MEASURES[name].title)
        for name, values in measured.items()
    }
    return xarray.Dataset(
        {
            **columns,
            "position": _column(("ball", "axis"), recording[frame].position, "m", "Position"),
            "radius": _column("ball", recording.radius, "m", "Radius"),
            "chamber": _column("ball", recording.chamber + 1, "1", "Chamber"),
        },
        {"ball": np.arange(recording.balls.start, recording.balls.stop) + 1, "axis": ["x", "y", "z"]},
        {"frame": frame},
    )


def forces(found: ForceDistribution) -> xarray.Dataset:
    return xarray.Dataset(
        {"probability": _column("force_ratio", found.density, "1", "Probability density")},
        {"force_ratio": _column("force_ratio", found.centres, "1", "Normal force over its layer's mean")},
    )


def _column(dimensions: Any, values: np.ndarray, units: str, title: str) -> tuple[Any, ...]:
    return dimensions, values, {"units": units, "long_name": title}
