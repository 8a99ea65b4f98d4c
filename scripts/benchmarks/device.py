"""What the CUDA engines ask of a card, counted on the stand-in for its driver, and the speed that bounds."""

import json
import math
import pickle
import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.beds import Bed, our_torque, settled_bed
from benchmarks.tables import print_table

ROOT = Path(__file__).parents[2]
STEPS = 256
AGREEMENT = 1e-3
SLOW_COST = 8
"""Assumed: the f64 instructions that a card makes of a root or a division."""
PASSES = ("Contacts", "Shafts", "Balls")
COUNTS = {
    "Kernels a step": "kernels_a_step",
    f"Steps dispatched to take {STEPS}": "steps_dispatched",
    "List builds": "list_builds",
    "Most accesses by a thread, in a step": "longest_in_a_step",
    "The same, in any kernel": "longest",
    "Allocations": "allocations",
    "Downloads": "downloads",
    "Downloads for a checkpoint of every case": "checkpoint_downloads",
}


class Card(NamedTuple):
    architecture: str
    bytes_per_s: float
    f64_flops: float  # a fused multiply-add counts as two


# NVIDIA's specifications; docs/gpu.md says where they were read.
CARDS = {"A100 40 GB": Card("sm_80", 1555e9, 9.7e12), "RTX 4090": Card("sm_89", 1008e9, 1.29e12)}


def measure(folder: Path) -> bool:
    """Returns whether mixed precision gives the torque that double precision does."""
    bed = settled_bed(6, folder / "6mm")
    single = {engine: _counts(bed, engine, 1, folder) for engine in ("cuda", "cuda-mixed")}
    columns = {"One case": single["cuda"], "Four cases": _counts(bed, "cuda", 4, folder)}
    rows = [[label, *(f"{own[key]:,}" for own in columns.values())] for label, key in COUNTS.items()]
    print_table(f"At the driver, for {STEPS} steps of the default bed", ["", *columns], rows)

    costs = [_costs(counts, bed.balls * STEPS) for counts in single.values()]
    rows = [[label, *(own[label] for own in costs)] for label in costs[0]]
    print_table(
        "A ball-step's work, and bounds in million ball-steps a second, not measured", ["", *single], rows
    )

    steps = round(2 * math.pi / (bed.state.frame.rotor_speed * bed.controls.dt))
    torques = {engine: our_torque(bed, engine, steps) for engine in ("cpu", "cpu-mixed")}
    print_table("Torque over a revolution, N m", list(torques), [[f"{own:.5f}" for own in torques.values()]])
    return math.isclose(*torques.values(), rel_tol=AGREEMENT)


def _counts(bed: Bed, engine: str, cases: int, folder: Path) -> dict[str, Any]:
    work = folder / "work.pickle"
    work.write_bytes(pickle.dumps((engine, bed.system, bed.state, bed.controls, STEPS, cases)))
    command = [sys.executable, "-m", "tests.cuda_stand_in.counts", str(work)]
    return json.loads(subprocess.run(command, cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout)


def _costs(counts: dict[str, Any], ball_steps: int) -> dict[str, str]:
    moved, doubles, slow = (counts[key] / ball_steps for key in ("bytes_moved", "doubles", "slow_doubles"))
    rows = {
        "Bytes": f"{moved:,.0f}",
        "f64 instructions": f"{doubles:,.0f}",
        "Roots and divisions": f"{slow:.0f}",
    }
    for name, card in CARDS.items():
        rows[f"{name}: bound by memory"] = f"{card.bytes_per_s / moved / 1e6:,.0f}"
        rows[f"{name}: bound by f64"] = (
            f"{card.f64_flops / 2 / (doubles + (SLOW_COST - 1) * slow) / 1e6:,.0f}"
        )
        rows[f"{name}: registers (spilled bytes) for {', '.join(PASSES).lower()}"] = _registers(
            counts["step_ptx"], card
        )
    return rows


def _registers(ptx: str, card: Card) -> str:
    wheel = find_spec("nvidia") and find_spec("nvidia.cuda_nvcc")
    folders = wheel.submodule_search_locations or () if wheel else ()
    ptxas = next((Path(folder, "bin", "ptxas") for folder in folders), None) or shutil.which("ptxas")
    if not ptxas:
        return "needs `pip install nvidia-cuda-nvcc-cu12`"
    command = [str(ptxas), "--verbose", f"--gpu-name={card.architecture}", "--output-file=/dev/null", ptx]
    said = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    found = re.findall(
        r"properties for (step_\w+).*?(\d+) bytes spill stores.*?Used (\d+) registers", said, re.S
    )
    return ", ".join(f"{registers} ({spilled})" for _, spilled, registers in sorted(found))
