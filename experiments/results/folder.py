"""A run's folder. The run is finished when its result exists."""

import os
from itertools import count
from pathlib import Path

from dem.errors import InputError
from experiments.results.exports import clear_exports
from experiments.results.failure import FAILURE, read_failure

RESULT = "result.h5"
CHECKPOINT = "checkpoint.h5"
FRAMES = "frames"
REQUEST = "case.json"
INPUTS = "case-inputs.h5"  # what the files that the case names held
PICTURE = "bed.png"
PLOTS = {
    "run": "torque.png",
    "pack": "porosity.png",
    "start": "start.png",
    "jam": "jam.png",
    "breakaway": "breakaway.png",
}
LOCK = ".lock"
PLAN, CASES, TABLE = "sweep.json", "cases", "summary.csv"  # in a sweep's folder
POOLED_TABLE = "pooled.csv"
DEFAULT_PARENT = Path("runs")


def check_writable(folder: Path) -> None:
    """Refuse a folder that cannot be written to."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"--out {folder} is a file: name a folder")
    if folder.exists() and not os.access(folder, os.W_OK):
        raise InputError(f"the folder {folder} is read-only: make it writable, or use another")


def check_free(folder: Path, *, overwrite: bool) -> None:
    """Refuse a folder that holds a run, unless it may be overwritten, and one that holds a sweep."""
    check_writable(folder)
    if (folder / PLAN).exists():
        raise InputError(f"{folder} holds a sweep: choose another --out")
    if overwrite:
        return
    if (folder / RESULT).exists():
        raise InputError(f"{folder} already holds a result: choose another --out, or add --overwrite")
    if (failure := read_failure(folder)) and failure.final:
        raise InputError(
            f"{folder} holds a failed run: choose another --out, or add --overwrite "
            f"(it failed with: {failure.reason})"
        )
    if (folder / CHECKPOINT).exists():
        raise InputError(
            f"{folder} holds an unfinished run: continue it with `clutch-dem resume`, or add --overwrite"
        )


def check_no_strangers(folder: Path, kind: str) -> None:
    """Refuse to replace the user's own files, in a folder that no run has used."""
    taken = [name for name in (REQUEST, PICTURE, PLOTS[kind]) if (folder / name).exists()]
    if taken and not (folder / LOCK).exists():
        raise InputError(f"{folder / taken[0]} would be replaced: choose another --out, or add --overwrite")


def make_folder(folder: Path | None, stem: str) -> Path:
    """Create `folder`, or by default the first free one of runs/STEM-001, runs/STEM-002 and so on."""
    try:
        if folder is not None:
            folder.mkdir(parents=True, exist_ok=True)
            return folder
        DEFAULT_PARENT.mkdir(exist_ok=True)
        return next(path for n in count(1) if _claim(path := DEFAULT_PARENT / f"{stem}-{n:03d}"))
    except OSError as error:
        raise InputError(
            f"cannot make the folder {error.filename}: {error.strerror}; choose another --out"
        ) from None


def clear_run(folder: Path) -> None:
    """Remove an earlier run's data, pictures and exports, and nothing else."""
    named = [folder / name for name in (REQUEST, INPUTS, CHECKPOINT, FAILURE, RESULT)]
    if any(path.exists() for path in named):  # Otherwise a picture of that name is the user's own.
        clear_exports(folder)
        named = [*(folder / name for name in (PICTURE, *PLOTS.values())), *named]
    for path in (*named, *(folder / FRAMES).glob("[0-9]*.h5")):
        path.unlink(missing_ok=True)


def set_aside(*paths: Path) -> Path:
    """Rename files that belong together to NAME-1, or the first number free. Returns the first's new name."""
    for number in count(1):
        kept = [path.with_stem(f"{path.stem}-{number}") for path in paths]
        if not any(path.exists() for path in kept):
            break
    for path, name in zip(paths, kept, strict=True):
        if path.exists():
            path.rename(name)
    return kept[0]


def _claim(path: Path) -> bool:
    try:
        path.mkdir()
    except FileExistsError:
        return False
    return True
