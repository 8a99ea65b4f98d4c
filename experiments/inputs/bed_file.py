"""A bed to start from: the end of an earlier run, or a LAMMPS or LIGGGHTS data file."""

import json
import re
from functools import cached_property
from pathlib import Path
from types import MappingProxyType

import numpy as np

from dem.errors import InputError
from dem.physics.algebra import Vec3
from dem.physics.records import from_rows, to_rows
from dem.physics.shafts import Frame, in_rotor_axes
from dem.system import Floats
from experiments.inputs.contents import Contents, read_whole
from validation.text import clipped, decoded

LARGEST_BED_FILE = 1024 * 2**20
_HDF5 = b"\x89HDF"
_SPHERE_STYLES = ("", "sphere", "granular")
_ATOM_COLUMNS = 7, 10
"""id type diameter density x y z, and perhaps three image flags."""


class BedFile(Contents):
    """Vectors are in the rotor's axes, and motion is relative to the rotor."""

    UNITS = MappingProxyType(
        {
            "radius": "m",
            "density": "kg/m3: the least and the greatest",
            "position": "m",
            "velocity": "m/s",
            "spin": "rad/s",
            "shafts": "the rotor's speed in rad/s, its angle, and the drum's lead on it in rad",
        }
    )

    @property
    def radius(self) -> Floats:
        return self.arrays["radius"]

    @property
    def rotor_speed(self) -> float:
        return float(self.arrays["shafts"][0])

    def sieved(self, most: int) -> tuple[Floats, Floats, float]:
        """At most `most` ascending diameters in m, each one's share of the mass, and the volume in m3."""
        diameters, counts = self._sizes
        volumes = counts * np.pi / 6 * diameters**3
        if len(diameters) > most:
            sieve = np.searchsorted(np.geomspace(diameters[0], diameters[-1], most + 1)[1:-1], diameters)
            counts, volumes = (np.bincount(sieve, values) for values in (counts, volumes))
            counts, volumes = counts[counts > 0], volumes[counts > 0]
            diameters = np.cbrt(6 / np.pi * volumes / counts)
        return diameters, volumes / volumes.sum(), float(volumes.sum())

    @cached_property
    def _sizes(self) -> tuple[Floats, np.ndarray]:
        return np.unique(2 * self.radius, return_counts=True)


def read_bed(path: Path, name: str) -> BedFile:
    """From a run's folder, its result.h5 or checkpoint.h5, or a data file for `atom_style sphere`."""
    if path.is_dir():
        if not (path / "result.h5").exists():
            raise InputError("this folder holds no result.h5: name the folder of a finished run")
        path = path / "result.h5"
    arrays = _of_result(path) if _is_hdf5(path) else _of_data(read_whole(path, LARGEST_BED_FILE))
    if not all(np.isfinite(values).all() for values in arrays.values()):
        raise InputError("the file holds a number that is not finite")
    if not (arrays["radius"] > 0).all():
        raise InputError("the file holds a ball whose diameter is not positive")
    arrays["density"] = np.array([arrays["density"].min(), arrays["density"].max()])
    return BedFile(name, str(path.absolute()), arrays)


def _is_hdf5(path: Path) -> bool:
    try:
        if not path.is_file():
            return False
        with path.open("rb") as file:
            return file.read(len(_HDF5)) == _HDF5
    except OSError:
        return False  # Reading it as text names the cause.


def _of_result(path: Path) -> dict[str, Floats]:
    import h5py

    try:
        with path.open("rb") as stream, h5py.File(stream, "r") as file:
            mark, version, kind = (file.attrs[name] for name in ("format", "format_version", "kind"))
            case = json.loads(file.attrs["case"])
            simulated, vanes = case["solver"].get("chambers"), case["rotor"]["vanes"]
            names = ("radius", "mass", "position", "velocity", "spin")
            arrays = {name: file[f"balls/{name}"][()] for name in names}
            frame = Frame(*file["shafts"][()], *(file["drum_lead"][()] if "drum_lead" in file else ()))
    except (OSError, LookupError, ValueError, TypeError, RuntimeError):
        raise InputError("the file is truncated, damaged or not a clutch-dem result") from None
    if (mark, version) != ("clutch-dem result", 1):
        raise InputError("the file is not a result that this clutch-dem can read: upgrade it")
    if kind == "pack":
        raise InputError("this is a pour into the ring: name the result of a `run` or a `transient`")
    if simulated and simulated < vanes:
        raise InputError(
            f"this run had solver.chambers = {simulated}, so it holds only part of a bed: name a whole one"
        )
    density = arrays.pop("mass") / (4 / 3 * np.pi * arrays["radius"] ** 3)
    shafts = np.array([frame.rotor_speed, frame.rotor_angle, np.arctan2(frame.lead_sin, frame.lead_cos)])
    return {**arrays, "density": density, "shafts": shafts}


def _of_data(raw: bytes) -> dict[str, Floats]:
    try:
        title, _, text = decoded(raw, "").lstrip("\n").partition("\n")
    except InputError:
        raise InputError("this is neither a result nor a text data file: write one with write_data") from None
    if title.startswith("ITEM:"):
        raise InputError("this is a dump, not a data file: write one with write_data, or --format data")
    header, *rest = re.split(r"(?m)^[ \t]*([A-Za-z][A-Za-z ]*?)[ \t]*(?:#[ \t]*(\S*).*)?$", text)
    sections = {
        name.lower(): (style or "", rows) for name, style, rows in zip(*[iter(rest)] * 3, strict=True)
    }
    count = re.search(r"(?mi)^\s*(\d{1,12})\s+atoms\b", f"{title}\n{header}")
    if not count or not int(count[1]) or "atoms" not in sections:
        raise InputError("this is neither a result nor a LAMMPS data file with an Atoms section")
    if (style := sections["atoms"][0].lower()) not in _SPHERE_STYLES:
        raise InputError(f"its atoms have the style {clipped(style)}: write them with atom_style sphere")
    atoms = _rows("Atoms", sections["atoms"][1], int(count[1]), _ATOM_COLUMNS)
    motion = np.zeros((len(atoms), 7))
    if "velocities" in sections:
        motion = _rows("Velocities", sections["velocities"][1], len(atoms), (7,))
        if not np.array_equal(motion[:, 0], atoms[:, 0]):
            raise InputError("its Velocities and its Atoms do not have the same ids")
    position, velocity, spin = atoms[:, 4:7], motion[:, 1:4], motion[:, 4:7]
    speed, angle, lead = _shafts(title, atoms, velocity)
    if "rotor axes" not in title:
        frame, turning = Frame(rotor_cos=np.cos(angle), rotor_sin=np.sin(angle)), np.array([0, 0, speed])
        position, velocity, spin = (
            to_rows(in_rotor_axes(from_rows(Vec3, vectors), frame))
            for vectors in (position, velocity - np.cross(turning, position), spin - turning)
        )
    return {
        "radius": atoms[:, 2] / 2,
        "density": atoms[:, 3],
        "position": position,
        "velocity": velocity,
        "spin": spin,
        "shafts": np.array([speed, angle, lead]),
    }


def _rows(section: str, text: str, count: int, widths: tuple[int, ...]) -> Floats:
    """A section's numbers, in the order of their ids."""
    lines = list(filter(str.strip, re.sub(r"#.*", "", text).splitlines()))
    if len(lines) != count:
        raise InputError(f"it declares {count:,} atoms, but its {section} section has {len(lines):,} lines")
    try:
        rows = np.loadtxt(lines, ndmin=2)
    except ValueError:
        raise InputError(
            f"its {section} section is damaged: the lines must hold equally many numbers"
        ) from None
    if rows.shape[1] not in widths:
        raise InputError(
            f"its {section} have {rows.shape[1]} columns, not {widths[0]}: write them with atom_style sphere"
        )
    return rows[np.argsort(rows[:, 0], kind="stable")]


def _shafts(title: str, atoms: Floats, velocity: Floats) -> tuple[float, float, float]:
    """From the title of our own export. Otherwise both stand at angle 0, and the rotor turns with the bed."""
    noted = dict(re.findall(r"(\w+ (?:angle|speed|lead)) ([-+]?\d+\.?\d*(?:e[-+]?\d+)?)", title))
    if title.startswith("clutch-dem export") and {"rotor speed", "rotor angle"} <= set(noted):
        return float(noted["rotor speed"]), float(noted["rotor angle"]), float(noted.get("drum lead", 0))
    weight, x, y = atoms[:, 2] ** 3, atoms[:, 4], atoms[:, 5]
    inertia = weight @ (x * x + y * y)
    return float(weight @ (x * velocity[:, 1] - y * velocity[:, 0]) / inertia) if inertia else 0.0, 0.0, 0.0
