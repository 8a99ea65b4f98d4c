"""STL, OBJ and PLY files, as CAD programs save them.

VTK's readers return whatever they got through, and trust a file's counts. So each format is first checked,
and rewritten in the plainest form of itself.
"""

import re
import struct
from pathlib import Path
from tempfile import TemporaryDirectory
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from dem.errors import InputError
from dem.system import Floats
from experiments.inputs.contents import Contents, read_whole
from experiments.inputs.ply import checked_ply
from validation.text import decoded

MOST_TRIANGLES = 500_000
LARGEST_MESH_FILE = 200 * 2**20
METRES_PER_UNIT = 1e-3

_STL_HEADER, _STL_TRIANGLE = 84, 50
_NUMBER = r"[ \t]+([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)"
_POINT = _NUMBER * 3 + r"(?!\S)"
_AGAIN = "export it again"


class MeshFile(Contents):
    UNITS = MappingProxyType({"corners": "m: (triangle, corner, x y z), in its member's axes"})

    @property
    def corners(self) -> Floats:
        return self.arrays["corners"]


class _Plain(NamedTuple):
    """A file as VTK reads it best, and how many faces it must find there."""

    data: bytes
    faces: int


def read_mesh(path: Path, name: str) -> MeshFile:
    """The file's triangles; it is in mm. Single precision, which is STL's, makes the formats read alike."""
    suffix = path.suffix.lower()
    if suffix not in _FORMATS:
        raise InputError("a mesh is an .stl, .obj or .ply file: export the part in one of these formats")
    plain = _FORMATS[suffix](read_whole(path, LARGEST_MESH_FILE))
    if not plain.faces:
        raise InputError("the file holds no faces: export the part's surface as triangles")
    _check_count(plain.faces)
    corners = _triangles(_read(plain, suffix))
    corners = corners[(corners != np.roll(corners, 1, axis=1)).any(axis=2).all(axis=1)]
    if not len(corners):
        raise InputError(f"all of its faces have shrunk to lines or points: {_AGAIN}")
    _check_count(len(corners))
    return MeshFile(name, str(path.absolute()), {"corners": corners.astype(float) * METRES_PER_UNIT})


def _read(plain: _Plain, suffix: str) -> Any:
    import pyvista as pv

    readers = {".stl": pv.STLReader, ".obj": pv.OBJReader, ".ply": pv.PLYReader}
    with TemporaryDirectory() as folder, pv.vtk_verbosity("off"), pv.VtkErrorCatcher(send_to_logging=False):
        (copy := Path(folder, f"mesh{suffix}")).write_bytes(plain.data)
        reader = readers[suffix](copy)
        if suffix == ".stl":
            reader.reader.MergingOff()  # Merging drops faces, and would hide a short count.
        try:
            surface = reader.read()
        except (RuntimeError, ValueError, OSError):
            surface = pv.PolyData()
    if surface.n_cells != plain.faces:
        raise InputError(
            f"the file is damaged: only {surface.n_cells:,} of {plain.faces:,} faces can be read"
        )
    return surface


def _triangles(surface: Any) -> np.ndarray:
    import pyvista as pv

    used = pv.convert_array(surface.GetPolys().GetConnectivityArray())
    if not len(used) or used.min() < 0 or used.max() >= surface.n_points:
        raise InputError(f"the file is damaged: a face names a vertex that it does not have; {_AGAIN}")
    if not np.all(np.abs(surface.points[used]) < np.finfo(np.float32).max):
        raise InputError(f"the file is damaged: a vertex is not three finite numbers; {_AGAIN}")
    surface = surface.triangulate()
    return np.asarray(surface.points, np.float32)[surface.regular_faces].reshape(-1, 3, 3)


def _plain_stl(raw: bytes) -> _Plain:
    """Told apart by their contents: many binary files also begin with "solid"."""
    count = struct.unpack("<I", raw[_STL_HEADER - 4 : _STL_HEADER])[0] if len(raw) >= _STL_HEADER else 0
    held, spare = divmod(len(raw) - _STL_HEADER, _STL_TRIANGLE)
    if count != held and (text := _text(raw)) is not None:
        return _plain_text_stl(text.lower())
    if held < max(count, 1) and len(raw) != _STL_HEADER:
        raise InputError(
            f"the file is cut short, or is no STL: it declares {count:,} triangles and holds {max(held, 0):,}"
        )
    if count != held and (count or spare):  # Some programs leave the count at 0.
        raise InputError(f"the file is damaged: it declares {count:,} triangles and has room for {held:,}")
    return _binary_stl(raw[_STL_HEADER : _STL_HEADER + held * _STL_TRIANGLE])


def _plain_text_stl(text: str) -> _Plain:
    body = re.sub(r"(?m)^[ \t]*(?:end ?)?solid.*", "", text)  # Their names may hold any word.
    faces = len(re.findall(r"facet\s+normal", body))
    _check_count(faces)
    if faces and "endsolid" not in text.rpartition("endfacet")[2].replace(" ", ""):
        raise InputError(f"the file is cut short: it does not end with endsolid; {_AGAIN}")
    points = re.findall("vertex" + _POINT, body.replace(",", "."))  # No comma can be a separator here.
    if len(points) != 3 * faces:
        raise InputError(f"the file is damaged: {faces:,} facets have {len(points):,} readable vertices")
    rows = np.zeros(faces, [("normal", "<f4", 3), ("corners", "<f4", 9), ("spare", "<u2")])
    with np.errstate(over="ignore"):
        rows["corners"] = np.array(points, float).reshape(-1, 9)
    return _binary_stl(rows.tobytes())


def _binary_stl(triangles: bytes) -> _Plain:
    count = len(triangles) // _STL_TRIANGLE
    rows = np.frombuffer(triangles, np.uint8).reshape(count, _STL_TRIANGLE).copy()
    rows[:, :12] = 0  # A sliver's normal is often NaN, which VTK refuses.
    return _Plain(bytes(_STL_HEADER - 4) + struct.pack("<I", count) + rows.tobytes(), count)


def _plain_obj(raw: bytes) -> _Plain:
    """Vertices and faces alone: materials, normals, groups and lines say nothing about a wall."""
    if (text := _text(raw)) is None:
        raise InputError(f"the file is not text, so it is no OBJ; {_AGAIN}")
    text = re.sub(r"#.*|\\\n", " ", text).lower().replace(",", ".")
    lines = re.findall(r"(?m)^[ \t]*([vf][ \t].*)", text)
    faces = sum(line[0] == "f" for line in lines)
    _check_count(faces)
    lines = [re.sub(r"/\S*", "", line).strip() for line in lines]
    form = re.compile(rf"v{_POINT}|f(?:[ \t]+-?\d{{1,9}}){{3,}}$")
    for line in lines:
        if not form.match(line):
            raise InputError(f"the file is damaged or cut short at `{line[:60]}`; {_AGAIN}")
    kept = (line.split()[: 4 if line[0] == "v" else None] for line in lines)
    return _Plain("".join(" ".join(words) + "\n" for words in kept).encode(), faces)


def _plain_ply(raw: bytes) -> _Plain:
    is_binary = re.search(rb"(?m)^format\s+binary", raw[:10_000])
    return _Plain(*checked_ply(raw if is_binary else (_text(raw) or "").lstrip().encode(), _check_count))


_FORMATS = {".stl": _plain_stl, ".obj": _plain_obj, ".ply": _plain_ply}


def _text(raw: bytes) -> str | None:
    try:
        text = decoded(raw, "")
    except InputError:
        return None
    return text if not re.search("[\x01-\x08]", text[:10_000]) else None


def _check_count(triangles: int) -> None:
    if triangles > MOST_TRIANGLES:
        raise InputError(
            f"it has {triangles:,} faces, past the limit of {MOST_TRIANGLES:,} triangles: "
            "export it with a coarser tolerance"
        )
