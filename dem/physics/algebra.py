"""The arithmetic that the physics is written in.

A `Real` is a float, a NumPy array of many values, or a `Traced` value. An engine compiles a physics
function by calling it with traced values, each operation on which emits one instruction. The physics
therefore chooses with `where`, never with `if`.
"""

import math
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

    __array_ufunc__ = None

    def __add__(self, other: Real) -> Real:
        return self if _is_zero(other) else _trace("add", self, other)

    def __radd__(self, other: Real) -> Real:
        return self if _is_zero(other) else _trace("add", other, self)

    def __sub__(self, other: Real) -> Real:
        return self if _is_zero(other) else _trace("sub", self, other)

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

    def __abs__(self) -> Real:
        return _trace("max", self, -self)

    def __pow__(self, exponent: float) -> Real:
        """Powers are built from roots and products, because Vulkan has no other in double precision."""
        if not isinstance(exponent, int | float) or 8 * exponent % 1 or abs(exponent) > 16:
            raise TypeError("an exponent must be a multiple of 1/8, from -16 to 16")
        whole, eighths = divmod(int(8 * abs(exponent)), 8)
        factors, root = [self] * whole, self
        for bit in (4, 2, 1):
            root = sqrt(root) if eighths % (2 * bit) else root
            factors += [root] if eighths & bit else []
        power = math.prod(factors[1:], start=factors[0]) if factors else 1.0
        return 1.0 / power if exponent < 0 else power

    def __lt__(self, other: Real) -> Real:
        return _trace("less", self, other)

    def __gt__(self, other: Real) -> Real:
        return _trace("less", other, self)

    def __bool__(self) -> bool:
        raise TypeError("the physics cannot branch on a traced value: use where()")


def _is_zero(value: Real) -> bool:
    """A compiler keeps x + 0, for the sake of zero's sign."""
    return isinstance(value, float) and value == 0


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
_where = _function("where", np.where)


def where(condition: Real, chosen: Real, otherwise: Real) -> Real:
    if isinstance(condition, bool | np.bool_):
        return chosen if condition else otherwise
    return _where(condition, chosen, otherwise)


def cube_root(x: Real) -> Real:
    """Two of Halley's steps from a mean of square roots: within 1e-5 for x from 0.002 to 200."""
    root = sqrt(x)
    root = (1 / 3) * root + (2 / 3) * sqrt(root)
    for _ in range(2):
        cube = root * root * root
        root = root * (cube + 2.0 * x) / (2.0 * cube + x + TINY)
    return root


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

    __mul__ = __rmul__


ZERO = Vec3(0.0, 0.0, 0.0)


def dot(a: Vec3 | Real, b: Vec3 | Real) -> Real:
    """Of two vectors, or of two numbers."""
    return a.x * b.x + a.y * b.y + a.z * b.z if isinstance(a, Vec3) else a * b


def cross(a: Vec3, b: Vec3) -> Vec3:
    return Vec3(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)
