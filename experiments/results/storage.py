"""Files that are whole or absent, and HDF5 files that say what they are."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from dem.errors import InputError

FORMAT_VERSION = 1
PARTIAL = ".partial"


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a temporary name to write. It takes `path`'s place only once it is complete and on disk."""
    temporary = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}{PARTIAL}")
    try:
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)


@contextmanager
def writing_hdf5(path: Path, what: str) -> Iterator[Any]:
    """A new HDF5 file, marked as a clutch-dem `what`."""
    import h5py

    # Through a Python file, a full disk is an ordinary OSError and no lock is asked of a shared disk.
    with replacing(path) as temporary, temporary.open("w+b") as stream, h5py.File(stream, "w") as file:
        file.attrs.update(format=f"clutch-dem {what}", format_version=FORMAT_VERSION)
        yield file


@contextmanager
def reading_hdf5(path: Path, what: str) -> Iterator[Any]:
    """An HDF5 file that must be a clutch-dem `what` of a known version."""
    import h5py

    try:
        with h5py.File(path, "r", locking=False) as file:
            if file.attrs.get("format") != f"clutch-dem {what}":
                raise InputError(f"{path} is not a clutch-dem {what}")
            if (version := file.attrs["format_version"]) > FORMAT_VERSION:
                raise InputError(
                    f"{path} has format version {version}; "
                    f"this clutch-dem reads up to {FORMAT_VERSION}: upgrade it"
                )
            yield file
    except FileNotFoundError:
        raise InputError(f"{path} does not exist") from None
    except (OSError, KeyError) as error:
        raise InputError(f"{path} is truncated, damaged or not a clutch-dem {what} ({error})") from None


def put(group: Any, name: str, values: Any, units: str) -> None:
    group.create_dataset(name, data=values).attrs["units"] = units
