"""Time clutch-dem against LIGGGHTS and LAMMPS, and print the tables of docs/performance.md.

Run it on an idle machine. It needs `liggghts` on the PATH, and includes LAMMPS if it finds `lmp`.
"""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks import device, flowing, options, overheads, passes, per_core, scaling, to_torque, whole_run

from dem.engines import GPU_ENGINES, resolve_engine
from dem.errors import InputError
from dem.machine import usable_threads

AGAINST_LIGGGHTS = ("per-core", "no-rolling", "flowing", "to-torque", "options")
PARTS = (*AGAINST_LIGGGHTS, "threads", "sizes", "passes", "device", "commands")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}; by default all")
    parser.add_argument("--gpu", choices=GPU_ENGINES, help="also time this engine")
    parser.add_argument(
        "--against",
        type=Path,
        metavar="CHECKOUT",
        help="in commands, also race the default run of that checkout",
    )
    arguments = parser.parse_args()
    parts = arguments.parts or PARTS
    if unknown := set(parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}")
    if set(AGAINST_LIGGGHTS) & set(parts) and not shutil.which("liggghts"):
        parser.error("liggghts is not on the PATH: install Debian's package of that name")
    if arguments.against and not (arguments.against / "experiments" / "__main__.py").exists():
        parser.error(f"{arguments.against} is not a checkout of clutch-dem")
    if "device" in parts and not shutil.which("gcc"):
        parser.error("the part device needs gcc, to build the stand-in for CUDA's driver")
    if "threads" in parts and usable_threads() < 2:
        parser.error("the part threads needs two CPUs or more")
    try:
        gpus = [resolve_engine(arguments.gpu)] if arguments.gpu else []
    except InputError as absent:
        parser.error(str(absent))

    agreed = True
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        engines = ["numba", "cpu", *gpus]
        if "per-core" in parts:
            agreed &= per_core.measure(engines, folder)
        if "no-rolling" in parts:
            agreed &= per_core.measure_without_rolling(engines, folder)
        if "flowing" in parts:
            agreed &= flowing.measure(engines, folder)
        if "to-torque" in parts:
            agreed &= to_torque.measure(folder)
        if "options" in parts:
            agreed &= options.measure(folder)
        if "threads" in parts:
            scaling.measure_threads(["numba", "cpu"], folder)
        if "sizes" in parts:
            scaling.measure_sizes(folder)
        if "passes" in parts:
            passes.measure(folder)
        if "device" in parts:
            agreed &= device.measure(folder)
        if "commands" in parts:
            overheads.measure_commands(folder)
            if arguments.against:
                agreed &= whole_run.measure(arguments.against, folder)
    if not agreed:
        sys.exit("the solvers' torques disagree, so their speeds cannot be compared")


if __name__ == "__main__":
    main()
