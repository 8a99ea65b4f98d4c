"""Drives a batch of jobs through one engine."""

import shlex
import time
from collections.abc import Sequence
from contextlib import nullcontext

from dem.engines import start_engine
from dem.engines.interface import Engine, Stretch
from dem.errors import SimulationError
from dem.guards import check_stretch
from dem.physics.shafts import Controls
from experiments.results.result import Result
from experiments.running.job import Job
from experiments.running.progress import Progress, silent
from experiments.running.signals import Interrupted, StopRequest, deferring_signals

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
    outcomes: dict[int, Result | SimulationError] = {}
    with deferring_signals() if stop is None else nullcontext(stop) as stop:
        progress("compiling", 0.0)
        solver = start_engine(
            [job.rig.system for job in jobs], [job.take_first_state() for job in jobs], engine, threads
        )
        while running := {index: job for index, job in enumerate(jobs) if index not in outcomes}:
            stopping = bool(stop)
            # Before the rigs are asked for more: asking moves them on, and a resumed run asks again.
            for index, job in running.items():
                if stopping or job.checkpoint_is_due():
                    job.save_checkpoint(solver.state(index), solver.name)
            if stopping:
                break
            stretches = [_IDLE] * len(jobs)
            for index, job in running.items():
                try:
                    if (stretch := job.rig.next_stretch()) is None:
                        outcomes[index] = job.finish(solver.state(index), solver.name)
                    else:
                        _observe(job, solver, index, stretch)
                        stretches[index] = stretch
                except SimulationError as error:
                    outcomes[index] = error
            outcomes.update(_advance(jobs, solver, stretches))
            if rigs := [job.rig for index, job in running.items() if index not in outcomes]:
                progress(
                    rigs[0].phase, (len(outcomes) + sum(rig.fraction_done() for rig in rigs)) / len(jobs)
                )
    if stop:
        folder = next(iter(running.values()), jobs[0]).folder
        raise Interrupted(stop.signal_number, f"continue with `clutch-dem resume {shlex.quote(str(folder))}`")
    return [outcomes[index] for index in range(len(jobs))]


def _observe(job: Job, solver: Engine, index: int, stretch: Stretch) -> None:
    if not job.rig.series.samples:
        job.note_start(solver.state(index), stretch.controls)
    if job.frame_is_due():
        job.save_frame(solver.state(index), stretch)


def _advance(jobs: Sequence[Job], solver: Engine, stretches: list[Stretch]) -> dict[int, SimulationError]:
    """Take the stretches and record them. Returns the jobs that failed."""
    work = [stretch.steps * len(job.rig.system.radius) for job, stretch in zip(jobs, stretches, strict=True)]
    if not any(work):
        return {}
    start = time.perf_counter()
    tallies = solver.advance(stretches)
    seconds = time.perf_counter() - start
    failures = {}
    for index, (job, stretch, tally) in enumerate(zip(jobs, stretches, tallies, strict=True)):
        if not stretch.steps:
            continue
        try:
            check_stretch(job.rig.system, stretch, tally)
        except SimulationError as error:
            failures[index] = error
            continue
        job.rig.record(stretch, tally)
        job.rig.memory["stepping_s"] += seconds * work[index] / sum(work)
    return failures
