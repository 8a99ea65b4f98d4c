"""Where compiled code is kept. A home that is read-only, full or absent costs time, and stops nothing."""

import atexit
import os
import shutil
import stat
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path


def writable_cache(name: str, root: str = "") -> Path:
    """The folder `name` in the user's cache (or in `root`), or failing that in a private temporary folder.

    What a read-only cache holds is copied there, because Numba will not read where it cannot write.
    """
    root = root or _user_cache()
    usual = Path(root, "clutch-dem", name) if root else None
    if usual and can_write(usual):
        return usual
    spare = _private_folder(tempfile.gettempdir()) / name
    if usual and not spare.exists():
        _copy(usual, spare)
    spare.mkdir(exist_ok=True)
    return spare


def lend_cache(variable: str, name: str) -> None:
    """Where the user's cache cannot be written, point a library's environment variable to one that can."""
    root = _user_cache()
    if variable not in os.environ and not (root and can_write(Path(root, "clutch-dem"))):
        os.environ[variable] = str(writable_cache(name))


def home() -> Path | None:
    """None for a user who has none, such as a container's bare number."""
    try:
        return Path.home()
    except RuntimeError:
        return None


def _user_cache() -> str:
    return os.environ.get("XDG_CACHE_HOME") or (str(folder / ".cache") if (folder := home()) else "")


def can_write(folder: Path) -> bool:
    """Makes the folder and tries it: permissions tell nothing of a quota or a full disk."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(b"probe")
    except OSError:
        return False
    return True


@cache
def _private_folder(parent: str) -> Path:
    """The same for all of a user's processes. Code is loaded from it, so nobody else may write there."""
    if hasattr(os, "getuid"):
        folder = Path(parent, f"clutch-dem-{os.getuid()}")
        with suppress(OSError):
            folder.mkdir(mode=0o700, exist_ok=True)
            found = folder.lstat()
            if stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o077:
                return folder
    folder = Path(tempfile.mkdtemp(prefix="clutch-dem-", dir=parent))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def _copy(source: Path, target: Path) -> None:
    """Whole or not at all, and writable whatever the source was."""
    with suppress(OSError), tempfile.TemporaryDirectory(dir=target.parent) as name:
        draft = Path(name, "draft")
        for file in filter(Path.is_file, source.rglob("*")):
            copy = draft / file.relative_to(source)
            copy.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(file, copy)
        draft.rename(target)
