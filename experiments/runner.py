"""Drives a batch of jobs through one engine."""

import time
from collections.abc import Sequence

from dem.engines import start_engine
from dem.engines.interface import Engine, Stretch
from dem.errors import SimulationError
from dem.guards import check_stretch
from dem.physics.shafts import Controls
from experiments.job import Job
from experiments.progress import Progress, silent
from experiments.results.result import Result

_IDLE = Stretch(0, Controls(dt=1.0))


def run_jobs(
    jobs: Sequence[Job], engine: str = "auto", threads: int | None = None, progress: Progress = silent
) -> list[Result | SimulationError]:
    """Run every job to its end. One that fails gives its error and stops no other."""
    progress("compiling", 0.0)
    solver = start_engine(
        [job.rig.system for job in jobs], [job.take_first_state() for job in jobs], engine, threads
    )
    outcomes: dict[int, Result | SimulationError] = {}
    while len(outcomes) < len(jobs):
        stretches = [_IDLE] * len(jobs)
        for index, job in enumerate(jobs):
            if index in outcomes:
                continue
            if (stretch := job.rig.next_stretch()) is None:
                outcomes[index] = job.finish(solver.state(index), solver.name)
            else:
                stretches[index] = stretch
                _save_what_is_due(job, solver, index, stretch)
        outcomes.update(_advance(jobs, solver, stretches))
        if running := [job.rig for index, job in enumerate(jobs) if index not in outcomes]:
            progress(
                running[0].phase, (len(outcomes) + sum(rig.fraction_done() for rig in running)) / len(jobs)
            )
    return [outcomes[index] for index in range(len(jobs))]


def _save_what_is_due(job: Job, solver: Engine, index: int, stretch: Stretch) -> None:
    frame, checkpoint = job.frame_is_due(), job.checkpoint_is_due()
    if not (frame or checkpoint):
        return
    state = solver.state(index)
    if not job.rig.series.samples:
        job.note_start(state, stretch.controls)
    if frame:
        job.save_frame(state, stretch)
    if checkpoint:
        job.save_checkpoint(state, solver.name)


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
