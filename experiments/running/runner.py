"""Drives a batch of jobs through one engine."""

import shlex
import time
from collections.abc import Sequence
from contextlib import nullcontext
from typing import TypeAlias

from dem.engines import start_engine
from dem.engines.interface import Engine, Stretch
from dem.errors import SimulationError
from dem.physics.shafts import Controls
from experiments.results.result import Result
from experiments.running.job import Job
from experiments.running.progress import Progress, silent
from experiments.running.signals import Interrupted, StopRequest, deferring_signals

Outcomes: TypeAlias = dict[Job, Result | SimulationError]

WAITING_SHARE = 0.25
"""An engine is loaded afresh once this share of its unfinished jobs has begun again and waits for it."""
_IDLE = Stretch(0, Controls(dt=1.0))


def run_jobs(
    jobs: Sequence[Job],
    engine: str = "auto",
    threads: int | None = None,
    progress: Progress = silent,
    stop: StopRequest | None = None,
) -> list[Result | SimulationError]:
    """Run every job to its end. One that fails gives its error and stops no other.

    After a signal (or `stop`, for a caller that handles signals itself) the stretch under way is completed,
    every unfinished job is checkpointed, and Interrupted is raised.
    """
    outcomes: Outcomes = {}
    unfinished, stopped = list(jobs), False
    with deferring_signals() if stop is None else nullcontext(stop) as stop:
        progress("compiling", 0.0)
        while unfinished and not stopped:
            stopped = _drive(unfinished, engine, threads, outcomes, progress, stop)
            unfinished = [job for job in jobs if job not in outcomes]
    if stop:
        folder = shlex.quote(str((unfinished or jobs)[0].folder))
        raise Interrupted(stop.signal_number, f"continue with `clutch-dem resume {folder}`")
    return [outcomes[job] for job in jobs]


def _drive(
    jobs: list[Job],
    engine: str,
    threads: int | None,
    outcomes: Outcomes,
    progress: Progress,
    stop: StopRequest,
) -> bool:
    """Load an engine and step it until the jobs end or need it loaded afresh. True if they were stopped."""
    solver = start_engine(
        [job.rig.system for job in jobs], [job.take_first_state() for job in jobs], engine, threads
    )
    total = len(outcomes) + len(jobs)
    while unfinished := [job for job in jobs if job not in outcomes]:
        running = {index: job for index, job in enumerate(jobs) if not (job in outcomes or job.is_waiting)}
        stopping = bool(stop)
        # Before the rigs are asked for more: asking moves them on, and a resumed run asks again.
        for index, job in running.items():
            if stopping or job.checkpoint_is_due():
                job.save_checkpoint(solver.state(index), solver.name)
        if stopping:
            return True
        if len(running) <= (1 - WAITING_SHARE) * len(unfinished):
            for index, job in running.items():
                job.wait_in(solver.state(index))
            break
        stretches = [_IDLE] * len(jobs)
        for index, job in running.items():
            try:
                if (stretch := job.rig.next_stretch()) is not None:
                    _observe(job, solver, index, stretch)
                    stretches[index] = stretch
                elif result := job.finish(solver.state(index), solver.name):
                    outcomes[job] = result
            except SimulationError as error:
                outcomes[job] = error
        outcomes.update(_advance(jobs, solver, stretches))
        if going := [job for job in unfinished if job not in outcomes]:
            progress(going[0].activity, (len(outcomes) + sum(job.fraction_done() for job in going)) / total)
    return False


def _observe(job: Job, solver: Engine, index: int, stretch: Stretch) -> None:
    if not job.rig.series.samples:
        job.note_start(solver.state(index), stretch.controls)
    if job.frame_is_due():
        job.save_frame(solver.state(index), stretch)
    job.rig.watch(lambda: solver.state(index))


def _advance(jobs: Sequence[Job], solver: Engine, stretches: list[Stretch]) -> Outcomes:
    """Take the stretches and record them. Returns the jobs that failed."""
    work = [stretch.steps * len(job.rig.system.radius) for job, stretch in zip(jobs, stretches, strict=True)]
    if not any(work):
        return {}
    start = time.perf_counter()
    tallies = solver.advance(stretches)
    seconds = time.perf_counter() - start
    failures: Outcomes = {}
    for job, stretch, tally, share in zip(jobs, stretches, tallies, work, strict=True):
        try:
            if share:
                job.record(stretch, tally, seconds * share / sum(work), solver.name)
        except SimulationError as error:
            failures[job] = error
    return failures
