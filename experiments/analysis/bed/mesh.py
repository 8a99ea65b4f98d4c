"""Labelled fields and balls as VTK data, in the rotor's Cartesian axes."""

from typing import Any

import numpy as np
import xarray

from packing.coarse_graining import Grid
from packing.regions import Ring


def grid_of(fields: xarray.Dataset) -> Grid:
    """The grid that a ring's labelled fields lie on."""
    inner, _, bottom, outer, _, top = (float(bound) for bound in fields.attrs["bounds"])
    cells = (fields.sizes["r"], fields.sizes["theta"], fields.sizes["z"])
    return Grid(Ring(inner, outer, bottom, top), cells, int(fields.attrs["sectors"]))


def field_mesh(fields: xarray.Dataset) -> Any:
    """The first chamber's cells. Velocity is Cartesian, for arrows; each stress component is an array."""
    import pyvista

    grid = grid_of(fields)
    radius, angle, z = np.meshgrid(*map(grid.edges, range(3)), indexing="ij")
    mesh = pyvista.StructuredGrid(radius * np.cos(angle), radius * np.sin(angle), z)
    arrays = {str(name): array.values for name, array in fields.items() if array.ndim == 3}
    for component in grid.axes:
        for face in grid.axes:
            arrays[f"stress_{component}_{face}"] = fields.stress.sel(component=component, face=face).values
    for name, values in arrays.items():
        mesh.cell_data[name] = values.ravel("F").astype(np.float32)
    radial, hoop, axial = np.moveaxis(fields.velocity.values, -1, 0)
    planar = (radial + 1j * hoop) * np.exp(1j * grid.centres(1))[:, None]
    parts = [part.ravel("F") for part in (planar.real, planar.imag, axial)]
    mesh.cell_data["velocity"] = np.column_stack(parts).astype(np.float32)
    mesh.set_active_scalars("pressure")
    return mesh


def ball_mesh(balls: xarray.Dataset) -> Any:
    import pyvista

    mesh = pyvista.PolyData(balls.position.values)
    for name, array in balls.items():
        if array.ndim == 1:
            mesh.point_data[str(name)] = array.values
    return mesh
