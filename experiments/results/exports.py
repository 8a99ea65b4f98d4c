"""Which files in a run's export folder were exported, so that they go with the run and no others do."""

import hashlib
import shutil
import sys
from collections.abc import Iterable
from contextlib import suppress
from itertools import count
from pathlib import Path

from dem.errors import InputError
from experiments.results.storage import reading_json, write_json

EXPORT = "export"
# How the files begin that version 0.1.0 exported, without keeping a list.
_UNLISTED = {
    **{f"{part}.vtkhdf": b"\x89HDF" for part in ("balls", "contacts", "walls", "rotor")},
    **{f"{table}.csv": b"frame,time_s,ball," for table in ("balls", "contacts", "wall_contacts")},
    "series.csv": b"time_s,phase,rotor_speed_rad_s,",
    "balls.data": b"clutch-dem export",
    "balls.dump": b"ITEM: TIMESTEP",
}


def list_exports(run: Path, format: str, names: Iterable[str]) -> None:
    """Note the files that have just been written into the run's export folder."""
    path = run / EXPORT / f".{format}-files.json"  # One for each format, as two may be written at a time.
    digests = {name: _digest(run / EXPORT / name) for name in names}
    write_json(path, "list of exports", {"sha256": _listed(path) | digests})


def clear_exports(run: Path) -> None:
    """Remove the exports that are as they were written. A file that was edited since is the user's."""
    folder = run / EXPORT
    lists = list(folder.glob(".*-files.json"))
    listed = {name: digest for path in lists for name, digest in _listed(path).items()}
    _move_out([folder / name for name in _UNLISTED if name not in listed and _is_unlisted(folder / name)])
    for name, digest in listed.items():
        if (file := folder / name).is_file() and _digest(file) == digest:
            file.unlink()
    for path in lists:
        path.unlink()
    for emptied in sorted({folder, *((folder / name).parent for name in listed)}, reverse=True):
        with suppress(OSError):
            emptied.rmdir()


def _listed(path: Path) -> dict[str, str]:
    with suppress(InputError, AttributeError), reading_json(path, "list of exports") as content:
        files = content["sha256"].items()
        return {name: digest for name, digest in files if not (Path(name).anchor or ".." in Path(name).parts)}
    return {}


def _digest(file: Path) -> str:
    with file.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _is_unlisted(file: Path) -> bool:
    if not file.is_file():
        return False
    with file.open("rb") as stream:
        return stream.read(64).startswith(_UNLISTED[file.name])


def _move_out(files: list[Path]) -> None:
    """Nothing says whether these were edited, so they are kept, but not where the new run's will be."""
    if not files:
        return
    names = (files[0].parent.with_name(f"{EXPORT}-of-earlier-run-{number}") for number in count(1))
    kept = next(name for name in names if not name.exists())
    kept.mkdir()
    for file in files:
        shutil.move(file, kept)
    print(f"note: the earlier run's exports were moved to {kept}", file=sys.stderr)
