"""Time series of VTKHDF PolyData, which ParaView opens as they are. Each is written a frame at a time."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from dem.system import Floats
from experiments.analysis.pressure import pressure_map
from experiments.analysis.wall_grid import drum_walls
from experiments.analysis.wear import WearHistory
from experiments.export.selection import Selection
from experiments.machine.geometry import quads, turned
from experiments.results.ctrl_c import holding_ctrl_c
from experiments.results.frames import Snapshot
from experiments.results.storage import new_hdf5

TOPOLOGIES = ("Vertices", "Lines", "Polygons", "Strips")
CHUNK_ROWS = 8192


@dataclass(frozen=True, eq=False)
class _Mesh:
    points: Floats
    cells: np.ndarray  # (cells, points of each): vertices, lines or polygons
    point_data: dict[str, np.ndarray] = field(default_factory=dict)
    cell_data: dict[str, np.ndarray] = field(default_factory=dict)


def write_balls(selection: Selection, path: Path) -> None:
    recording = selection.recording

    def mesh(snapshot: Snapshot) -> _Mesh:
        data: dict[str, np.ndarray] = {
            "id": selection.ids,
            "chamber": recording.chamber + 1,
            "radius": recording.radius,
            "velocity": snapshot.velocity,
            "spin": snapshot.spin,
            "contact_force": snapshot.ball_loads,
        }
        return _Mesh(snapshot.position, np.arange(len(snapshot.position))[:, None], data)

    _write(selection, path, map(mesh, selection.snapshots()))


def write_contacts(selection: Selection, path: Path) -> None:
    def mesh(snapshot: Snapshot) -> _Mesh:
        loads = {name: values for name, values in vars(snapshot.pairs).items() if name != "bodies"}
        return _Mesh(snapshot.position, snapshot.pairs.bodies, {"id": selection.ids}, loads)

    _write(selection, path, map(mesh, selection.snapshots()))


def write_walls(selection: Selection, path: Path) -> None:
    """With the pressure, and where there is friction the depth worn so far."""
    recording, walls = selection.recording, drum_walls(selection.recording)
    histories = [WearHistory(recording, wall) for wall in walls if recording.result.system.wall_law.friction]

    def mesh(frame: int) -> _Mesh:
        maps = [pressure_map(recording, wall, [frame]) for wall in walls]
        grids = [each.corners(each.angle_edges) for each in maps]
        starts = np.cumsum([0, *(grid.size // 3 for grid in grids[:-1])])
        data = {
            "wall": np.repeat(np.arange(len(maps), dtype=np.int32), [each.values.size for each in maps]),
            "pressure": np.concatenate([each.values.ravel() for each in maps]),
        }
        if histories:
            depths = (history.between(0.0, recording.times[frame]).depth.profile for history in histories)
            data["wear_depth"] = np.concatenate([np.tile(depth, len(maps[0].values)) for depth in depths])
        points = np.concatenate([grid.reshape(-1, 3) for grid in grids])
        cells = np.concatenate(
            [start + quads(*grid.shape[:2]) for start, grid in zip(starts, grids, strict=True)]
        )
        return _Mesh(turned(points, recording[frame].angle_in(selection.axes)), cells, cell_data=data)

    _write(selection, path, map(mesh, selection.frames))


def write_rotor(selection: Selection, path: Path) -> None:
    from experiments.machine.solids import Apparatus

    first, *others = Apparatus.of(selection.recording.result.case, is_ring=selection.recording.is_ring).rotor(
        0.0
    )
    rotor = first.append_polydata(*others)
    angles = (selection.recording[frame].angle_in(selection.axes) for frame in selection.frames)
    _write(selection, path, (_Mesh(turned(rotor.points, angle), rotor.regular_faces) for angle in angles))


def _write(selection: Selection, path: Path, meshes: Iterable[_Mesh]) -> None:
    with new_hdf5(path, "export") as file, holding_ctrl_c() as pressed:
        file.attrs.update(units="SI", axes=selection.axes)
        root = file.create_group("VTKHDF")
        # VTK reads only a string of fixed length here.
        root.attrs.update(Version=(2, 0), Type=np.bytes_("PolyData"))
        root.create_group("Steps").attrs["NSteps"] = len(selection.frames)
        for frame, mesh in zip(selection.frames, meshes, strict=True):
            if pressed:
                raise KeyboardInterrupt
            _append(root, "Steps/Values", [selection.recording.times[frame]], np.float64)
            _append_step(root, mesh)


def _append_step(root: Any, mesh: _Mesh) -> None:
    _append(root, "Steps/NumberOfParts", [1])
    _append(root, "Steps/PartOffsets", [_append(root, "NumberOfPoints", [len(mesh.points)])])
    _append(root, "Steps/PointOffsets", [_append(root, "Points", mesh.points)])
    size = mesh.cells.shape[1]
    cell_starts, id_starts = [], []
    for topology in TOPOLOGIES:
        cells = mesh.cells if topology == TOPOLOGIES[min(size, 3) - 1] else mesh.cells[:0]
        earlier_steps = _append(root, f"{topology}/NumberOfCells", [len(cells)])
        _append(root, f"{topology}/NumberOfConnectivityIds", [cells.size])
        # A step has one offset more than cells. VTK misreads a later step that starts at cell 0, so an empty
        # one takes a spare offset.
        offsets = size * np.arange(max(len(cells), 1) + 1)
        cell_starts.append(_append(root, f"{topology}/Offsets", offsets) - earlier_steps)
        id_starts.append(_append(root, f"{topology}/Connectivity", cells.ravel(), np.int64))
    _append(root, "Steps/CellOffsets", [cell_starts])
    _append(root, "Steps/ConnectivityIdOffsets", [id_starts])
    for group, arrays in (("PointData", mesh.point_data), ("CellData", mesh.cell_data)):
        for name, values in arrays.items():
            _append(root, f"Steps/{group}Offsets/{name}", [_append(root, f"{group}/{name}", values)])


def _append(root: Any, name: str, values: Any, dtype: Any = None) -> int:
    """Adds rows to a dataset, reals in single precision by default, and returns where they start."""
    rows = np.asarray(values)
    if name not in root:
        row = rows.shape[1:]
        root.create_dataset(
            name,
            (0, *row),
            dtype or (np.float32 if rows.dtype.kind == "f" else rows.dtype),
            maxshape=(None, *row),
            chunks=(CHUNK_ROWS, *row),
            shuffle=True,
            compression="gzip",
            compression_opts=1,
        )
    dataset = root[name]
    start = len(dataset)
    dataset.resize(start + len(rows), axis=0)
    dataset[start:] = rows
    return start
