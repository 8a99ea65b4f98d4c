"""Records as flat rows of numbers, which is how engines and arrays hold them.

A record is a tuple whose fields are reals, vectors or other records. A field that is None or a function holds
no number. So a `Layout` is either a record's class, for the fields that it always has, or a record that shows
which of the optional ones are present.
"""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import count, repeat
from typing import Any, TypeAlias, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from dem.physics.algebra import Real, Vec3, where

Record = TypeVar("Record")
Layout: TypeAlias = type | tuple[Any, ...] | Vec3


def flatten(record: Any) -> list[Real]:
    """The record's numbers in field order."""
    if isinstance(record, Vec3):
        return [record.x, record.y, record.z]
    if isinstance(record, tuple):
        return [value for field in record for value in flatten(field)]
    return [] if record is None or callable(record) else [record]


@overload
def unflatten(layout: type[Record], values: Iterable[Real]) -> Record: ...
@overload
def unflatten(layout: Record, values: Iterable[Real]) -> Record: ...
def unflatten(layout: Any, values: Iterable[Real]) -> Any:
    """A record made from the leading `values`; the rest is padding."""
    return _take(_example(layout) if isinstance(layout, type) else layout, iter(values))


@overload
def blank(layout: type[Record]) -> Record: ...
@overload
def blank(layout: Record) -> Record: ...
def blank(layout: Any) -> Any:
    """A record of zeros. Those of one layout are equal, and can be hashed."""
    return unflatten(layout, repeat(0.0))


@overload
def columns(layout: type[Record]) -> Record: ...
@overload
def columns(layout: Record) -> Record: ...
def columns(layout: Any) -> Any:
    """A record that holds each field's column number."""
    return unflatten(layout, count())


def width(layout: Layout) -> int:
    """How many numbers the record holds."""
    return len(flatten(_example(layout) if isinstance(layout, type) else layout))


def choose(condition: Real, chosen: Record, otherwise: Record) -> Record:
    """`where`, for whole records."""
    pairs = zip(flatten(chosen), flatten(otherwise), strict=True)
    return unflatten(chosen, [where(condition, *pair) for pair in pairs])


def to_rows(record: Any) -> NDArray[np.float64]:
    """A record of arrays as one array, with the fields along the last axis."""
    return np.stack(np.broadcast_arrays(*flatten(record)), axis=-1, dtype=np.float64)


@overload
def from_rows(layout: type[Record], rows: NDArray[np.float64]) -> Record: ...
@overload
def from_rows(layout: Record, rows: NDArray[np.float64]) -> Record: ...
def from_rows(layout: Any, rows: NDArray[np.float64]) -> Any:
    """The inverse of `to_rows`; the fields are views of `rows`."""
    return unflatten(layout, np.moveaxis(rows, -1, 0))


def _take(example: Any, values: Iterator[Real]) -> Any:
    if isinstance(example, Vec3):
        return Vec3(next(values), next(values), next(values))
    if isinstance(example, tuple):
        fields = [_take(field, values) for field in example]
        return type(example)(*fields) if hasattr(example, "_fields") else tuple(fields)
    return example if example is None or callable(example) else next(values)


@cache
def _example(kind: Any) -> Any:
    if kind is Vec3:
        return Vec3(0.0, 0.0, 0.0)
    if not hasattr(kind, "_fields"):
        return 0.0
    absent = {name for name, default in kind._field_defaults.items() if default is None}
    return kind(*(None if name in absent else _example(kind.__annotations__[name]) for name in kind._fields))
