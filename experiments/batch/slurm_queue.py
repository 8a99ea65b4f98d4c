"""Which array task each case was given to, and whether that task is still with Slurm."""

import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from experiments.batch.status import Status
from experiments.results.storage import reading_json, write_json

LOGS = "slurm"
SQUEUE_TIMEOUT_S = 30


def record_submission(out: Path, job_name: str, cases_by_task: Mapping[str, Sequence[str]]) -> None:
    array = next(iter(cases_by_task)).partition("_")[0]
    write_json(out / LOGS / f"array-{array}.json", "array", {"job_name": job_name, "tasks": cases_by_task})


def submitted(out: Path) -> tuple[set[str], dict[str, str]]:
    """The names of the folder's jobs, and the latest array task of each case."""
    job_names, task_of = set(), {}
    for path in sorted((out / LOGS).glob("array-*.json"), key=lambda path: path.stat().st_mtime_ns):
        with reading_json(path, "array") as array:
            job_names.add(array["job_name"])
            task_of.update({case: task for task, cases in array["tasks"].items() for case in cases})
    return job_names, task_of


def live_tasks(job_names: set[str]) -> set[str] | None:
    """The tasks that are pending or running; None if Slurm does not answer. Not every cluster has sacct."""
    if not job_names:
        return set()
    command = ["squeue", "--all", "--array", "--noheader", "--format=%i", f"--name={','.join(job_names)}"]
    try:
        answer = subprocess.run(command, capture_output=True, text=True, check=True, timeout=SQUEUE_TIMEOUT_S)
    except (OSError, subprocess.SubprocessError):
        return None
    return set(answer.stdout.split())


def with_queue(out: Path, statuses: dict[str, Status]) -> dict[str, Status]:
    """The statuses by case name, with what Slurm knows of those that are neither running nor over."""
    idle = [name for name, status in statuses.items() if status.state in ("waiting", "stopped")]
    job_names, task_of = submitted(out) if idle else (set(), {})
    idle = [name for name in idle if name in task_of]
    if not idle or (live := live_tasks(job_names)) is None:
        return statuses

    def status(task: str) -> Status:
        if task in live:
            return Status("queued", f"Slurm task {task}")
        return Status("stopped", f"Slurm task {task} ended first: see {out / LOGS / task}_0_log.out")

    return statuses | {name: status(task_of[name]) for name in idle}
