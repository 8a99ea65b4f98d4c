"""Time series of VTKHDF PolyData, each in one file, which is written a frame at a time."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from experiments.export.meshes import Mesh, Part
from experiments.export.selection import Selection, Writers
from experiments.results.ctrl_c import holding_ctrl_c
from experiments.results.storage import new_hdf5

TOPOLOGIES = ("Vertices", "Lines", "Polygons", "Strips")
CHUNK_ROWS = 8192


def writers(selection: Selection, name: str, part: Part) -> Writers:
    return {f"{name}.vtkhdf": partial(_write, selection, part)}


def _write(selection: Selection, part: Part, path: Path) -> None:
    with new_hdf5(path, "export") as file, holding_ctrl_c() as pressed:
        file.attrs.update(units="SI", axes=selection.axes)
        root = file.create_group("VTKHDF")
        # VTK reads only a string of fixed length here.
        root.attrs.update(Version=(2, 0), Type=np.bytes_("PolyData"))
        root.create_group("Steps").attrs["NSteps"] = len(selection.frames)
        for frame in selection.frames:
            if pressed:
                raise KeyboardInterrupt
            _append(root, "Steps/Values", [selection.recording.times[frame]], np.float64)
            _append_step(root, part(frame))


def _append_step(root: Any, mesh: Mesh) -> None:
    _append(root, "Steps/NumberOfParts", [1])
    _append(root, "Steps/PartOffsets", [_append(root, "NumberOfPoints", [len(mesh.points)])])
    _append(root, "Steps/PointOffsets", [_append(root, "Points", mesh.points)])
    size = mesh.cells.shape[1]
    cell_starts, id_starts = [], []
    for topology in TOPOLOGIES:
        cells = mesh.cells if topology == TOPOLOGIES[mesh.dimension] else mesh.cells[:0]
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
