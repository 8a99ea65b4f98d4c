"""What a batch asks of a card, counted at the driver.

    python -m tests.cuda_stand_in.counts WORK.pickle

The file holds `count`'s arguments, and the counts are printed as JSON.
"""

import json
import os
import pickle
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from dem.engines import start_engine
from dem.engines.interface import Stretch
from tests.cuda_stand_in import HERE, environment, events

STEPPING = ("step_", "several_steps_")


def counted(*work):
    """`count`, in a new process that finds the stand-in."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "work").write_bytes(pickle.dumps(work))
        command = [sys.executable, "-m", "tests.cuda_stand_in.counts", Path(folder, "work")]
        variables = environment(log=Path(folder, "log"))
        done = subprocess.run(command, env=variables, cwd=HERE.parents[1], stdout=subprocess.PIPE, check=True)
    return json.loads(done.stdout)


def count(engine, system, state, controls, steps, cases=1):
    """Start an engine, take one stretch, and then every case's state. Sums are over the stretch."""
    log = os.environ["CUDA_STAND_IN_LOG"]
    solver = start_engine([system] * cases, [state] * cases, engine, 1)
    started, builds = len(events(log)), solver.list_builds
    solver.advance([Stretch(steps, controls)] * cases)
    stepped = len(events(log))
    for case in range(cases):
        solver.state(case)
    everything = events(log)

    stretch = everything[started:stepped]
    kinds = Counter(event.kind for event in stretch)
    launches = [event for event in stretch if event.kind == "launch"]
    stepping = [event for event in launches if event.kernel.startswith(STEPPING)]
    ours = [
        event for event in everything if event.kind == "launch" and not event.kernel.startswith("runtime")
    ]
    passes = sorted({event.kernel for event in ours if event.kernel.startswith(STEPPING[0])})
    return {
        "kernels_a_step": len(passes),
        "steps_dispatched": len(stepping) // len(passes),
        "list_builds": solver.list_builds - builds,
        "launches": len(launches),
        "allocations": kinds["allocate"],
        "uploads": kinds["upload"],
        "downloads": kinds["download"],
        "checkpoint_downloads": sum(event.kind == "download" for event in everything[stepped:]),
        "longest_in_a_step": max(event.longest for event in stepping),
        "longest": max(event.longest for event in ours),
        "threads": [next(event.size for event in ours if event.kernel == name) for name in passes],
        "step_ptx": next(str(file) for file in _modules(everything) if f" {passes[0]}(" in file.read_text()),
        **{
            name: sum(getattr(event, name) for event in launches)
            for name in ("bytes_moved", "doubles", "slow_doubles")
        },
    }


def _modules(logged):
    folder = Path(os.environ["CUDA_STAND_IN"])
    return [(folder / event.kernel).with_suffix(".ptx") for event in logged if event.kind == "load"]


if __name__ == "__main__":
    work = pickle.loads(Path(sys.argv[1]).read_bytes())
    print(json.dumps(count(*work) if "CUDA_STAND_IN_LOG" in os.environ else counted(*work)))
