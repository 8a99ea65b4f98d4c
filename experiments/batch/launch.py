"""One launch: the cases that a worker runs together on one engine."""

import sys
import traceback
from contextlib import ExitStack
from typing import Any

from dem.errors import InputError, SimulationError
from experiments.batch.task import Task, is_settled
from experiments.results.failure import FAILURE, Failure, in_plain_words, record_failure
from experiments.results.folder import CHECKPOINT, RESULT
from experiments.results.lock import FolderBusy, holding
from experiments.results.storage import is_disk_full
from experiments.running.job import Job, save_request
from experiments.running.memory import TooLittleMemory
from experiments.running.progress import to_each
from experiments.running.runner import run_jobs
from experiments.running.signals import Interrupted, StopRequest

UNFORESEEN = (
    "it stopped on an unexpected error: the next sweep tries it again, and the details are in the log "
    f"and in the case's {FAILURE}"
)


def run_launch(tasks: list[Task], engine: str, threads: int, stop: StopRequest) -> list[Task]:
    """Run the tasks together on one engine, recording failures. Returns those that another process holds."""

    busy, jobs, locks = [], [], []
    with ExitStack() as held:
        for task in tasks:
            if stop:
                raise Interrupted(stop.signal_number, "")
            task.folder.mkdir(parents=True, exist_ok=True)
            try:
                locks.append(held.enter_context(holding(task.folder, patience_s=0.0)))
            except FolderBusy:
                busy.append(task)
                continue
            if is_settled(task.folder):
                continue
            (task.folder / FAILURE).unlink(missing_ok=True)
            if not (task.folder / CHECKPOINT).exists():
                save_request(task.folder, task.kind, task.case, engine)
            try:
                jobs.append(job := Job.resumed(task.folder))
                job.case = task.case  # Its [output] may have changed since the checkpoint.
            except Exception as error:
                record_failure(task.folder, _failure(error, final=not (task.folder / CHECKPOINT).exists()))
        try:
            outcomes: list[Any] = run_jobs(jobs, engine, threads, to_each(*locks), stop) if jobs else []
        except Exception as error:
            outcomes = [_failure(error, final=False)] * len(jobs)  # The engine's fault, for all one knows.
        for job, outcome in zip(jobs, outcomes, strict=True):
            if not (job.folder / RESULT).exists():
                failure = _failure(outcome, final=True) if isinstance(outcome, Exception) else outcome
                record_failure(job.folder, failure)
    return busy


def _failure(error: Exception, *, final: bool) -> Failure:
    if is_disk_full(error):
        raise error  # No fault of the case, and every other would meet it too.
    if isinstance(error, InputError | SimulationError):
        return Failure(str(error), final and not isinstance(error, TooLittleMemory))
    account = "".join(traceback.format_exception(error))
    print(account, end="", file=sys.stderr)
    is_the_machines = isinstance(error, MemoryError) or (isinstance(error, OSError) and error.errno)
    return Failure(in_plain_words(error) if is_the_machines else UNFORESEEN, final=False, traceback=account)
