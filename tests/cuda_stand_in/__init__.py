"""A stand-in for NVIDIA's driver, on which Taichi's real CUDA back end runs without a card.

    python -m tests.cuda_stand_in clutch-dem run --engine cuda --set balls.diameter_mm=12

It translates the PTX that Taichi emits into C and runs the threads one at a time, in an order that changes
with each launch. A launch fails if it reads or writes outside its arrays, or if two of its threads race.
It says nothing of a card's speed, and its approximate instructions are exact.

| Variable, after CUDA_STAND_IN_ | Default | Meaning |
| CARDS           | 1    | cards in the machine, of which CUDA_VISIBLE_DEVICES chooses |
| BUSY            | -1   | the number of a card that another process holds |
| MEGABYTES       | 4096 | memory of each |
| MULTIPROCESSORS | 1    | in each |
| LOG             |      | a file that gets a line for each of the `events` |
"""

import hashlib
import os
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

from dem.caches import writable_cache

HERE = Path(__file__).parent


class Event(NamedTuple):
    card: int
    kind: str  # launch, allocate, upload, download or load
    size: int  # bytes, or a launch's threads
    kernel: str = ""  # or the library that a loaded module became; its PTX lies beside it
    accesses: int = 0  # to device memory, by all threads
    longest: int = 0  # by the busiest one
    bytes_moved: int = 0  # each word once if it was read, and once if it was changed
    doubles: int = 0  # f64 instructions, by all threads
    slow_doubles: int = 0  # the roots and divisions among them


def events(log):
    lines = (line.split() for line in Path(log).read_text().splitlines())
    return [Event(*(int(word) if word.isdigit() else word for word in line)) for line in lines]


def environment(**settings):
    """The variables under which a new process finds the stand-in. `megabytes=64` sets ..._MEGABYTES."""
    folder = _built()
    translate = [sys.executable, "-I", "-S", HERE / "translate.py", folder]
    return os.environ | {
        "LD_LIBRARY_PATH": os.pathsep.join(filter(None, [str(folder), os.environ.get("LD_LIBRARY_PATH")])),
        "CUDA_STAND_IN": str(folder),
        "CUDA_STAND_IN_TRANSLATE": shlex.join(map(str, translate)),
        **{f"CUDA_STAND_IN_{name.upper()}": str(value) for name, value in settings.items()},
    }


def _built():
    """The folder that holds the driver, and each module once it has been translated."""
    sources = sorted(file for file in HERE.iterdir() if file.suffix in (".c", ".h", ".py"))
    digest = hashlib.sha256(b"".join(file.read_bytes() for file in sources)).hexdigest()[:16]
    folder = writable_cache(f"cuda-stand-in-{digest}")
    if not (folder / "libcuda.so").exists():
        with tempfile.TemporaryDirectory(dir=folder) as name:
            library, link = Path(name, "libcuda.so.1"), Path(name, "libcuda.so")
            options = ["-O2", "-Wall", "-shared", "-fPIC", f"-Wl,-soname,{library.name}", "-o", library]
            subprocess.run(["gcc", *options, *sorted(HERE.glob("*.c")), "-ldl"], check=True)
            link.symlink_to(library.name)
            for file in (library, link):
                file.replace(folder / file.name)
    return folder
