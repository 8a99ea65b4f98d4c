"""Convex cells cut from a cube by planes, and their exact volume between two cylinders about the z axis.

A cell is a list of faces, each a polygon that runs anticlockwise seen from outside. No face knows its
neighbours, so the many planes that meet in one corner of a lattice's cell need no special care. A plane is a
row (unit normal, offset), and keeps the side where normal . x <= offset.
"""

import math

from dem.native.jit import kernel
from dem.system import Floats, Indices

GRAZING = 1e-10
"""A plane that would cut less than this share of the cube's size cuts nothing."""
UPRIGHT = 1e-6
"""A face whose normal has a smaller z component casts no shadow on the xy plane."""


@kernel
def cut_cube(size: float, planes: Floats, face_planes: Floats, corners: Floats, counts: Indices) -> int:
    """Cut the cube of half-side `size` about the origin, and return how many faces are left.

    Face k lies in face_planes[k] and has the corners corners[k, :counts[k]]. The last row of `corners` is
    scratch. Returns -1 if the arrays are too small for the cell.
    """
    spare = corners[-1]
    for face in range(6):
        for axis in range(3):
            face_planes[face, axis] = (1 - 2 * (face % 2)) * (axis == face // 2)
        face_planes[face, 3] = size
        counts[face] = _square(face_planes[face], size, corners[face])
    faces = 6
    for plane in planes:
        if not _cuts(plane, corners, counts, faces, GRAZING * size):
            continue
        if faces + 8 > min(corners.shape[0], corners.shape[1]):
            return -1
        for axis in range(4):
            face_planes[faces, axis] = plane[axis]
        counts[faces] = _square(plane, 2 * size, corners[faces])
        for face in range(faces):
            counts[faces] = _clip(corners[faces], counts[faces], face_planes[face], spare)
            counts[face] = _clip(corners[face], counts[face], plane, spare)
        faces += 1
        for face in range(faces - 1, -1, -1):
            if counts[face] < 3:
                faces -= 1
                counts[face] = counts[faces]
                for axis in range(4):
                    face_planes[face, axis] = face_planes[faces, axis]
                _copy(corners[faces], corners[face], counts[face])
    return faces


@kernel
def farthest_corner(corners: Floats, counts: Indices) -> float:
    """Its distance from the origin."""
    farthest = 0.0
    for face in range(len(counts)):
        for x, y, z in corners[face, : counts[face]]:
            farthest = max(farthest, x * x + y * y + z * z)
    return math.sqrt(farthest)


@kernel
def volume(face_planes: Floats, corners: Floats, counts: Indices) -> float:
    """The sum of the pyramids from the origin to each face."""
    total = 0.0
    for face in range(len(counts)):
        nx, ny, nz, offset = face_planes[face]
        ax, ay, az = corners[face, counts[face] - 1]
        for bx, by, bz in corners[face, : counts[face]]:
            total += offset * (nx * (ay * bz - az * by) + ny * (az * bx - ax * bz) + nz * (ax * by - ay * bx))
            ax, ay, az = bx, by, bz
    return total / 6


@kernel
def volume_in_cylinder(
    face_planes: Floats, corners: Floats, counts: Indices, x: float, y: float, bore: float
) -> float:
    """Of the cell whose origin stands at (x, y), within `bore` of the axis.

    By the divergence theorem it is the integral of z over the faces' signed shadows on the xy plane, as far
    as they lie in the disc. On a face z is linear, so each shadow's area and first moments are enough.
    """
    total = 0.0
    for face in range(len(counts)):
        nx, ny, nz, offset = face_planes[face]
        if abs(nz) < UPRIGHT:
            continue
        ax, ay, _ = corners[face, counts[face] - 1]
        for bx, by, _ in corners[face, : counts[face]]:
            area, moment_x, moment_y = _wedge_in_disc(x + ax, y + ay, x + bx, y + by, bore)
            total += (offset * area - nx * (moment_x - x * area) - ny * (moment_y - y * area)) / nz
            ax, ay = bx, by
    return total


@kernel
def _wedge_in_disc(ax: float, ay: float, bx: float, by: float, disc: float) -> tuple[float, float, float]:
    """Signed area and first moments of the part of the triangle (centre, a, b) that lies in the disc."""
    ex, ey = bx - ax, by - ay
    length, along = ex * ex + ey * ey, ax * ex + ay * ey
    root = along * along - length * (ax * ax + ay * ay - disc * disc)
    if length == 0:
        return 0.0, 0.0, 0.0
    if root <= 0:
        return _sector(ax, ay, bx, by, disc)
    enters = min(max((-along - math.sqrt(root)) / length, 0.0), 1.0)
    leaves = min(max((-along + math.sqrt(root)) / length, 0.0), 1.0)
    px, py, qx, qy = ax + enters * ex, ay + enters * ey, ax + leaves * ex, ay + leaves * ey
    area = 0.5 * (leaves - enters) * (ax * ey - ay * ex)
    before = _sector(ax, ay, px, py, disc) if enters > 0 else (0.0, 0.0, 0.0)
    after = _sector(qx, qy, bx, by, disc) if leaves < 1 else (0.0, 0.0, 0.0)
    return (
        before[0] + area + after[0],
        before[1] + area * (px + qx) / 3 + after[1],
        before[2] + area * (py + qy) / 3 + after[2],
    )


@kernel
def _sector(ax: float, ay: float, bx: float, by: float, disc: float) -> tuple[float, float, float]:
    """Signed area and first moments of the disc between the directions of a and b."""
    a, b, third = math.hypot(ax, ay), math.hypot(bx, by), disc**3 / 3
    angle = math.atan2(ax * by - ay * bx, ax * bx + ay * by)
    return 0.5 * disc * disc * angle, third * (by / b - ay / a), third * (ax / a - bx / b)


@kernel
def _square(plane: Floats, size: float, polygon: Floats) -> int:
    """A square of half-side `size` in the plane, about the foot of its normal."""
    nx, ny, nz, offset = plane
    ux, uy, uz = (-ny, nx, 0.0) if abs(nz) < 0.7 else (0.0, -nz, ny)
    scale = size / math.sqrt(ux * ux + uy * uy + uz * uz)
    vx, vy, vz = ny * uz - nz * uy, nz * ux - nx * uz, nx * uy - ny * ux
    for corner, (u, v) in enumerate(((1, 1), (-1, 1), (-1, -1), (1, -1))):
        polygon[corner, 0] = offset * nx + scale * (u * ux + v * vx)
        polygon[corner, 1] = offset * ny + scale * (u * uy + v * vy)
        polygon[corner, 2] = offset * nz + scale * (u * uz + v * vz)
    return 4


@kernel
def _height(plane: Floats, polygon: Floats, corner: int) -> float:
    return (
        plane[0] * polygon[corner, 0]
        + plane[1] * polygon[corner, 1]
        + plane[2] * polygon[corner, 2]
        - plane[3]
    )


@kernel
def _cuts(plane: Floats, corners: Floats, counts: Indices, faces: int, least: float) -> bool:
    for face in range(faces):
        polygon = corners[face]
        for corner in range(counts[face]):
            if _height(plane, polygon, corner) > least:
                return True
    return False


@kernel
def _clip(polygon: Floats, count: int, plane: Floats, spare: Floats) -> int:
    """Sutherland and Hodgman's step, in place. Returns how many corners are left."""
    kept, last = 0, max(count - 1, 0)
    before = _height(plane, polygon, last)
    for corner in range(count):
        height = _height(plane, polygon, corner)
        if before * height < 0:
            share = before / (before - height)
            for axis in range(3):
                spare[kept, axis] = polygon[last, axis] + share * (
                    polygon[corner, axis] - polygon[last, axis]
                )
            kept += 1
        if height <= 0:
            for axis in range(3):
                spare[kept, axis] = polygon[corner, axis]
            kept += 1
        last, before = corner, height
    _copy(spare, polygon, kept)
    return kept


@kernel
def _copy(source: Floats, target: Floats, count: int) -> None:
    for corner in range(count):
        for axis in range(3):
            target[corner, axis] = source[corner, axis]
