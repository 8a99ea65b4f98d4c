"""The whole default command, with its pictures, in turns against another checkout of clutch-dem."""

import json
import os
import statistics
import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

from benchmarks.tables import print_table

HERE = Path(__file__).parents[2]
ROUNDS, SEEDS = 5, range(1, 13)
AGREEMENT = 0.015


def measure(other: Path, folder: Path) -> bool:
    """Prints the times, and the torques over the seeds; returns whether their means agree."""
    checkouts, cpus = (HERE, other.absolute()), sorted(os.sched_getaffinity(0))
    for checkout in checkouts:
        _run(checkout, folder, cpus)  # Warms the caches.
    rows = []
    for allowed in (cpus, cpus[:1]) if len(cpus) > 1 else (cpus,):
        turns = [[_seconds(checkout, folder, allowed) for checkout in checkouts] for _ in range(ROUNDS)]
        ours, theirs = map(statistics.median, zip(*turns, strict=True))
        rows.append([str(len(allowed)), f"{ours:.1f}", f"{theirs:.1f}", f"{theirs / ours:.2f}"])
    title = f"`clutch-dem run` with its pictures, medians of {ROUNDS} turns"
    print_table(title, ["Cores", "Seconds here", f"Seconds in {other.name}", "Times sooner"], rows)
    return _compare_torques(checkouts, folder, cpus)


def _compare_torques(checkouts: Sequence[Path], folder: Path, cpus: list[int]) -> bool:
    rows, means = [], []
    for checkout, name in zip(checkouts, ("here", checkouts[1].name), strict=True):
        settings = ([f"solver.seed={seed}", "output.frames_per_revolution=0"] for seed in SEEDS)
        summaries = [json.loads(_run(checkout, folder, cpus, each)) for each in settings]
        torques = [summary["torque_nm"]["total"] for summary in summaries]
        length = statistics.fmean(summary["revolutions"] for summary in summaries)
        means.append(statistics.fmean(torques))
        rows.append([name, f"{length:.1f}", f"{means[-1]:.3f}", f"{statistics.stdev(torques):.3f}"])
    gap = means[0] / means[1] - 1
    header = ["Checkout", "Revolutions", "Mean torque, N m", "Standard deviation"]
    print_table(f"Over {len(SEEDS)} seeds the means differ by {gap:+.2%}", header, rows)
    return abs(gap) <= AGREEMENT


def _seconds(checkout: Path, folder: Path, cpus: list[int]) -> float:
    start = time.perf_counter()
    _run(checkout, folder, cpus)
    seconds = time.perf_counter() - start
    if len(list((folder / "whole").glob("*.png"))) < 2:
        sys.exit(f"the run in {checkout} left out a picture: see `clutch-dem doctor`")
    return seconds


def _run(checkout: Path, folder: Path, cpus: list[int], settings: Sequence[str] = ()) -> bytes:
    command = [sys.executable, "-P", "-m", "experiments", "run", "--json"]
    command += ["--out", str(folder / "whole"), "--overwrite", *(f"--set={each}" for each in settings)]
    return subprocess.run(
        command,
        env={**os.environ, "PYTHONPATH": str(checkout)},
        preexec_fn=lambda: os.sched_setaffinity(0, cpus),
        capture_output=True,
        check=True,
    ).stdout
