"""Tiny cases, the real command, and bit-for-bit comparison of what it stores."""

import csv
import json
import subprocess
import sys
import time
from pathlib import Path

import h5py

from experiments import load_case

TINY = {
    "balls.diameter_mm": 8,
    "balls.mass_kg": 0.15,
    "drum.radius_mm": 40,
    "drum.width_mm": 18,
    "rotor.hub_radius_mm": 10,
    "rotor.vanes": 3,
    "solver.samples_per_revolution": 4,
    "solver.run_in_revolutions": 0.25,
    "solver.revolutions": 0.5,
    "output.frames_per_revolution": 0,
}
UNSTABLE = {"solver.time_step_scale": 4}
ROOT = Path(__file__).parents[3]


def tiny_case(**settings):
    return load_case(None, TINY | settings)


def write_study(folder, sweep, settings=()):
    base = "\n".join(f"{key} = {json.dumps(value)}" for key, value in (TINY | dict(settings)).items())
    path = folder / "study.toml"
    path.write_text(f"{base}\n[sweep]\n{sweep}\n")
    return path


def command(*words):
    return [sys.executable, "-m", "experiments", *map(str, words)]


def start(*words, **options):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command(*words), **pipes, **options)


def clutch_dem(*words, **options):
    return subprocess.run(command(*words), capture_output=True, text=True, timeout=600, **options)


def wait_until(condition, patience_s=300):
    deadline = time.monotonic() + patience_s
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return found


def stored_bits(path):
    """Every array's bytes, and the summary without the one figure that comes from a clock."""
    bits = {}

    def collect(name, item):
        if isinstance(item, h5py.Dataset):
            bits[name] = (item.shape, item[()].tobytes())

    with h5py.File(path) as file:
        file.visititems(collect)
        bits["summary"] = json.loads(file.attrs.get("summary", "{}")) | {"ball_steps_per_s": None}
    return bits


def table(folder):
    with (folder / "summary.csv").open(newline="", encoding="utf-8") as file:
        return [row | {"ball_steps_per_s": None} for row in csv.DictReader(file)]
