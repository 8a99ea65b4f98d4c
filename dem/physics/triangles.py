"""Where a ball touches a mesh.

A *touch* is the vector from a point of the surface to the ball's centre. Triangles have no inside, so their
winding does not matter. A ball has up to three touches on a mesh, found nearest first. A triangle's nearest
point counts only if no earlier touch hides it (after Hu, Shi, Liu and Wu 2013), so a seam gives one contact
and a concave corner two. Each touch then takes the place of the one most like it a step before, and with
that place its springs.
"""

from itertools import permutations
from typing import NamedTuple

from dem.physics.algebra import TINY, ZERO, Real, Vec3, dot, maximum, minimum, where
from dem.physics.records import choose

ONE_SURFACE = 0.96
"""Touches whose angle has a larger cosine, so is under 16 degrees, lie on facets of one curved surface."""
IN_THE_PLANE = 1 - 1e-4


class Triangle(NamedTuple):
    corner: Vec3
    first: Vec3  # the edges from that corner
    second: Vec3
    dual: Vec3  # the inverse of the edges' Gram matrix: entries 11, 12 and 22; zero for a sliver
    inverse_squares: Vec3  # of the lengths of the first, the second and the third edge


class Touches(NamedTuple):
    """A place that holds no touch is zero."""

    first: Vec3 = ZERO
    second: Vec3 = ZERO
    third: Vec3 = ZERO


TOUCHES = len(Touches._fields)


def triangle(a: Vec3, b: Vec3, c: Vec3) -> Triangle:
    first, second, third = b - a, c - a, c - b
    g11, g12, g22 = dot(first, first), dot(first, second), dot(second, second)
    determinant = g11 * g22 - g12 * g12
    inverse = where(determinant > 1e-12 * g11 * g22, 1.0 / maximum(determinant, TINY), 0.0)
    inverse_squares = Vec3(*(1.0 / (square + TINY) for square in (g11, g22, dot(third, third))))
    return Triangle(a, first, second, inverse * Vec3(g22, -g12, g11), inverse_squares)


def offset_from(triangle: Triangle, point: Vec3) -> Vec3:
    """From the triangle's nearest point, on its face or on an edge, to `point`."""
    corner, first, second, dual, inverse_squares = triangle
    offset = point - corner
    along_first, along_second = dot(offset, first), dot(offset, second)
    s, t = dual.x * along_first + dual.y * along_second, dual.y * along_first + dual.z * along_second
    nearest = choose(minimum(minimum(s, t), 1.0 - s - t) < 0.0, offset, offset - s * first - t * second)
    for start, edge, inverse_square in (
        (offset, first, inverse_squares.x),
        (offset, second, inverse_squares.y),
        (offset - first, second - first, inverse_squares.z),
    ):
        from_edge = start - maximum(minimum(dot(start, edge) * inverse_square, 1.0), 0.0) * edge
        nearest = choose(dot(from_edge, from_edge) < dot(nearest, nearest), from_edge, nearest)
    return nearest


def is_hidden(offset: Vec3, found: Touches) -> Real:
    """1 if the point lies on or behind the tangent plane of a touch, or on the same curved surface."""
    hidden = 0.0
    for touch in found[:-1]:
        along, square = dot(offset, touch), dot(touch, touch)
        same_surface = along * maximum(along, 0.0) > ONE_SURFACE**2 * square * dot(offset, offset)
        hidden = where(along > IN_THE_PLANE * square, 1.0, where(same_surface, 1.0, hidden))
    return hidden


def in_their_places(found: Touches, before: Touches) -> Touches:
    """The order of `found` that agrees best with the touches of the step before."""
    likeness = [[dot(new, old) for new in found] for old in before]
    best, best_score = found, sum(likeness[place][place] for place in range(TOUCHES))
    for order in list(permutations(range(TOUCHES)))[1:]:
        score = sum(likeness[place][index] for place, index in enumerate(order))
        best = choose(score > best_score, Touches(*(found[index] for index in order)), best)
        best_score = maximum(score, best_score)
    return best
