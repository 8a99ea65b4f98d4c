"""Submitting a job array, and waiting for it."""

import hashlib
import os
import shlex
import shutil
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from dem.engines import GPU_ENGINES
from dem.errors import InputError, SimulationError
from experiments.batch.local import launches
from experiments.batch.slurm.array_task import ArrayTask
from experiments.batch.slurm.needs import check_needs
from experiments.batch.slurm.settings import SlurmSettings
from experiments.batch.slurm_queue import LOGS, command_for, is_held, live_tasks, record_submission, submitted
from experiments.batch.task import Task, has_ended
from experiments.running.progress import Progress
from experiments.running.signals import Interrupted, deferring_signals

SHORTEST_POLL_S, LONGEST_POLL_S = 1.0, 60.0
SILENT_POLLS = 10
NO_LIMIT = 10**9  # on requeues, which each task counts for itself


def check_submission(settings: SlurmSettings, todo: Sequence[Task], out: Path, engine: str) -> None:
    if absent := [name for name in ("sbatch", "squeue", "srun") if not shutil.which(name)]:
        raise InputError(f"--slurm: {absent[0]} was not found; run this on the cluster, or leave --slurm out")
    if set(str(out.resolve())) & set("%\\'\n"):
        raise InputError(
            f"--out {out.resolve()}: Slurm cannot log to a path with %, \\ or ' in it; choose another"
        )
    check_needs(settings, todo, engine)


def deal(settings: SlurmSettings, todo: Sequence[Task], engine: str) -> list[list[Task]]:
    """The cases of each array task: one launch each, or several if the array would be too long."""
    groups = launches(todo, on_gpu=engine in GPU_ENGINES or (engine == "auto" and settings.has_gpu))
    count = min(len(groups), settings.array_size)
    return [[task for group in groups[first::count] for task in group] for first in range(count)]


def submit(
    settings: SlurmSettings,
    todo: Sequence[Task],
    out: Path,
    engine: str,
    jobs: int | None,
    threads: int | None,
) -> None:
    """Submit the cases that no earlier array still holds."""
    import submitit

    task_of = submitted(out)
    live = live_tasks(task_of[task.folder.name] for task in todo if task.folder.name in task_of)
    if live is None:
        raise SimulationError("squeue does not answer, so cases might be submitted twice: try again later")
    shares = deal(settings, [task for task in todo if task_of.get(task.folder.name) not in live], engine)
    if not shares:
        return
    if engine == "auto" and not settings.has_gpu:
        engine = "numba"  # A GPU that the node happens to have was not granted.
    out = out.resolve()
    job_name = f"clutch-dem-{hashlib.sha256(bytes(out)).hexdigest()[:8]}"
    python = shlex.join([sys.executable, "-P"])  # A user's experiments/ in the job's folder is not ours.
    executor = submitit.SlurmExecutor(out / LOGS, max_num_timeout=NO_LIMIT, python=python)
    parameters = settings.submitit_parameters()
    job_name = parameters["additional_parameters"].pop("job-name", job_name)
    executor.update_parameters(job_name=job_name, **parameters)
    array = [ArrayTask(share, out, engine, jobs, threads, requeues=settings.requeues) for share in shares]
    try:
        # An array that Slurm has taken must be recorded.
        with deferring_signals(), _hiding(settings.overriding_variables()), _without_links():
            queued = executor.submit_array(array)
            names = ([task.folder.name for task in share] for share in shares)
            cases_by_task = dict(zip((job.job_id for job in queued), names, strict=True))
            record_submission(out, job_name, cases_by_task, settings.clusters)
    except submitit.core.utils.FailedJobError as error:
        said = [line for line in str(error).splitlines() if line.strip()]
        raise InputError(f"Slurm refused the array; check the Slurm settings: {'; '.join(said)}") from None


@contextmanager
def _hiding(variables: Sequence[str]) -> Iterator[None]:
    hidden = {name: os.environ.pop(name) for name in variables if name in os.environ}
    try:
        yield
    finally:
        os.environ.update(hidden)


@contextmanager
def _without_links() -> Iterator[None]:
    """submitit links to the script that it has just submitted. On SMB that fails, too late to undo."""
    from submitit.core.utils import JobPaths

    paths: Any = JobPaths
    move = paths.move_temporary_file
    paths.move_temporary_file = lambda self, file, name, **_: move(self, file, name)
    try:
        yield
    finally:
        paths.move_temporary_file = move


def wait_for(out: Path, todo: Sequence[Task], progress: Progress) -> None:
    """Until these cases' tasks have left the queue. Slurm is asked less often as time goes on."""
    task_of = submitted(out)
    mine = {task_of[task.folder.name] for task in todo}
    arrays = " ".join(sorted({task.array for task in mine}))
    cancel = command_for("scancel", mine)
    left, unanswered, start = list(todo), 0, time.monotonic()
    with deferring_signals() as stop:
        while mine:
            live = live_tasks(mine)
            unanswered = unanswered + 1 if live is None else 0
            if unanswered == SILENT_POLLS and not stop:
                raise SimulationError(
                    f"squeue does not answer; Slurm job {arrays} may go on: see `clutch-dem status`"
                )
            mine = mine if live is None else set(live)
            held = sum(map(is_held, (live or {}).values()))
            left = [task for task in left if not has_ended(task.folder)]
            ended = len(todo) - len(left)
            note = f"; Slurm holds {held:,} of its tasks" if held else ""
            progress(f"{ended:,} of {len(todo):,} cases, Slurm job {arrays}{note}", ended / len(todo))
            now = time.monotonic()
            wake = now + min(max((now - start) / 10, SHORTEST_POLL_S), LONGEST_POLL_S)
            while mine and not stop and time.monotonic() < wake:
                time.sleep(0.1)
            if stop:
                raise Interrupted(stop.signal_number, f"the array goes on; `{cancel}` stops it too")
