"""Files that are whole or absent, and that say what they are."""

import errno
import io
import json
import os
import time
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from dem.errors import InputError
from experiments.results.ctrl_c import holding_ctrl_c

FORMAT_VERSION = 1
PARTIAL = ".partial"


def is_disk_full(error: BaseException) -> bool:
    return isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yields a temporary name to write. It takes `path`'s place only once it is complete and on disk."""
    temporary = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}{PARTIAL}")
    try:
        yield temporary
        with temporary.open("rb+") as file:
            os.fsync(file.fileno())
        temporary.replace(path)
        _sync_folder(path.parent)
    except OSError as error:
        if is_disk_full(error):
            raise OSError(error.errno, error.strerror, str(path)) from None
        raise
    finally:
        temporary.unlink(missing_ok=True)


def remove_partials(folder: Path, older_than_s: float = 0.0) -> None:
    """Remove what killed writers left. Give an age where living ones may be at work too."""
    for path in folder.glob(f".*{PARTIAL}"):
        with suppress(FileNotFoundError):
            if not older_than_s or time.time() - path.stat().st_mtime > older_than_s:
                path.unlink()


def write_json(path: Path, what: str, content: Mapping[str, Any]) -> None:
    """A JSON file, marked as a clutch-dem `what`."""
    with replacing(path) as temporary:
        temporary.write_text(json.dumps({**_marks(what), **content}) + "\n", encoding="utf-8")


@contextmanager
def reading_json(path: Path, what: str) -> Iterator[dict[str, Any]]:
    """A JSON file that must be a clutch-dem `what` of a known version."""
    with _naming_damage(path, what):
        content = json.loads(path.read_bytes())
        _check_marks(content if isinstance(content, dict) else {}, path, what)
        yield content


@contextmanager
def writing_hdf5(path: Path, what: str) -> Iterator[Any]:
    """An HDF5 file that replaces `path` once it is whole."""
    with replacing(path) as temporary, new_hdf5(temporary, what) as file:
        yield file


@contextmanager
def new_hdf5(path: Path, what: str) -> Iterator[Any]:
    """A new HDF5 file, marked as a clutch-dem `what`."""
    import h5py

    # Through a Python file, no lock is asked of a shared disk. HDF5 would swallow a Ctrl-C, and its write.
    with holding_ctrl_c(), _PatientFile(path, "w+") as stream:
        try:
            with h5py.File(stream, "w") as file:
                file.attrs.update(_marks(what))
                yield file
        finally:
            if stream.error:
                raise stream.error


@contextmanager
def reading_hdf5(path: Path, what: str) -> Iterator[Any]:
    """An HDF5 file that must be a clutch-dem `what` of a known version."""
    with _naming_damage(path, what), _open_hdf5(path) as file:
        _check_marks(file.attrs, path, what)
        yield file


def put(group: Any, name: str, values: Any, units: str) -> None:
    group.create_dataset(name, data=values).attrs["units"] = units


def extend(group: Any, name: str, rows: Any, units: str) -> None:
    """Add rows to a dataset, which the first call makes."""
    if name in group:
        dataset = group[name]
        dataset.resize(len(dataset) + len(rows), axis=0)
        dataset[len(dataset) - len(rows) :] = rows
    else:
        chunks, limit = (max(len(rows), 64), *rows.shape[1:]), (None, *rows.shape[1:])
        group.create_dataset(name, data=rows, chunks=chunks, maxshape=limit).attrs["units"] = units


class _PatientFile(io.FileIO):
    """Keeps a write's error for later: HDF5 cannot close a file whose writes fail, and may crash at exit."""

    error: OSError | None = None

    def write(self, data: Any, /) -> int:
        rest = memoryview(data).cast("B")
        size = len(rest)
        try:
            while rest and not self.error:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.error = error
        return size

    def truncate(self, size: int | None = None, /) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.error = self.error or error
            return 0


def _open_hdf5(path: Path) -> Any:
    import h5py

    try:
        return h5py.File(path, "r", locking=False)
    except OSError as error:
        if "locking" not in str(error):
            raise
        return h5py.File(path, "r")  # The user has it open too, and HDF5 wants both opened alike.


def _marks(what: str) -> dict[str, Any]:
    return {"format": f"clutch-dem {what}", "format_version": FORMAT_VERSION}


def _check_marks(marks: Mapping[str, Any], path: Path, what: str) -> None:
    if str(marks.get("format")) != f"clutch-dem {what}":
        raise InputError(f"{path} is not a clutch-dem {what}")
    if (version := marks["format_version"]) > FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}; this clutch-dem reads up to {FORMAT_VERSION}: upgrade it"
        )


@contextmanager
def _naming_damage(path: Path, what: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(f"{path} does not exist") from None
    except PermissionError:
        raise InputError(f"cannot read {path}: permission denied") from None
    except MemoryError:
        raise InputError(f"{path} is damaged, or too large for the free memory") from None
    except (OSError, LookupError, ValueError, TypeError, AttributeError, OverflowError, RuntimeError):
        raise InputError(f"{path} is truncated, damaged or not a clutch-dem {what}") from None


def _sync_folder(folder: Path) -> None:
    """So that after a power cut a checkpoint is never gone while its result is not yet there."""
    with suppress(OSError):  # Windows and some shared disks cannot.
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
