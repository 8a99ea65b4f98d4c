"""Exact wall shapes. A shape is one function, listed in `SHAPES`, from a point to its `Clearance`."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from dem.errors import InputError
from dem.physics.algebra import TINY, ZERO, Real, Vec3, dot, maximum, sqrt, where
from dem.physics.records import choose
from dem.physics.shafts import Frame, from_drum_axes, in_drum_axes
from dem.physics.triangles import TOUCHES

FAR = 1e3
"""In m: the distance to a wall that is nowhere near."""


class Wall(NamedTuple):
    """A wall fixed to the rotor or to the drum, given in that member's own axes.

    The drum's planes and cylinders must be symmetric about the axis. Its other shapes turn with it.
    """

    direction: Vec3  # the shape's parameters: a vector
    size: Real  # and a length, m
    shape: Real  # index into SHAPES
    on_drum: Real  # 1 or 0
    centre: Vec3 = ZERO  # a finite shape's place, m
    half: Vec3 = ZERO  # and its half length, thickness and width


class Clearance(NamedTuple):
    distance: Real  # m, from the wall to the point; negative behind the wall
    normal: Vec3  # unit, from the wall into the open space


def plane_clearance(wall: Wall, point: Vec3) -> Clearance:
    """Open space is direction . x > size."""
    return Clearance(dot(wall.direction, point) - wall.size, wall.direction)


def cylinder_clearance(wall: Wall, point: Vec3) -> Clearance:
    """A cylinder of radius `size` about z; direction.x is +1 for open space outside it, -1 for inside."""
    radius = sqrt(point.x * point.x + point.y * point.y + TINY)
    side = wall.direction.x
    per_radius = side / radius
    return Clearance(side * (radius - wall.size), Vec3(per_radius * point.x, per_radius * point.y, 0.0))


def bar_clearance(wall: Wall, point: Vec3) -> Clearance:
    """A solid box about `centre`. Its length lies along `direction`, and its width along z."""
    offset, along = point - wall.centre, wall.direction
    sideways = Vec3(-along.y, along.x, 0.0)
    return _solid(
        _slab(dot(offset, along), wall.half.x, along),
        _slab(dot(offset, sideways), wall.half.y, sideways),
        _slab(offset.z, wall.half.z, Vec3(0.0, 0.0, 1.0)),
    )


def bent_bar_clearance(wall: Wall, point: Vec3) -> Clearance:
    """A bar bent to the radius `size` about `centre`, with its middle towards `direction`.

    half.x is the sine of half the angle that it spans, which is at most a half turn.
    """
    offset, middle = point - wall.centre, wall.direction
    sideways = _slab(middle.x * offset.y - middle.y * offset.x, 0.0, Vec3(-middle.y, middle.x, 0.0)).normal
    sin, cos = wall.half.x, sqrt(maximum(1.0 - wall.half.x * wall.half.x, 0.0))
    onward = cos * sideways - sin * middle
    end = Clearance(dot(offset, onward), onward)
    per_radius = 1.0 / sqrt(offset.x * offset.x + offset.y * offset.y + TINY)
    radial = Vec3(per_radius * offset.x, per_radius * offset.y, 0.0)
    outward = choose(end.distance > 0.0, cos * middle + sin * sideways, radial)
    return _solid(
        end,
        _slab(dot(offset, outward) - wall.size, wall.half.y, outward),
        _slab(offset.z, wall.half.z, Vec3(0.0, 0.0, 1.0)),
    )


def mesh_clearance(wall: Wall, point: Vec3) -> Clearance:
    """One of a ball's touches on a mesh; `size` is its number. See `dem.physics.triangles`.

    For each ball, `direction` is set to that touch: from the surface to the centre, or zero if there is none.
    """
    square = dot(wall.direction, wall.direction)
    distance = where(square > 0.0, sqrt(square), FAR)
    return Clearance(distance, (1.0 / distance) * wall.direction)


SHAPES: tuple[Callable[[Wall, Vec3], Clearance], ...] = (
    plane_clearance,
    cylinder_clearance,
    bar_clearance,
    bent_bar_clearance,
    mesh_clearance,
)
ENDLESS = (0, 1)
"""The shapes that have no edges. They come first."""
MESH = SHAPES.index(mesh_clearance)


def shapes_of(wall: Wall) -> tuple[int, ...]:
    """The shapes that a wall, or a record of arrays of them, needs."""
    return tuple(sorted({*ENDLESS, *map(int, np.unique(wall.shape))}))


def clearance(wall: Wall, point: Vec3, shapes: Sequence[int] | None = None) -> Clearance:
    """Distance and normal, in the wall's own axes. A traced wall must be given the `shapes` it may have."""
    first, *others = shapes or shapes_of(wall)
    chosen = SHAPES[first](wall, point)
    for index in others:
        chosen = choose(wall.shape > index - 0.5, SHAPES[index](wall, point), chosen)
    return chosen


def clearance_at(wall: Wall, point: Vec3, frame: Frame, shapes: Sequence[int] | None = None) -> Clearance:
    """`clearance` in the rotor's axes, with the drum turned to where `frame` has it."""
    shapes = shapes or shapes_of(wall)
    if shapes[-1] in ENDLESS:
        return clearance(wall, point, shapes)
    turning = turns(wall) > 0.5
    distance, normal = clearance(wall, choose(turning, in_drum_axes(point, frame), point), shapes)
    return Clearance(distance, choose(turning, from_drum_axes(normal, frame), normal))


def turns(wall: Wall) -> Real:
    """1 for a wall that moves through the rotor's frame, and 0 for one that at most slides along itself."""
    return where(wall.shape > ENDLESS[-1] + 0.5, wall.on_drum, 0.0)


def with_touch(wall: Wall, touch: Vec3) -> Wall:
    """The wall as one ball meets it. Only a mesh's walls take the touch."""
    return wall._replace(direction=choose(abs(wall.shape - MESH) < 0.5, touch, wall.direction))


def _slab(coordinate: Real, half: Real, axis: Vec3) -> Clearance:
    """From the nearer face of the layer |coordinate| < half."""
    side = where(coordinate < 0.0, -1.0, 1.0)
    return Clearance(side * coordinate - half, side * axis)


def _solid(*faces: Clearance) -> Clearance:
    """From a solid with sharp edges, given its three nearest faces, which are at right angles."""
    beyond, nearest = maximum(faces[0].distance, 0.0) * faces[0].normal, faces[0]
    for face in faces[1:]:
        beyond = beyond + maximum(face.distance, 0.0) * face.normal
        nearest = choose(face.distance > nearest.distance, face, nearest)
    distance = sqrt(dot(beyond, beyond) + TINY)
    return choose(nearest.distance > 0.0, Clearance(distance, (1.0 / distance) * beyond), nearest)


def plane(normal: tuple[float, float, float], offset: float, *, on_drum: bool = False) -> Wall:
    """The half-space normal . x > offset is open; `normal` is a unit vector."""
    return Wall(Vec3(*normal), offset, SHAPES.index(plane_clearance), float(on_drum))


def bore(radius: float, *, on_drum: bool = False) -> Wall:
    """A cylinder about the axis with the balls inside."""
    return Wall(Vec3(-1.0, 0.0, 0.0), radius, SHAPES.index(cylinder_clearance), float(on_drum))


def core(radius: float, *, on_drum: bool = False) -> Wall:
    """A cylinder about the axis with the balls outside."""
    return Wall(Vec3(1.0, 0.0, 0.0), radius, SHAPES.index(cylinder_clearance), float(on_drum))


def bar(
    start: tuple[float, float],
    end: tuple[float, float],
    thickness: float,
    width: float,
    *,
    on_drum: bool = False,
) -> Wall:
    """A box whose middle line runs between two points (x, y), and which spans z = +-width/2."""
    length = math.dist(start, end)
    along = Vec3((end[0] - start[0]) / length, (end[1] - start[1]) / length, 0.0)
    centre = Vec3((start[0] + end[0]) / 2, (start[1] + end[1]) / 2, 0.0)
    half = Vec3(length / 2, thickness / 2, width / 2)
    return Wall(along, 0.0, SHAPES.index(bar_clearance), float(on_drum), centre, half)


def bent_bar(
    centre: tuple[float, float],
    radius: float,
    angles: tuple[float, float],
    thickness: float,
    width: float,
    *,
    on_drum: bool = False,
) -> Wall:
    """As `bar`, along an arc about `centre` between two angles, in rad, at most a half turn apart."""
    middle, half_angle = (angles[0] + angles[1]) / 2, abs(angles[1] - angles[0]) / 2
    if half_angle > math.pi / 2 + 1e-12:
        raise InputError(f"a bent bar may span at most 180 degrees, not {math.degrees(2 * half_angle):.4g}")
    towards = Vec3(math.cos(middle), math.sin(middle), 0.0)
    half = Vec3(math.sin(half_angle), thickness / 2, width / 2)
    return Wall(towards, radius, SHAPES.index(bent_bar_clearance), float(on_drum), Vec3(*centre, 0.0), half)


def mesh_walls(mesh: int, *, on_drum: bool = False) -> tuple[Wall, ...]:
    """The walls that stand for `System.meshes[mesh]`: one for each touch that a ball may have on it."""
    return tuple(Wall(ZERO, float(mesh * TOUCHES + touch), MESH, float(on_drum)) for touch in range(TOUCHES))
