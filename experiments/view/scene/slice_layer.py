"""A coarse-grained field of one frame, painted on a plane through the bed."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pyvista as pv

from dem.system import Floats
from experiments.machine.geometry import quads, turned
from experiments.results.recording import Recording
from experiments.view.options import ViewOptions
from experiments.view.scene.scales import SLICE_PALETTE, Field, Quantity, Scale
from experiments.view.scene.shapes import Surface

if TYPE_CHECKING:
    from packing.coarse_graining import Fields

MOST_POINTS = 400
"""Each way across the plane."""
MID_PLANE = (2, 0.0)

SLICES: dict[str, tuple[str, float, Callable[["Fields"], Floats]]] = {
    "pressure": ("Pressure in the bed (kPa)", 1e-3, lambda fields: fields.pressure),
    "radial-stress": ("Radial stress (kPa)", 1e-3, lambda fields: fields.stress[..., 0, 0]),
    "hoop-stress": ("Hoop stress (kPa)", 1e-3, lambda fields: fields.stress[..., 1, 1]),
    "axial-stress": ("Axial stress (kPa)", 1e-3, lambda fields: fields.stress[..., 2, 2]),
    "solid-fraction": ("Solid fraction (by volume)", 1.0, lambda fields: fields.solid_fraction),
    "speed": ("Speed against the rotor (mm/s)", 1e3, lambda fields: np.linalg.norm(fields.velocity, axis=-1)),
    "temperature": ("Granular temperature (mm²/s²)", 1e6, lambda fields: fields.temperature),
    "friction": ("Mobilised friction (shear over pressure)", 1.0, lambda fields: fields.mobilised_friction),
    "inertial-number": ("Inertial number (no unit)", 1.0, lambda fields: fields.inertial_number),
}
"""The label, its unit's factor on SI, and the values. A new one also goes in `choices.CHOICES`."""


class SliceLayer:
    def __init__(self, recording: Recording) -> None:
        self._recording = recording
        self._fields = lru_cache(maxsize=1)(partial(_fields_of, recording))

    def sheet(self, frame: int, options: ViewOptions) -> Any:
        """The bed's part of the clip's plane, or else of the mid-plane, with a "value" at each point."""
        if options.slice == "none":
            return None
        fields, (axis, level) = self._fields(frame), options.clip_plane() or MID_PLANE
        (inner, _, bottom), (outer, _, top) = fields.grid.bounds
        diameter = self._recording.result.case.balls.mean_diameter
        spans = [(-outer, outer), (-outer, outer), (bottom, top)]
        lines = [
            np.linspace(low, high, min(int(4 * (high - low) / diameter) + 2, MOST_POINTS))
            for low, high in spans
        ]
        lines[axis] = np.array([level - 1e-3 * outer])  # Just behind the cut faces of the vanes.
        corners = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).squeeze(axis)
        points = corners.reshape(-1, 3)
        on_rotor = turned(points, -self._recording[frame].angle_in(options.axes))
        values = SLICES[options.slice][2](fields)
        known = np.isfinite(values)
        distance, z = np.hypot(*points.T[:2]), points[:, 2]
        inside = np.min([distance - inner, outer - distance, z - bottom, top - z], axis=0) / diameter
        sheet = pv.PolyData.from_regular_faces(points, quads(*corners.shape[:2]))
        sheet["value"] = _at(on_rotor, fields, np.where(known, values, 0.0))
        sheet["value"] /= np.maximum(_at(on_rotor, fields, known.astype(float)), 1e-9)
        from packing.coarse_graining import BED_SOLID_FRACTION

        sheet["bed"] = np.minimum(_at(on_rotor, fields, fields.solid_fraction) - BED_SOLID_FRACTION, inside)
        return sheet.triangulate().clip_scalar(scalars="bed", invert=False).triangulate()


def slice_field(sheet: Any, options: ViewOptions) -> Field:
    label, per_si, _ = SLICES[options.slice]
    return Field(Quantity(label, SLICE_PALETTE, per_si), sheet["value"] if sheet.n_cells else np.zeros(0))


def slice_surfaces(sheet: Any, scale: Scale, options: ViewOptions) -> list[Surface]:
    """One for each side, as a map is seen from its front only."""
    if not sheet.n_cells:
        return []
    normals = np.tile(np.eye(3)[(options.clip_plane() or MID_PLANE)[0]], (sheet.n_points, 1))
    triangles = np.asarray(sheet.regular_faces, np.int32)
    front = Surface(np.asarray(sheet.points), normals, scale.colours(sheet["value"]), triangles, is_map=True)
    return [front, replace(front, normals=-normals, triangles=triangles[:, ::-1].copy())]


def _fields_of(recording: Recording, frame: int) -> "Fields":
    from experiments.analysis.bed.samples import bed_fields

    return bed_fields(recording, [frame], folded=False)


def _at(points: Floats, fields: "Fields", values: Floats) -> Floats:
    """Interpolated between the cells' centres, and on round the ring."""
    from scipy.ndimage import map_coordinates

    places = fields.grid.places(points) - 0.5
    places[:, 1] %= fields.grid.cells[1]
    return map_coordinates(np.concatenate([values, values[:, :1]], axis=1), places.T, order=1, mode="nearest")
