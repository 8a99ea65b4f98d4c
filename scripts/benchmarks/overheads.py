"""What is paid besides the steps: starting a command, and talking to a GPU."""

import subprocess
import sys
import time
from pathlib import Path

from benchmarks.beds import settled_bed
from benchmarks.tables import print_table
from dem.engines.interface import Stretch
from dem.engines.taichi_engine.engine import TaichiEngine

COMMAND = (sys.executable, "-m", "experiments")
COUNTED_STEPS = 1000


def measure_commands(folder: Path) -> None:
    rows = [
        [f"`{word}` answers", f"{min(_seconds(word) for _ in range(3)):.2f}"] for word in ("--help", "model")
    ]
    rows.append(["`run` has taken its first steps", f"{min(_until_stepping(folder) for _ in range(3)):.2f}"])
    print_table("Starting, with a warm cache", ["Until", "Seconds"], rows)


def count_device_calls(engine: str, folder: Path) -> None:
    bed, rows = settled_bed(6, folder / "6mm"), []
    for cases in (1, 4):
        device = TaichiEngine([bed.system] * cases, [bed.state] * cases, engine, 1, None)
        device.advance([Stretch(1, bed.controls)] * cases)
        counters = ("launches", "transfers", "list_builds")
        before = [getattr(device, counter) for counter in counters]
        device.advance([Stretch(COUNTED_STEPS, bed.controls)] * cases)
        rows.append(
            [str(cases), *(str(getattr(device, c) - b) for c, b in zip(counters, before, strict=True))]
        )
    header = ["Cases in the batch", "Launches", "Transfers", "List builds"]
    print_table(f"Calls to the device per {COUNTED_STEPS:,} steps on {engine}", header, rows)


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
