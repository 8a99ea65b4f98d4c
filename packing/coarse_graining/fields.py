"""Coarse-grained fields, and what follows from them. SI units; compression is positive."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from dem.system import Floats
from packing.coarse_graining.grid import Grid

if TYPE_CHECKING:
    import xarray

BED_SOLID_FRACTION = 0.15
"""A cell with less is outside the bed, and its ratios are not a number."""

LABELS = {
    "density": ("kg/m3", "Bulk density"),
    "solid_fraction": ("1", "Solid fraction"),
    "diameter": ("m", "Mean ball diameter"),
    "velocity": ("m/s", "Velocity"),
    "temperature": ("m2/s2", "Granular temperature"),
    "stress": ("Pa", "Stress"),
    "kinetic_stress": ("Pa", "Kinetic part of the stress"),
    "pressure": ("Pa", "Pressure"),
    "mobilised_friction": ("1", "Mobilised friction"),
    "shear_rate": ("1/s", "Shear rate"),
    "inertial_number": ("1", "Inertial number"),
}


@dataclass(frozen=True, eq=False, repr=False)
class Fields:
    """Arrays of the grid's cells, then of components along the grid's own axes.

    `stress[..., a, b]` is the force along a on a face whose normal is b. A wall with outward normal n
    carries `stress @ n`.
    """

    grid: Grid
    width: float  # m, of the Gaussian
    density: Floats
    solid_fraction: Floats
    diameter: Floats  # Sauter's mean
    velocity: Floats
    kinetic_stress: Floats
    contact_stress: Floats
    wall_force: Floats  # N/m3, of the walls on the balls
    body_force: Floats  # N/m3

    def __repr__(self) -> str:
        return f"Fields({self.grid}, width={self.width:g})"

    @cached_property
    def stress(self) -> Floats:
        return self.contact_stress + self.kinetic_stress

    @property
    def in_bed(self) -> NDArray[np.bool_]:
        return self.solid_fraction >= BED_SOLID_FRACTION

    @property
    def pressure(self) -> Floats:
        """p, the mean of the three normal stresses."""
        return _trace(self.stress) / 3

    @property
    def temperature(self) -> Floats:
        """A third of the mean square of the balls' velocity about the field's."""
        return self._ratio(np.maximum(_trace(self.kinetic_stress), 0.0) / 3, self.density)

    @property
    def mobilised_friction(self) -> Floats:
        """sqrt(s:s/2)/p, with s the symmetric deviator: in simple shear, shear stress over pressure."""
        return self._ratio(_deviator_size(self.stress), self.pressure)

    @cached_property
    def shear_rate(self) -> Floats:
        """sqrt(2 D:D), with D the deviator of the strain rate."""
        grid, velocity = self.grid, self.velocity
        gradient = np.zeros((*grid.cells, 3, 3))
        for axis, step in enumerate(grid.steps):
            if grid.cells[axis] > 1:
                gradient[..., axis] = np.gradient(velocity, step, axis=axis)
        if grid.is_ring:
            # The axes turn with the angle, and an angle is a length only when multiplied by the radius.
            gradient[..., 0, 1] -= velocity[..., 1]
            gradient[..., 1, 1] += velocity[..., 0]
            gradient[..., 1] /= grid.centres(0)[:, None, None, None]
        return np.where(self.in_bed, 2 * _deviator_size(gradient), np.nan)

    @property
    def inertial_number(self) -> Floats:
        """I = shear rate x d/sqrt(p/rho), with rho the density of the balls' material (GDR MiDi 2004)."""
        slowness = np.sqrt(self._ratio(self.density, self.solid_fraction * self.pressure))
        return self.shear_rate * self.diameter * slowness

    def integral(self, values: Floats) -> Floats:
        """Of any field over the whole region: the density's is the mass, and the stress's is the virial."""
        return np.tensordot(self.grid.volumes, values, 3)

    def labelled(self) -> "xarray.Dataset":
        """Every field with its units, over the grid's axes and then `component` and `face`."""
        import xarray

        axes = self.grid.axes
        dimensions = (*axes, "component", "face")
        arrays = {name: getattr(self, name) for name in LABELS}
        return xarray.Dataset(
            {
                name: (dimensions[: arrays[name].ndim], arrays[name], {"units": units, "long_name": title})
                for name, (units, title) in LABELS.items()
            },
            {
                **{
                    name: (name, self.grid.centres(axis), {"units": "rad" if name == "theta" else "m"})
                    for axis, name in enumerate(axes)
                },
                "component": list(axes),
                "face": list(axes),
                "volume": (axes, np.array(self.grid.volumes), {"units": "m3"}),
            },
            {"width_m": self.width, "sectors": self.grid.sectors, "bounds": self.grid.bounds.ravel()},
        )

    def _ratio(self, top: Floats, bottom: Floats) -> Floats:
        return np.divide(top, bottom, out=np.full_like(top, np.nan), where=self.in_bed & (bottom > 0))


def _trace(tensor: Floats) -> Floats:
    return np.einsum("...aa", tensor)


def _deviator_size(tensor: Floats) -> Floats:
    deviator = (tensor + tensor.swapaxes(-1, -2)) / 2 - _trace(tensor)[..., None, None] * np.eye(3) / 3
    return np.sqrt(0.5 * np.einsum("...ab,...ab", deviator, deviator))
