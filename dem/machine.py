"""What this process may use of the machine, under affinity masks, cgroups and Slurm."""

import os
import sys
from pathlib import Path

import psutil

_CGROUP_ROOT = Path("/sys/fs/cgroup")


def usable_threads() -> int:
    """The fewest of: the affinity mask's CPUs, the cgroup's CPU quota, and Slurm's CPUs per task."""
    limits = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    for quota, period in _cgroup_values("cpu.max"):
        if quota.isdigit():
            limits.append(int(quota) // int(period))
    if (granted := os.environ.get("SLURM_CPUS_PER_TASK", "")).isdigit():
        limits.append(int(granted))
    return max(1, min(limits))


def free_memory() -> int:
    """Bytes that can still be had."""
    limits = [int(limit) for (limit,) in _cgroup_values("memory.max") if limit.isdigit()]
    held = psutil.Process().memory_info().rss
    return int(min([psutil.virtual_memory().available, *(limit - held for limit in limits)]))


def has_gpu() -> bool:
    """Whether a GPU may be present; lets `auto` skip Taichi's slow import on machines with none."""
    if sys.platform != "linux":
        return sys.platform == "win32"
    return any(any(Path("/dev").glob(pattern)) for pattern in ("nvidia[0-9]*", "dri/renderD*", "dxg"))


def _cgroup_values(name: str) -> list[list[str]]:
    """The words of a cgroup v2 file, from this process's group and each group above it."""
    try:
        lines = Path("/proc/self/cgroup").read_text().splitlines()
        groups = [Path(line[3:].lstrip("/")) for line in lines if line.startswith("0::")]
        files = [_CGROUP_ROOT / level / name for group in groups for level in (group, *group.parents)]
        return [file.read_text().split() for file in files if file.exists()]
    except OSError:
        return []
