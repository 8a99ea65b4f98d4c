"""Small meshes in mm, the ways in which CAD programs save them, and a run with one of every kind of wall."""

import struct
from functools import cache

import numpy as np
import pytest

from experiments import run
from tests.experiments.recorded import CLUTCH, record

QUADS = np.array([[0, 1, 3, 2], [4, 6, 7, 5], [0, 4, 5, 1], [2, 3, 7, 6], [0, 2, 6, 4], [1, 5, 7, 3]])
FACES = QUADS[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
OPEN = CLUTCH | {"rotor.vanes": 0, "solver.revolutions": 2}


def box_points(low, high, degrees=0.0):
    points = np.array(np.meshgrid(*zip(low, high, strict=True), indexing="ij"), float).reshape(3, -1).T
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return points @ [[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]


def box(low, high, degrees=0.0):
    return box_points(low, high, degrees)[FACES]


def paddles(count=3, tip=39.9, half_width=11.0, thickness=4.0):
    """Radial vanes as solids that overlap one another at the axis."""
    low, high = (-1, -thickness / 2, -half_width), (tip, thickness / 2, half_width)
    return np.concatenate([box(low, high, 360 * k / count) for k in range(count)])


def tube(radius, half_width, sides=8):
    angles = np.linspace(0, 2 * np.pi, sides + 1)
    ring = [
        np.column_stack([radius * np.cos(angles), radius * np.sin(angles), z + 0 * angles])
        for z in (-half_width, half_width)
    ]
    a, b, c, d = ring[0][:-1], ring[0][1:], ring[1][1:], ring[1][:-1]
    return np.concatenate([np.stack([a, b, c], axis=1), np.stack([a, c, d], axis=1)])


def mixed(corners):
    """With every other triangle wound the other way."""
    return np.where((np.arange(len(corners)) % 2)[:, None, None], corners, corners[:, ::-1])


def binary_stl(corners, header=b"", count=None, normal=0.0):
    rows = (struct.pack("<12fH", *[normal] * 3, *triangle.ravel(), 0) for triangle in corners)
    return header.ljust(80) + struct.pack("<I", len(corners) if count is None else count) + b"".join(rows)


def text_stl(corners, name="part"):
    facets = (
        " facet normal 0 0 0\n  outer loop\n"
        + "".join("   vertex {:e} {:e} {:e}\n".format(*p) for p in each)
        + "  endloop\n endfacet\n"
        for each in corners
    )
    return f"solid {name}\n{''.join(facets)}endsolid {name}\n"


def obj(points, faces, corner="{}"):
    lines = [
        *("v {:g} {:g} {:g}".format(*p) for p in points),
        *("f " + " ".join(corner.format(k) for k in face) for face in faces),
    ]
    return "\n".join(lines) + "\n"


def ply(points, faces, form="ascii", real="float"):
    header = (
        f"ply\nformat {form} 1.0\ncomment a part\nelement vertex {len(points)}\n"
        + "".join(f"property {real} {axis}\n" for axis in "xyz")
        + f"property uchar red\nelement face {len(faces)}\nproperty list uchar int vertex_indices\n"
        + "end_header\n"
    )
    if form == "ascii":
        rows = [*([*p, 9] for p in points), *([len(face), *face] for face in faces)]
        return (header + "".join(" ".join(f"{x:g}" for x in row) + "\n" for row in rows)).encode()
    order = ">" if "big" in form else "<"
    body = [struct.pack(f"{order}3{real[0]}B", *p, 9) for p in points]
    return header.encode() + b"".join(body + [struct.pack(f"{order}B{len(f)}i", len(f), *f) for f in faces])


def saved(path, corners):
    path.write_bytes(binary_stl(corners))
    return path


@cache
def _every_wall(parent):
    files = {
        "rotor.mesh": saved(parent / "paddle.stl", mixed(box((8, -2, -8), (30, 2, 8), 90))),
        "drum.mesh": saved(parent / "wedge.stl", box((36, -3, -11), (42, 3, 11))),
    }
    shape = {"rotor.vanes": 2, "rotor.vane_sweep_deg": 10, "rotor.vane_bend_radius_mm": 80}
    gaps = {"rotor.vane_tip_gap_mm": 12, "drum.ribs": 2, "drum.rib_height_mm": 3, "drive.slip": 0.3}
    result = record(
        run,
        OPEN | files | shape | gaps | {"drive.input": "drum", "drum.radius_mm": 42},
        parent / "every-wall",
    )
    for path in files.values():
        path.unlink()
    return result


@pytest.fixture
def every_wall(tmp_path_factory):
    """Its mesh files are gone."""
    return _every_wall(tmp_path_factory.getbasetemp())
