"""Taichi's cache of compiled kernels, made safe to share between processes and nodes.

Taichi guards its cache with a lock file, which a killed job leaves behind. So each process works in a
private copy, and publishes it as one archive by an atomic rename.
"""

import hashlib
import platform
import shutil
import tempfile
import zipfile
from contextlib import suppress
from pathlib import Path

from dem.caches import writable_cache

_HERE = Path(__file__).parent


class KernelCache:
    """One back end's kernels, in `folder`. A cache that cannot be read or written only costs time."""

    def __init__(self, backend: str, compiler: str) -> None:
        self.archive = _archive(backend, compiler)
        self.folder = Path(tempfile.mkdtemp(prefix="clutch-dem-taichi-"))
        try:
            with zipfile.ZipFile(self.archive) as archive:
                archive.extractall(self.folder)
        except (OSError, zipfile.BadZipFile):
            shutil.rmtree(self.folder)
            self.folder.mkdir()
        self._unpacked = self._files()

    def close(self) -> None:
        """Publish any new kernels, and remove the private copy. Call it once Taichi has written them."""
        if self._files() != self._unpacked:
            with suppress(OSError):
                self._publish()
        shutil.rmtree(self.folder, ignore_errors=True)

    def _files(self) -> set[Path]:
        return {file for file in self.folder.rglob("*") if file.is_file()}

    def _publish(self) -> None:
        with tempfile.TemporaryDirectory(dir=self.archive.parent) as draft:
            Path(shutil.make_archive(f"{draft}/kernels", "zip", self.folder)).replace(self.archive)


def _archive(backend: str, compiler: str) -> Path:
    """Taichi keys each kernel on its traced instructions; the digest only keeps outdated ones out."""
    digest = hashlib.sha256(f"{compiler} {platform.machine()}".encode())
    for file in sorted([*_HERE.glob("*.py"), *_HERE.parents[1].glob("physics/*.py")]):
        digest.update(file.read_bytes())
    return writable_cache("taichi") / f"{backend}-{digest.hexdigest()[:16]}.zip"
