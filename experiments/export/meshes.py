"""The parts of a run as plain meshes, a frame at a time. Every VTK format writes what is built here."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, cached_property, partial
from typing import Any, TypeAlias, cast

import numpy as np

from dem.system import Floats
from experiments.analysis.pressure import pressure_map
from experiments.analysis.wall_grid import WallMap, drum_walls
from experiments.analysis.wall_parts import PartMap, part_walls
from experiments.analysis.wear import WearHistory, has_wear
from experiments.export.selection import Selection
from experiments.machine.geometry import quads, turned
from experiments.machine.shape import shape_of


@dataclass(frozen=True, eq=False)
class Mesh:
    points: Floats
    cells: np.ndarray  # (cells, points of each): vertices, lines or polygons
    point_data: dict[str, np.ndarray] = field(default_factory=dict)
    cell_data: dict[str, np.ndarray] = field(default_factory=dict)

    @property
    def dimension(self) -> int:
        """0 for vertices, 1 for lines and 2 for polygons."""
        return min(self.cells.shape[1], 3) - 1


Part: TypeAlias = Callable[[int], Mesh]
"""From a frame's number to the part's mesh then, in the chosen axes."""


def parts(selection: Selection, *, rotor_maps: bool) -> dict[str, Part]:
    """By the names of their files. The published shape has its rotor's maps only if they are asked for."""
    meshes = _Meshes(selection)
    recording = selection.recording
    found: dict[str, Part] = {"balls": meshes.balls, "contacts": meshes.contacts, "walls": meshes.walls}
    if not recording.is_ring and shape_of(recording.result.case).has_rotor:
        found["rotor"] = meshes.rotor
    for member in ("drum", "rotor"):
        if (rotor_maps or not shape_of(recording.result.case).is_plain) and part_walls(recording, member):
            found[f"{member}_parts"] = partial(meshes.parts_of, member)
    return found


class _Meshes:
    def __init__(self, selection: Selection) -> None:
        self._recording, self._axes, self._ids = selection.recording, selection.axes, selection.ids
        self._history = cache(partial(WearHistory, self._recording))
        self._welded: dict[str, tuple[Floats, np.ndarray]] = {}

    def balls(self, frame: int) -> Mesh:
        snapshot = self._recording[frame].seen_from(self._axes)
        data: dict[str, np.ndarray] = {
            "id": self._ids,
            "chamber": self._recording.chamber + 1,
            "radius": self._recording.radius,
            "velocity": snapshot.velocity,
            "spin": snapshot.spin,
            "contact_force": snapshot.ball_loads,
        }
        return Mesh(snapshot.position, np.arange(len(snapshot.position))[:, None], data)

    def contacts(self, frame: int) -> Mesh:
        snapshot = self._recording[frame].seen_from(self._axes)
        loads = {
            name: values for name, values in vars(snapshot.pairs).items() if name not in ("bodies", "normal")
        }
        return Mesh(snapshot.position, snapshot.pairs.bodies, {"id": self._ids}, loads)

    def walls(self, frame: int) -> Mesh:
        """With the pressure, and where there is friction the depth worn so far."""
        recording = self._recording
        maps = [cast(WallMap, pressure_map(recording, wall, [frame])) for wall in drum_walls(recording)]
        grids = [each.corners(each.angle_edges) for each in maps]
        starts = np.cumsum([0, *(grid.size // 3 for grid in grids[:-1])])
        data = {
            "wall": np.repeat(np.arange(len(maps), dtype=np.int32), [each.values.size for each in maps]),
            "pressure": np.concatenate([each.values.ravel() for each in maps]),
        }
        if has_wear(recording.result.case):
            worn = (self._history(each.wall).between(0.0, recording.times[frame]) for each in maps)
            depths = (each.depth.values[0] for each in worn)
            data["wear_depth"] = np.concatenate([np.tile(depth, len(maps[0].values)) for depth in depths])
        points = np.concatenate([grid.reshape(-1, 3) for grid in grids])
        cells = np.concatenate(
            [start + quads(*grid.shape[:2]) for start, grid in zip(starts, grids, strict=True)]
        )
        data["pressure"] = self._where_known(data["pressure"], points, cells)
        return Mesh(self._turned(points, frame), cells, cell_data=data)

    def rotor(self, frame: int) -> Mesh:
        return Mesh(self._turned(self._rotor.points, frame), self._rotor.regular_faces)

    def parts_of(self, member: str, frame: int) -> Mesh:
        """The ribs, hub, vanes or mesh, with the maps of `walls`. `wall` numbers the parts that it has."""
        recording, walls = self._recording, part_walls(self._recording, member)
        maps = [cast(PartMap, pressure_map(recording, wall, [frame])) for wall in walls]
        data = {
            "wall": np.repeat(np.arange(len(maps), dtype=np.int32), [each.values.size for each in maps]),
            "pressure": np.concatenate([each.values for each in maps]),
        }
        if has_wear(recording.result.case, member):
            worn = (self._history(wall).between(0.0, recording.times[frame]).depth for wall in walls)
            data["wear_depth"] = np.concatenate([each.values for each in worn])
        if member not in self._welded:
            from packing.mesh_solid import welded

            self._welded[member] = welded(np.concatenate([each.facets for each in maps]))
        points, cells = self._welded[member]
        if member == "drum":
            points = turned(points, recording[frame].lead)
            data["pressure"] = self._where_known(data["pressure"], points, cells)
        return Mesh(self._turned(points, frame), cells, cell_data=data)

    def _where_known(self, pressure: Floats, points: Floats, cells: np.ndarray) -> Floats:
        """NaN on the drum's cells that face a chamber whose balls are left out. `points` are on the rotor."""
        shape, kept = shape_of(self._recording.result.case), self._recording.chambers
        if self._recording.is_ring or kept.stop - kept.start == shape.chambers:
            return pressure
        chamber = shape.chamber_at(points[cells].mean(axis=1))
        return np.where((kept.start <= chamber) & (chamber < kept.stop), pressure, np.nan)

    def _turned(self, points: Floats, frame: int) -> Floats:
        return turned(points, self._recording[frame].angle_in(self._axes))

    @cached_property
    def _rotor(self) -> Any:
        from experiments.machine.solids import Apparatus

        first, *others = Apparatus.of(self._recording.result.case, is_ring=False).rotor(0.0)
        return first.append_polydata(*others) if others else first
