"""Records as flat rows of numbers, which is how engines and arrays hold them.

A record is a NamedTuple whose fields are reals, vectors or other records.
"""

from collections.abc import Iterable, Iterator
from itertools import count
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from dem.physics.algebra import Real, Vec3

Record = TypeVar("Record")


def flatten(record: Any) -> list[Real]:
    """The record's numbers in field order."""
    if isinstance(record, Vec3):
        return [record.x, record.y, record.z]
    if isinstance(record, tuple):
        return [value for field in record for value in flatten(field)]
    return [record]


def unflatten(kind: type[Record], values: Iterable[Real]) -> Record:
    """A record made from the leading `values`; the rest is padding."""
    return _take(kind, iter(values))


def _take(kind: Any, values: Iterator[Real]) -> Any:
    if kind is Vec3:
        return Vec3(next(values), next(values), next(values))
    if hasattr(kind, "_fields"):
        return kind(*[_take(field, values) for field in kind.__annotations__.values()])
    return next(values)


def columns(kind: type[Record]) -> Record:
    """A record that holds each field's column number."""
    return unflatten(kind, count())


def width(kind: type) -> int:
    """How many numbers the record holds."""
    if kind is Vec3:
        return 3
    return sum(map(width, kind.__annotations__.values())) if hasattr(kind, "_fields") else 1


def to_rows(record: Any) -> NDArray[np.float64]:
    """A record of arrays as one array, with the fields along the last axis."""
    return np.stack(np.broadcast_arrays(*flatten(record)), axis=-1, dtype=np.float64)


def from_rows(kind: type[Record], rows: NDArray[np.float64]) -> Record:
    """The inverse of `to_rows`; the fields are views of `rows`."""
    return unflatten(kind, np.moveaxis(rows, -1, 0))
