"""What one task of an array does on its node, and when it goes back into the queue."""

import os
import re
import signal
import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from dem import PHYSICS_VERSION
from dem.errors import SimulationError
from experiments.batch.gathering import Sweep
from experiments.batch.local import engine_for, run_locally
from experiments.batch.plan import Plan
from experiments.batch.slurm_queue import ask_slurm
from experiments.batch.task import Task, has_ended, is_settled
from experiments.running.progress import shown_progress
from experiments.running.signals import Interrupted


@dataclass(frozen=True)
class ArrayTask:
    """A share of the sweep, which the local executor runs on whatever Slurm has granted."""

    tasks: list[Task]
    out: Path
    engine: str
    jobs: int | None
    threads: int | None
    physics: int = PHYSICS_VERSION
    requeues: int = 20
    """How many more time limits it may meet. submitit guesses its own count from the clock, and can miss."""

    def __call__(self) -> None:
        from submitit.slurm.slurm import SlurmJobEnvironment

        if self.physics != PHYSICS_VERSION:
            raise SimulationError("clutch-dem's physics changed while this job was queued: submit it again")
        todo = [task for task in self.tasks if not is_settled(task.folder)]
        engine = engine_for(todo, self.engine, self.jobs, self.threads)
        try:
            with shown_progress() as progress:
                run_locally(todo, engine, self.jobs, self.threads, progress)
        except Interrupted as stop:
            print(stop, file=sys.stderr, flush=True)
            warning = signal.Signals[f"SIG{SlurmJobEnvironment.USR_SIG}"]
            if is_preempted() or (stop.signal_number == warning and self.requeues):
                signal.raise_signal(warning)  # The checkpoints are written: submitit requeues, and exits.
            if stop.signal_number == warning:
                print("out of time, with no requeues left: raise time_min or requeues", file=sys.stderr)
            sys.exit(128 + stop.signal_number)
        plan = Plan.load(self.out)
        if all(has_ended(plan.folder_of(case)) for case in plan.cases):
            Sweep(plan).gather()

    def checkpoint(self) -> Any:
        """What submitit is to requeue, if anything. The state is in the run folders already."""
        from submitit.helpers import DelayedSubmission

        left = self.requeues - (not is_preempted())
        return DelayedSubmission(replace(self, requeues=left)) if left >= 0 else None


def is_preempted() -> bool:
    """Whether this job is in the grace time that follows preemption. Its SIGTERM is the same as scancel's.

    Such a job must requeue itself. If it only exits, Slurm drops it (before 24.05) or counts a failed launch.
    """
    job = ask_slurm("scontrol", "--all", "show", "job", _own_number()) or ""
    return bool(re.search(r"\bJobState=RUNNING\b", job) and re.search(r"\bPreemptTime=(?!None)\S", job))


def _own_number() -> str:
    """The last task of an array has the array's own number, under which scontrol would show them all."""
    if array := os.environ.get("SLURM_ARRAY_JOB_ID"):
        return f"{array}_{os.environ['SLURM_ARRAY_TASK_ID']}"
    return os.environ["SLURM_JOB_ID"]
