"""Measures the sweep figures of docs/cluster.md. Run it on an idle machine with at least two cores."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from experiments.batch.cases import begin, checked_task
from experiments.batch.study import load_study

LARGE_STUDY = f"""
[sweep]
"balls.mass_kg" = {[round(1 + 0.02 * step, 2) for step in range(100)]}
seeds = 100
"""


def seconds(*words: object) -> float:
    """The whole command's wall-clock time, from Python's start to its exit."""
    start = time.perf_counter()
    subprocess.run([sys.executable, "-m", "experiments", *map(str, words)], check=True, capture_output=True)
    return time.perf_counter() - start


def time_workers(home: Path, cases: int) -> None:
    study = home / "workers.toml"
    study.write_text(f"solver.run_in_revolutions = 6\nsolver.revolutions = 6\n[sweep]\nseeds = {cases}\n")
    one, two = (seconds("sweep", study, "--out", home / f"jobs-{n}", "--jobs", n) for n in (1, 2))
    print(f"{cases} default cases: one worker {one:.1f} s, two {two:.1f} s, {one / two:.2f} times faster")


def time_large_study(home: Path, result: Path) -> None:
    """Every case is then given a link to one real result, so that nothing has to be simulated."""
    path, out = home / "large.toml", home / "large"
    path.write_text(LARGE_STUDY)
    study = load_study(path)
    print(f"{len(study.points):,} cases: --dry-run {seconds('sweep', path, '--out', out, '--dry-run'):.1f} s")
    tasks = [checked_task(study.kind, study.case(point), out) for point in study.points]
    begin(tasks, [], out, study.swept)
    for task in tasks:
        task.folder.mkdir(parents=True)
        os.link(result, task.folder / result.name)
    print(f"done: status {seconds('status', out):.1f} s, --gather {seconds('status', out, '--gather'):.1f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("figure", choices=("workers", "large"))
    parser.add_argument("--cases", type=int, default=2, help="for workers; an even number")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        home = Path(name)
        warm_up = "balls.mass_kg = 0.2\nsolver.run_in_revolutions = 0\nsolver.revolutions = 0.1\n"
        (home / "warm.toml").write_text(f"{warm_up}[sweep]\nseeds = 1\n")
        seconds("sweep", home / "warm.toml", "--out", home / "warm")  # Fills the compiler's cache.
        if arguments.figure == "workers":
            time_workers(home, arguments.cases)
        else:
            time_large_study(home, next(home.glob("warm/cases/*/result.h5")))


if __name__ == "__main__":
    main()
