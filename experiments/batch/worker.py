"""A worker process. It reads launches from standard input and answers each on standard output.

It is a plain subprocess: unlike a spawned pool's, it does not import the caller's script again, and its death
is known to belong to the cases that it was given.
"""

import os
import pickle
import queue
import signal
import threading
import traceback
from contextlib import ExitStack, suppress
from typing import TYPE_CHECKING, Any

from experiments.results.failure import FAILURE, Failure, record_failure
from experiments.signals import Interrupted, StopRequest, deferring_signals

if TYPE_CHECKING:
    from experiments.batch.task import Task


def run_launch(tasks: list["Task"], engine: str, threads: int, stop: StopRequest) -> list["Task"]:
    """Run the tasks together on one engine, recording failures. Returns those that another process holds."""
    from experiments.batch.task import is_settled
    from experiments.job import Job, save_request
    from experiments.progress import to_each
    from experiments.results.folder import CHECKPOINT, RESULT
    from experiments.results.lock import FolderBusy, holding
    from experiments.runner import run_jobs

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
                job.rig.case = task.case  # Its [output] may have changed since the checkpoint.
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
    from dem.errors import InputError, SimulationError
    from experiments.results.storage import is_disk_full

    if is_disk_full(error):
        raise error  # No fault of the case, and every other would meet it too.
    if isinstance(error, InputError | SimulationError):
        return Failure(str(error), final)
    traceback.print_exception(error)
    return Failure(f"{type(error).__name__}: {error}", final=False)


def _listen(launches: "queue.SimpleQueue[Any]", stop: StopRequest) -> None:
    """The end of the input means stop: the sweep has asked for it, or has been killed."""
    with suppress(EOFError, pickle.UnpicklingError), os.fdopen(os.dup(0), "rb") as orders:
        while True:
            launches.put(pickle.load(orders))
    stop.make(signal.SIGTERM)
    launches.put(None)


def main() -> None:
    answers = os.fdopen(os.dup(1), "wb", buffering=0)
    os.dup2(2, 1)  # Whatever a library prints stays out of the answers.
    launches: queue.SimpleQueue[Any] = queue.SimpleQueue()
    with deferring_signals() as stop, suppress(BrokenPipeError, KeyboardInterrupt):
        threading.Thread(target=_listen, args=(launches, stop), daemon=True).start()
        for tasks, engine, threads in iter(launches.get, None):
            try:
                answer: Any = run_launch(tasks, engine, threads, stop)
            except (Interrupted, OSError) as error:
                answer = error
            answers.write(pickle.dumps(answer))


if __name__ == "__main__":
    main()
