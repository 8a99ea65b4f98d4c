"""Exact wall shapes. A shape is one function, listed in `SHAPES`, from a point to its `Clearance`."""

from collections.abc import Callable
from typing import NamedTuple

from dem.physics.algebra import TINY, Real, Vec3, dot, sqrt, where
from dem.physics.records import flatten, unflatten


class Wall(NamedTuple):
    """A wall fixed to the rotor or to the drum. Drum walls must be symmetric about the axis."""

    direction: Vec3  # the shape's parameters: a vector
    size: Real  # and a length, m
    shape: Real  # index into SHAPES
    on_drum: Real  # 1 or 0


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


SHAPES: tuple[Callable[[Wall, Vec3], Clearance], ...] = (plane_clearance, cylinder_clearance)


def clearance(wall: Wall, point: Vec3) -> Clearance:
    """Distance and normal for a wall of any shape."""
    chosen = flatten(SHAPES[0](wall, point))
    for index, shape in enumerate(SHAPES[1:], start=1):
        reached = wall.shape > index - 0.5
        chosen = [where(reached, *pair) for pair in zip(flatten(shape(wall, point)), chosen, strict=True)]
    return unflatten(Clearance, chosen)


def plane(normal: tuple[float, float, float], offset: float, *, on_drum: bool = False) -> Wall:
    """The half-space normal . x > offset is open; `normal` is a unit vector."""
    return Wall(Vec3(*normal), offset, SHAPES.index(plane_clearance), float(on_drum))


def bore(radius: float, *, on_drum: bool = False) -> Wall:
    """A cylinder about the axis with the balls inside."""
    return Wall(Vec3(-1.0, 0.0, 0.0), radius, SHAPES.index(cylinder_clearance), float(on_drum))


def core(radius: float, *, on_drum: bool = False) -> Wall:
    """A cylinder about the axis with the balls outside."""
    return Wall(Vec3(1.0, 0.0, 0.0), radius, SHAPES.index(cylinder_clearance), float(on_drum))
