"""`doctor`: what this machine can do, checked and timed, as a report that a user can send on."""

import os
import platform
import shutil
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib import metadata
from typing import Any

from dem.caches import home, writable_cache
from dem.engines import DOUBLE_ENGINES, GPU_ENGINES, USUAL_BALLS, check_threads, resolve_engine
from dem.engines.choice import choose
from dem.engines.taichi_engine import backends
from dem.engines.trials import forget_trials, run_trial
from dem.errors import InputError
from dem.machine import free_memory, processor_name, usable_threads
from experiments.case.choices import checked_choice
from experiments.display import Block, Displayed, Table
from experiments.running.progress import Progress, silent
from experiments.view.graphics import NO_OPENGL, try_rendering

LIBRARIES = ("clutch-dem", "numpy", "numba", "taichi", "scipy", "h5py", "vtk", "pyvista", "submitit")
SLURM_PROGRAMS = ("sbatch", "squeue", "srun", "scontrol")
VARIABLES = ("CUDA_VISIBLE_DEVICES", "TI_VISIBLE_DEVICE", "SLURM_CPUS_PER_TASK", "NUMBA_CPU_NAME")


@dataclass(frozen=True)
class Checkup(Displayed):
    summary: dict[str, Any]  # what `--json` prints

    def blocks(self) -> list[Block]:
        found = self.summary
        machine, rendering, slurm = found["machine"], found["rendering"], found["slurm"]
        facts = [
            ("System", f"{machine['system']}, Python {machine['python']}"),
            ("Processor", f"{machine['processor']}; {machine['threads']} usable threads"),
            ("Memory", f"{machine['free_memory_gb']:.1f} GB free"),
            ("Cache", machine["cache"]),
            *((name, repr(value)) for name, value in machine["variables"].items()),
            ("Versions", ", ".join(f"{name} {version}" for name, version in found["versions"].items())),
        ]
        engines = [(name, each["state"], _detail(each)) for name, each in found["engines"].items()]
        drawn = (
            rendering["renderer"]
            and f"{rendering['renderer']}; a first picture in {rendering['seconds']:.1f} s"
        )
        services = [
            ("Auto", ": ".join(filter(None, found["auto"].values()))),
            ("Rendering", drawn or NO_OPENGL),
            ("Slurm", f"not found: {', '.join(slurm['missing'])}" if slurm["missing"] else "present"),
        ]
        title = f"Engines, on a lattice of about {found['balls']:,} balls, with --threads {found['threads']}"
        return [Table(facts), Table(engines, title=title), Table(services)]


def doctor(
    *,
    engines: Sequence[str] | None = None,
    balls: int = USUAL_BALLS,
    threads: int | None = None,
    progress: Progress = silent,
) -> Checkup:
    """Check and time every engine (or those named), rendering and Slurm's presence: `clutch-dem doctor`.

    An engine's `state` is "right", "wrong", "failed" or "absent". `auto` forgets its trials and tries again.
    """
    named = [engines] if isinstance(engines, str) else engines or DOUBLE_ENGINES
    names = [checked_choice("engine", name, DOUBLE_ENGINES) for name in named]
    check_threads(threads)
    if not 50 <= balls <= 1_000_000:
        raise InputError(f"--balls {balls}: give 50 to 1,000,000")
    threads, found = threads or usable_threads(), {}
    for done, name in enumerate(names):
        progress(f"trying {name}", done / (len(names) + 1))
        found[name] = _engine(name, balls, threads)
    progress("drawing", len(names) / (len(names) + 1))
    forget_trials()
    renderer, seconds = try_rendering()
    missing = [name for name in SLURM_PROGRAMS if not shutil.which(name)]
    return Checkup(
        {
            "healthy": all(each["state"] in ("right", "absent") for each in found.values()),
            "machine": _machine(),
            "versions": _versions(),
            "balls": balls,
            "threads": threads,
            "engines": found,
            "auto": choose(balls, threads)._asdict(),
            "rendering": {"renderer": renderer or None, "seconds": seconds},
            "slurm": {"present": not missing, "missing": missing},
        }
    )


def _engine(name: str, balls: int, threads: int) -> dict[str, Any]:
    try:
        resolve_engine(name)
    except InputError as absent:
        return {"state": "absent", "reason": str(absent)}
    devices = [card.name for card in backends.cards(name)] if name in GPU_ENGINES else []
    trial = run_trial(name, balls, threads)
    if trial.failure:
        return {"state": "failed", "reason": trial.failure, "devices": devices}
    return {
        "state": "wrong" if trial.fault else "right",
        "error": trial.error,
        "ball_steps_per_s": trial.ball_steps_per_s,
        "times_numba": trial.ball_steps_per_s / trial.numba_ball_steps_per_s,
        "devices": devices,
    }


def _detail(engine: dict[str, Any]) -> str:
    said = engine.get("reason") or (
        f"error {engine['error']:.0e}, {engine['ball_steps_per_s']:.2g} ball-steps/s, "
        f"{engine['times_numba']:.2g} times numba"
    )
    return "; ".join([said, *engine.get("devices", ())])


def _machine() -> dict[str, Any]:
    """Without the names of the host and the user."""
    cache, own = writable_cache("trials").parent, home()
    return {
        "system": platform.platform(),
        "python": platform.python_version(),
        "processor": processor_name(),
        "threads": usable_threads(),
        "free_memory_gb": free_memory() / 1e9,
        "cache": str("~" / cache.relative_to(own) if own and cache.is_relative_to(own) else cache),
        "variables": {name: os.environ[name] for name in VARIABLES if name in os.environ},
    }


def _versions() -> dict[str, str]:
    versions = {}
    for name in LIBRARIES:
        with suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions
