"""Submitting a job array, what each of its tasks does, and waiting for it."""

import hashlib
import shlex
import shutil
import signal
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dem import PHYSICS_VERSION
from dem.engines import GPU_ENGINES, resolve_engine
from dem.errors import InputError, SimulationError
from experiments.batch.gathering import Sweep
from experiments.batch.local import BYTES_PER_WORKER, launches, run_locally
from experiments.batch.plan import Plan
from experiments.batch.slurm.settings import SlurmSettings
from experiments.batch.slurm_queue import LOGS, live_tasks, record_submission, submitted
from experiments.batch.task import Task, has_ended, is_settled
from experiments.running.job import BYTES_PER_BALL
from experiments.running.progress import Progress, shown_progress
from experiments.running.signals import Interrupted, deferring_signals

SHORTEST_POLL_S, LONGEST_POLL_S = 1.0, 60.0
SILENT_POLLS = 10


@dataclass(frozen=True)
class ArrayTask:
    """A share of the sweep, which the local executor runs on whatever Slurm has granted."""

    tasks: list[Task]
    out: Path
    engine: str
    jobs: int | None
    threads: int | None
    physics: int = PHYSICS_VERSION

    def __call__(self) -> None:
        from submitit.slurm.slurm import SlurmJobEnvironment

        if self.physics != PHYSICS_VERSION:
            raise SimulationError("clutch-dem's physics changed while this job was queued: submit it again")
        todo = [task for task in self.tasks if not is_settled(task.folder)]
        try:
            with shown_progress() as progress:
                run_locally(todo, resolve_engine(self.engine), self.jobs, self.threads, progress)
        except Interrupted as stop:
            print(stop, file=sys.stderr, flush=True)
            if signal.Signals(stop.signal_number).name == f"SIG{SlurmJobEnvironment.USR_SIG}":
                signal.raise_signal(stop.signal_number)  # The checkpoints are written: submitit may requeue.
            sys.exit(128 + stop.signal_number)
        plan = Plan.load(self.out)
        if all(has_ended(plan.folder_of(case)) for case in plan.cases):
            Sweep(plan).gather()

    def checkpoint(self) -> Any:
        """submitit requeues only what has this method. The state is in the run folders already."""
        from submitit.helpers import DelayedSubmission

        return DelayedSubmission(self)


def check_submission(settings: SlurmSettings, todo: Sequence[Task], out: Path, engine: str) -> None:
    if absent := [name for name in ("sbatch", "squeue", "srun") if not shutil.which(name)]:
        raise InputError(f"--slurm: {absent[0]} was not found; run this on the cluster, or leave --slurm out")
    if set(str(out.resolve())) & set("%\\'\n"):
        raise InputError(
            f"--out {out.resolve()}: Slurm cannot log to a path with %, \\ or ' in it; choose another"
        )
    if engine in GPU_ENGINES and not settings.has_gpu:
        raise InputError(f"--engine {engine} needs a GPU: set gpus = 1 in the Slurm settings")
    balls = max((task.balls for task in todo), default=0)
    needed = (BYTES_PER_WORKER + balls * BYTES_PER_BALL) / 2**30
    if settings.memory_gb and settings.memory_gb < needed:
        raise InputError(
            f"memory_gb = {settings.memory_gb:g}: a case of {balls:,} balls needs about {needed:.2g}"
        )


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

    job_names, task_of = submitted(out)
    live = live_tasks(job_names) if todo else set()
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
    executor = submitit.SlurmExecutor(out / LOGS, max_num_timeout=settings.requeues, python=python)
    parameters = settings.submitit_parameters()
    job_name = parameters["additional_parameters"].pop("job-name", job_name)
    executor.update_parameters(job_name=job_name, **parameters)
    try:
        with deferring_signals():  # An array that Slurm has taken must be recorded.
            queued = executor.submit_array([ArrayTask(share, out, engine, jobs, threads) for share in shares])
            names = ([task.folder.name for task in share] for share in shares)
            record_submission(out, job_name, dict(zip((job.job_id for job in queued), names, strict=True)))
    except submitit.core.utils.FailedJobError as error:
        said = [line for line in str(error).splitlines() if line.strip()]
        raise InputError(f"Slurm refused the array; check the Slurm settings: {'; '.join(said)}") from None


def wait_for(out: Path, todo: Sequence[Task], progress: Progress) -> None:
    """Until these cases' tasks have left the queue. Slurm is asked less often as time goes on."""
    job_names, task_of = submitted(out)
    mine = {task_of[task.folder.name] for task in todo}
    arrays = " ".join(sorted({task.partition("_")[0] for task in mine}))
    left, unanswered, start = list(todo), 0, time.monotonic()
    with deferring_signals() as stop:
        while mine:
            live = live_tasks(job_names)
            unanswered = unanswered + 1 if live is None else 0
            if unanswered == SILENT_POLLS and not stop:
                raise SimulationError(
                    f"squeue does not answer; Slurm job {arrays} may go on: see `clutch-dem status`"
                )
            mine = mine if live is None else mine & live
            left = [task for task in left if not has_ended(task.folder)]
            ended = len(todo) - len(left)
            progress(f"{ended:,} of {len(todo):,} cases, Slurm job {arrays}", ended / len(todo))
            now = time.monotonic()
            wake = now + min(max((now - start) / 10, SHORTEST_POLL_S), LONGEST_POLL_S)
            while mine and not stop and time.monotonic() < wake:
                time.sleep(0.1)
            if stop:
                raise Interrupted(stop.signal_number, f"the array goes on; `scancel {arrays}` stops it too")
