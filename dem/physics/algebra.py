"""The arithmetic that the physics is written in.

A `Real` is a float, a NumPy array of many values, or a `Traced` value. An engine compiles a physics
function by calling it with traced values, each operation on which emits one instruction. The physics
therefore chooses with `where`, never with `if`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

Real: TypeAlias = Any

TINY = 1e-60
"""Keeps a division finite at zero length; far below any physical value."""


@dataclass(frozen=True, slots=True)
class Traced:
    """A value inside an engine's compiler.

    `emit(operation, *operands)` appends one instruction and returns its result. Operations are add, sub,
    mul, div, neg, sqrt, max, min, less and where; operands are the engine's own values or Python numbers.
    """

    value: Any
    emit: Callable[..., Any]

    def __add__(self, other: Real) -> Real:
        return _trace("add", self, other)

    def __radd__(self, other: Real) -> Real:
        return _trace("add", other, self)

    def __sub__(self, other: Real) -> Real:
        return _trace("sub", self, other)

    def __rsub__(self, other: Real) -> Real:
        return _trace("sub", other, self)

    def __mul__(self, other: Real) -> Real:
        return NotImplemented if isinstance(other, Vec3) else _trace("mul", self, other)

    def __rmul__(self, other: Real) -> Real:
        return _trace("mul", other, self)

    def __truediv__(self, other: Real) -> Real:
        return _trace("div", self, other)

    def __rtruediv__(self, other: Real) -> Real:
        return _trace("div", other, self)

    def __neg__(self) -> Real:
        return _trace("neg", self)

    def __lt__(self, other: Real) -> Real:
        return _trace("less", self, other)

    def __gt__(self, other: Real) -> Real:
        return _trace("less", other, self)

    def __bool__(self) -> bool:
        raise TypeError("the physics cannot branch on a traced value: use where()")


def _trace(operation: str, *operands: Real) -> Traced:
    emit = next(operand.emit for operand in operands if isinstance(operand, Traced))
    values = [operand.value if isinstance(operand, Traced) else operand for operand in operands]
    return Traced(emit(operation, *values), emit)


def _function(operation: str, plain: Callable[..., Real]) -> Callable[..., Real]:
    def apply(*operands: Real) -> Real:
        if any(isinstance(operand, Traced) for operand in operands):
            return _trace(operation, *operands)
        return plain(*operands)

    return apply


sqrt = _function("sqrt", np.sqrt)
maximum = _function("max", np.maximum)
minimum = _function("min", np.minimum)
where = _function("where", np.where)


@dataclass(frozen=True, slots=True)
class Vec3:
    """A vector in the rotor's axes; z is the axis of rotation."""

    x: Real
    y: Real
    z: Real

    # Makes `array * vector` scale the vector, not build an array of vectors.
    __array_ufunc__ = None

    def __add__(self, other: "Vec3") -> "Vec3":
        return Vec3(self.x + other.x, self.y + other.y, self.z + other.z)

    def __sub__(self, other: "Vec3") -> "Vec3":
        return Vec3(self.x - other.x, self.y - other.y, self.z - other.z)

    def __neg__(self) -> "Vec3":
        return Vec3(-self.x, -self.y, -self.z)

    def __rmul__(self, factor: Real) -> "Vec3":
        return Vec3(factor * self.x, factor * self.y, factor * self.z)


def dot(a: Vec3, b: Vec3) -> Real:
    return a.x * b.x + a.y * b.y + a.z * b.z


def cross(a: Vec3, b: Vec3) -> Vec3:
    return Vec3(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)


def across(vector: Vec3, normal: Vec3) -> Vec3:
    """The part of `vector` at right angles to the unit vector `normal`."""
    return vector - dot(vector, normal) * normal
