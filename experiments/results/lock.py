"""One writer for each run folder. The system lifts the lock when its holder dies, so none is ever stale."""

import os
import platform
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from dem.errors import InputError
from experiments.results.folder import FRAMES, LOCK
from experiments.results.storage import remove_partials

PATIENCE_S = 0.25
"""Long enough to outwait `holder`, which takes the lock for an instant to see whether it is free."""
NOTE_INTERVAL_S = 1.0
_NOTE_BYTES = 256


class FolderBusy(InputError):
    """Another process is writing to the folder."""


class Holder(NamedTuple):
    """Who holds a folder, and what they last said of their progress."""

    place: str = "another process"
    activity: str = "starting"
    fraction: float = 0.0


class Lock:
    """A held folder. Called as a `Progress`, it leaves a note for `holder` to read."""

    def __init__(self, descriptor: int) -> None:
        self._descriptor, self._activity, self._noted_at = descriptor, "", 0.0

    def __call__(self, activity: str, fraction: float) -> None:
        if activity == self._activity and time.monotonic() - self._noted_at < NOTE_INTERVAL_S:
            return
        self._activity, self._noted_at = activity, time.monotonic()
        note = f"{platform.node()}, process {os.getpid()}\n{activity}\n{fraction:.3f}"
        with suppress(OSError):  # A note is not worth a run.
            os.lseek(self._descriptor, 0, os.SEEK_SET)
            os.write(self._descriptor, note.encode().ljust(_NOTE_BYTES)[:_NOTE_BYTES])


@contextmanager
def holding(folder: Path, patience_s: float = PATIENCE_S) -> Iterator[Lock]:
    """Be the folder's only writer, and clear away what killed writers left half done."""
    descriptor = os.open(folder / LOCK, os.O_RDWR | os.O_CREAT, 0o666)
    try:
        deadline = time.monotonic() + patience_s
        while not _take(descriptor, shared=False):
            if time.monotonic() >= deadline:
                raise FolderBusy(
                    f"{folder} is in use ({_read_note(descriptor).place}): wait for it or stop it"
                )
            time.sleep(0.02)
        remove_partials(folder)
        remove_partials(folder / FRAMES)
        lock = Lock(descriptor)
        lock("starting", 0.0)
        yield lock
    finally:
        os.close(descriptor)


def holder(folder: Path) -> Holder | None:
    """Who is writing to the folder now, if anyone is. Writes nothing."""
    try:
        descriptor = os.open(folder / LOCK, os.O_RDONLY)
    except FileNotFoundError:
        return None
    try:
        return None if _take(descriptor, shared=True) else _read_note(descriptor)
    finally:
        os.close(descriptor)


def _take(descriptor: int, *, shared: bool) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            os.lseek(descriptor, _NOTE_BYTES, os.SEEK_SET)  # Past the note, which must stay readable.
            msvcrt.locking(descriptor, msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(descriptor, (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:
        pass  # A shared disk without locks. Writes stay atomic, so at worst a case is run twice.
    return True


def _read_note(descriptor: int) -> Holder:
    os.lseek(descriptor, 0, os.SEEK_SET)
    try:
        place, activity, fraction = os.read(descriptor, _NOTE_BYTES).decode().split("\n")
        return Holder(place, activity, float(fraction))
    except PermissionError:  # On an SMB disk a lock also bars reading.
        return Holder(activity="progress unknown")
    except ValueError:
        return Holder()
