"""What is paid besides the steps: starting a command."""

import subprocess
import sys
import time
from pathlib import Path

from benchmarks.tables import print_table

COMMAND = (sys.executable, "-m", "experiments")


def measure_commands(folder: Path) -> None:
    rows = [
        [f"`{word}` answers", f"{min(_seconds(word) for _ in range(3)):.2f}"] for word in ("--help", "model")
    ]
    rows.append(["`run` has taken its first steps", f"{min(_until_stepping(folder) for _ in range(3)):.2f}"])
    print_table("Starting, with a warm cache", ["Until", "Seconds"], rows)


def _seconds(*words: str) -> float:
    start = time.perf_counter()
    subprocess.run([*COMMAND, *words], capture_output=True, check=True)
    return time.perf_counter() - start


def _until_stepping(folder: Path) -> float:
    """The first progress line that names a phase follows the first stretch of steps."""
    start = time.perf_counter()
    words = [*COMMAND, "run", "--out", str(folder / "start"), "--overwrite"]
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        next(line for line in process.stderr or () if "spin-up" in line)
        seconds = time.perf_counter() - start
        process.kill()
    return seconds
