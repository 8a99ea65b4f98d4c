"""Time series for every version of ParaView: a .pvd file that lists one XML PolyData file for each frame."""

from functools import partial
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from experiments.export.meshes import Mesh, Part
from experiments.export.selection import Selection, Writers
from experiments.results.storage import FORMAT_VERSION


def writers(selection: Selection, name: str, part: Part) -> Writers:
    pieces = {frame: f"{name}/{name}_{frame:06d}.vtp" for frame in selection.frames}
    return {
        f"{name}.pvd": partial(_write_list, selection, pieces),
        **{file: partial(_write_piece, part, frame) for frame, file in pieces.items()},
    }


def pieces_beside(path: Path) -> list[Path]:
    """The frames that any export has written for this .pvd file."""
    return sorted(path.with_suffix("").glob(f"{path.stem}_{'[0-9]' * 6}.vtp"))


def _write_list(selection: Selection, pieces: dict[int, str], path: Path) -> None:
    root = ElementTree.Element("VTKFile", type="Collection", version="0.1")
    root.append(
        ElementTree.Comment(f" clutch-dem export, format {FORMAT_VERSION}; SI, {selection.axes} axes ")
    )
    collection = ElementTree.SubElement(root, "Collection")
    for frame, file in pieces.items():
        time = float(selection.recording.times[frame])
        ElementTree.SubElement(collection, "DataSet", timestep=repr(time), file=file)
    ElementTree.indent(root)
    path.write_bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True))


def _write_piece(part: Part, frame: int, path: Path) -> None:
    from vtkmodules.vtkIOXML import vtkXMLPolyDataWriter

    writer = vtkXMLPolyDataWriter()
    writer.SetInputData(_polydata(part(frame)))
    writer.SetDataModeToBinary()
    writer.SetCompressionLevel(1)
    writer.WriteToOutputStringOn()  # VTK would only log a full disk.
    writer.Write()
    path.write_text(writer.GetOutputString(), encoding="utf-8")


def _polydata(mesh: Mesh) -> Any:
    from vtkmodules.vtkCommonCore import vtkPoints
    from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkPolyData

    polydata, points, cells = vtkPolyData(), vtkPoints(), vtkCellArray()
    points.SetData(_array("Points", mesh.points))
    offsets = mesh.cells.shape[1] * np.arange(len(mesh.cells) + 1, dtype=np.int64)
    cells.SetData(_array("offsets", offsets), _array("connectivity", mesh.cells.ravel().astype(np.int64)))
    polydata.SetPoints(points)
    (polydata.SetVerts, polydata.SetLines, polydata.SetPolys)[mesh.dimension](cells)
    for group, arrays in (
        (polydata.GetPointData(), mesh.point_data),
        (polydata.GetCellData(), mesh.cell_data),
        (polydata.GetFieldData(), {"format_version": np.array([FORMAT_VERSION])}),
    ):
        for name, values in arrays.items():
            group.AddArray(_array(name, values))
    return polydata


def _array(name: str, values: np.ndarray) -> Any:
    """Reals in single precision."""
    from vtkmodules.util.numpy_support import numpy_to_vtk

    array = numpy_to_vtk(values.astype(np.float32) if values.dtype.kind == "f" else values, deep=True)
    array.SetName(name)
    return array
