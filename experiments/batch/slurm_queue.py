"""Which array task each case was given to, and whether that task is still with Slurm."""

import os
import subprocess
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from experiments.batch.status import Status
from experiments.results.storage import reading_json, write_json

LOGS = "slurm"
SLURM_TIMEOUT_S = 30


class QueuedTask(NamedTuple):
    id: str  # such as 1234_5
    user: str
    clusters: str  # as for --clusters; empty for the cluster that the command runs on

    @property
    def array(self) -> str:
        return self.id.partition("_")[0]


def record_submission(
    out: Path, job_name: str, cases_by_task: Mapping[str, Sequence[str]], clusters: str = ""
) -> None:
    array = next(iter(cases_by_task)).partition("_")[0]
    record = {"job_name": job_name, "user": str(os.getuid()), "clusters": clusters, "tasks": cases_by_task}
    write_json(out / LOGS / f"array-{array}.json", "array", record)


def submitted(out: Path) -> dict[str, QueuedTask]:
    """The latest array task of each case."""
    task_of = {}
    for path in sorted((out / LOGS).glob("array-*.json"), key=lambda path: path.stat().st_mtime_ns):
        with reading_json(path, "array") as array:
            whose = array.get("user", str(path.stat().st_uid)), array.get("clusters", "")
            for task, cases in array["tasks"].items():
                task_of.update(dict.fromkeys(cases, QueuedTask(task, *whose)))
    return task_of


def live_tasks(tasks: Iterable[QueuedTask]) -> dict[QueuedTask, str] | None:
    """Those that are pending or running, with Slurm's reason for any wait; None if Slurm does not answer.

    They are found by user and number, as a site may rename jobs. Not every cluster has sacct.
    """
    wanted, live = set(tasks), {}
    for user, clusters in {(task.user, task.clusters) for task in wanted}:
        where = [f"--clusters={clusters}"] if clusters else []
        answer = ask_slurm(
            "squeue", "--all", "--array", "--noheader", "--format=%i|%r", f"--user={user}", *where
        )
        if answer is None:
            return None
        for number, _, reason in (line.strip().partition("|") for line in answer.splitlines()):
            if (task := QueuedTask(number, user, clusters)) in wanted:
                live[task] = reason
    return live


def ask_slurm(*command: str) -> str | None:
    """What a command of Slurm's prints, whatever filters the user's environment sets; None if it fails."""
    filters = ("SQUEUE_", "SCONTROL_", "SLURM_CLUSTERS")
    environment = {name: value for name, value in os.environ.items() if not name.startswith(filters)}
    try:
        return subprocess.check_output(
            command, env=environment, stderr=subprocess.DEVNULL, errors="replace", timeout=SLURM_TIMEOUT_S
        )
    except (OSError, subprocess.SubprocessError):
        return None


def is_held(reason: str) -> bool:
    """Whether a pending task will never start unless someone releases it."""
    return "held" in reason.lower() or "hold" in reason.lower()


def command_for(command: str, tasks: Iterable[QueuedTask]) -> str:
    """The command line that applies `scancel` or `scontrol release` to these tasks' arrays."""
    arrays = {(task.array, task.clusters) for task in tasks}
    clusters = ",".join(sorted({clusters for _, clusters in arrays if clusters}))
    program, *verb = command.split()
    where = [f"--clusters={clusters}"] if clusters else []
    return " ".join([program, *where, *verb, *sorted(array for array, _ in arrays)])


def with_queue(out: Path, statuses: dict[str, Status]) -> dict[str, Status]:
    """The statuses by case name, with what Slurm knows of those that are neither running nor over."""
    idle = [name for name, status in statuses.items() if status.state in ("waiting", "stopped")]
    task_of = submitted(out) if idle else {}
    idle = [name for name in idle if name in task_of]
    if not idle or (live := live_tasks(task_of[name] for name in idle)) is None:
        return statuses

    def status(task: QueuedTask) -> Status:
        if task not in live:
            return Status(
                "stopped", f"Slurm task {task.id} ended first: see {out / LOGS / task.id}_0_log.out"
            )
        if is_held(live[task]):
            release = command_for("scontrol release", [task])
            return Status("stopped", f"Slurm holds task {task.id} ({live[task]}): `{release}` lets it go on")
        return Status("queued", f"Slurm task {task.id}")

    return statuses | {name: status(task_of[name]) for name in idle}
