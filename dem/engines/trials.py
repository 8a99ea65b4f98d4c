"""Trials of the engines, each in a process of its own so that a bad driver ends nothing else."""

import hashlib
import json
import shutil
import subprocess
import sys
import time
import uuid
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

from dem.caches import writable_cache
from dem.machine import processor_name

TOLERANCE = 1e-8
LONGEST_TRIAL_S = 900
FAILURE_KEPT_S = 24 * 3600
_DEM = Path(__file__).parents[1]
_RUN = """
import json, sys
sys.path.insert(0, sys.argv[1])
from dem.trial import trial
print("\\ntrial", json.dumps(trial(sys.argv[2], int(sys.argv[3]), int(sys.argv[4]))))
"""


class Trial(NamedTuple):
    error: float = 1.0  # relative: the larger of that from Hertz's load and that from Numba's velocities
    ball_steps_per_s: float = 0.0
    numba_ball_steps_per_s: float = 0.0
    failure: str = ""  # why the trial did not finish

    @property
    def fault(self) -> str:
        """What is wrong with the engine; empty if nothing is."""
        if self.failure:
            return f"failed its trial ({self.failure})"
        return f"gave results that are wrong by {self.error:.1g}" if self.error > TOLERANCE else ""


def run_trial(engine: str, balls: int, threads: int) -> Trial:
    command = [sys.executable, "-P", "-c", _RUN, str(_DEM.parent), engine, str(balls), str(threads)]
    try:
        done = subprocess.run(command, capture_output=True, errors="replace", timeout=LONGEST_TRIAL_S)
    except subprocess.TimeoutExpired:
        return Trial(failure=f"it took over {LONGEST_TRIAL_S // 60} minutes")
    if done.returncode == 0:
        return Trial(*json.loads(done.stdout.rpartition("\ntrial ")[2].splitlines()[0]))
    said = done.stderr.strip().splitlines() if done.returncode > 0 else []
    return Trial(failure=said[-1].split("Error: ", 1)[-1] if said else "it crashed")


def remembered_trial(engine: str, device: str, balls: int, threads: int) -> Trial:
    """Run once for each device, driver, processor and version of the solver. A failure is kept for a day."""
    setting = [engine, device, balls, threads, processor_name(), *map(metadata.version, ("taichi", "numba"))]
    digest = hashlib.sha256(repr(setting).encode())
    for file in sorted(_DEM.rglob("*.py")):
        digest.update(file.read_bytes())
    path = writable_cache("trials") / f"{engine}-{digest.hexdigest()[:16]}.json"
    with suppress(OSError, ValueError, TypeError):
        found = Trial(**json.loads(path.read_bytes()))
        if not found.failure or time.time() - path.stat().st_mtime < FAILURE_KEPT_S:
            return found
    print(f"note: trying {device} against the CPU, once for runs of this size", file=sys.stderr)
    found = run_trial(engine, balls, threads)
    with suppress(OSError):
        draft = path.with_suffix(f".{uuid.uuid4().hex}")
        draft.write_text(json.dumps(found._asdict()))
        draft.replace(path)
    return found


def forget_trials() -> None:
    shutil.rmtree(writable_cache("trials"), ignore_errors=True)
