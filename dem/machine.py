"""What this process may use of the machine, under affinity masks, cgroups and Slurm."""

import math
import os
import platform
import re
import sys
from contextlib import suppress
from pathlib import Path

import psutil

_CGROUP_ROOT = Path("/sys/fs/cgroup")
_OWN_CGROUPS = Path("/proc/self/cgroup")
# What Numba's compiler and the other libraries of a run map once they are loaded, in bytes (measured).
_SOLVER_ADDRESSES, _SOLVER_DATA = 450e6, 220e6


def usable_threads() -> int:
    """The fewest of: the affinity mask's CPUs, the cgroup's CPU quota, and Slurm's CPUs per task."""
    limits = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    quotas, periods = (_cgroup_values("cpu", f"cpu.cfs_{name}_us") for name in ("quota", "period"))
    for quota, period in _cgroup_values("", "cpu.max") + [
        q + p for q, p in zip(quotas, periods, strict=False)
    ]:
        if quota.isdigit():
            limits.append(int(quota) // int(period))
    if (granted := os.environ.get("SLURM_CPUS_PER_TASK", "")).isdigit():
        limits.append(int(granted))
    return max(1, min(limits))


def free_memory() -> int:
    """Bytes that can still be had. Slurm's grant counts, since it may watch a job without any cgroup."""
    stated = _cgroup_values("", "memory.max") + _cgroup_values("memory", "memory.limit_in_bytes")
    limits = [int(limit) for (limit,) in stated if limit.isdigit()] + _slurm_memory()
    held = psutil.Process().memory_info().rss
    return int(min([psutil.virtual_memory().available, *(limit - held for limit in limits)]))


def free_address_space() -> float:
    """Bytes that `ulimit -v` and `ulimit -d` leave once the solver is loaded. Negative if it cannot be."""
    if sys.platform != "linux":  # Others do not enforce these limits.
        return math.inf
    import resource

    held, to_load = psutil.Process().memory_info(), "numba" not in sys.modules
    taken = {
        resource.RLIMIT_AS: held.vms + to_load * _SOLVER_ADDRESSES,
        resource.RLIMIT_DATA: held.data + to_load * _SOLVER_DATA,
    }
    limits = {kind: resource.getrlimit(kind)[0] for kind in taken}
    return min(
        math.inf if limit == resource.RLIM_INFINITY else limit - taken[kind] for kind, limit in limits.items()
    )


def processor_name() -> str:
    with suppress(OSError):
        if named := re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE):
            return named[1]
    return platform.processor() or platform.machine()


def has_gpu() -> bool:
    """Whether a GPU may be present; lets `auto` skip loading Vulkan's drivers on machines with none."""
    if sys.platform != "linux":
        return sys.platform == "win32"
    return any(any(Path("/dev").glob(pattern)) for pattern in ("nvidia[0-9]*", "dri/renderD*", "dxg"))


def _slurm_memory() -> list[int]:
    """The job's bytes on this node, if it has a limit. Slurm gives them in MiB, and 0 for the whole node."""
    per_node, per_cpu, cpus = (
        int(value) if (value := os.environ.get(f"SLURM_{name}", "")).isdigit() else 0
        for name in ("MEM_PER_NODE", "MEM_PER_CPU", "CPUS_ON_NODE")
    )
    return [granted * 2**20] if (granted := per_node or per_cpu * cpus) else []


def _cgroup_values(controller: str, name: str) -> list[list[str]]:
    """The words of a file in this process's group and each group above it. Version 2's controller is ""."""
    try:
        entries = [line.split(":", 2) for line in _OWN_CGROUPS.read_text().splitlines()]
        groups = [Path(path.lstrip("/")) for _, names, path in entries if controller in names.split(",")]
        levels = [level for group in groups for level in (group, *group.parents)]
        files = [_CGROUP_ROOT / controller / level / name for level in levels]
        return [file.read_text().split() for file in files if file.exists()]
    except OSError:
        return []
