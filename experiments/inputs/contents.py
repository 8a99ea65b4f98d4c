"""What a file held when a case named it. The case carries this, so nothing later needs the file."""

import hashlib
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from dem.errors import InputError
from validation.text import clipped, plain_reason


class Contents:
    """Equal when the arrays are, whatever the files' names. `name` is as typed; `path` is absolute."""

    UNITS: ClassVar[Mapping[str, str]]
    """Of each array, by its name."""

    def __init__(self, name: str, path: str, arrays: Mapping[str, Any]) -> None:
        self.name, self.path = name, path
        self.arrays = {key: np.asarray(arrays[key], "<f8", "C") + 0.0 for key in self.UNITS}  # No -0.0.

    @cached_property
    def digest(self) -> str:
        digest = hashlib.sha256()
        for values in self.arrays.values():
            digest.update(values.data)
        return digest.hexdigest()

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and other.digest == self.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.name!r})"


def read_whole(path: Path, limit: int) -> bytes:
    """A file of at most `limit` bytes. Messages leave out its name, which the caller gives with its key."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{clipped(str(path), 300)} is not a file")
        if (size := path.stat().st_size) > limit:
            raise InputError(f"the file has {size / 2**20:,.0f} MiB, past the limit of {limit // 2**20} MiB")
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {clipped(str(path), 300)}: {plain_reason(error)}") from None
    if not raw or raw.isspace():
        raise InputError("the file is empty")
    return raw
