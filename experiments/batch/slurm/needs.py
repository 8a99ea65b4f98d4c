"""Whether the cases suit the jobs that they will get. The machine that submits them has no say."""

import math
from collections.abc import Sequence

from dem.engines import GPU_ENGINES, check_size
from dem.errors import InputError
from experiments.batch.cost import USUAL_SPEED
from experiments.batch.slurm.settings import SlurmSettings
from experiments.batch.task import Task
from experiments.running.memory import BYTES_PER_BALL, BYTES_PER_WORKER, fewer_balls, worker_bytes

GIB = 2**30
USUAL_GRANT = 2 * GIB
"""What a cluster gives a job that names no memory (assumed)."""
MOST_SAMPLES = 720


def check_needs(settings: SlurmSettings, todo: Sequence[Task], engine: str) -> None:
    if engine in GPU_ENGINES and not settings.has_gpu:
        raise InputError(f"--engine {engine} needs a GPU: set gpus = 1 in the Slurm settings")
    if not todo:
        return
    largest = max(todo, key=lambda task: task.balls)
    check_size(engine, largest.balls)
    if (granted := settings.memory_bytes) and granted < worker_bytes(largest.balls):
        room = (granted - BYTES_PER_WORKER) / BYTES_PER_BALL
        other = f", or {fewer_balls(largest.kind, largest.case, largest.balls, room)}" if room > 0 else ""
        raise InputError(
            f"the Slurm settings give each task {granted / GIB:.3g} GB, but a case of {largest.balls:,} "
            f"balls needs more: set memory_gb = {_memory_to_ask(largest):g}{other}"
        )


def doubts(settings: SlurmSettings, todo: Sequence[Task]) -> list[str]:
    """What may go wrong on the nodes, by assumed figures that are too rough to refuse by."""
    found = []
    largest = max(todo, key=lambda task: task.balls, default=None)
    if largest and settings.memory_bytes is None and worker_bytes(largest.balls) > USUAL_GRANT:
        found.append(
            f"a case of {largest.balls:,} balls may need more memory than the cluster gives unasked: "
            f"set memory_gb = {_memory_to_ask(largest):g} in the Slurm settings"
        )
    speed = USUAL_SPEED * settings.cpus
    outlasting = [task for task in todo if task.ball_steps / speed > 60 * settings.time_min / 2]
    if outlasting and not settings.has_gpu:
        slowest = max(outlasting, key=_work_of_a_sample)
        if (seconds := _work_of_a_sample(slowest) / speed) > settings.warning_s / 2:
            samples = slowest.case.solver.samples_per_revolution * seconds / (settings.warning_s / 2)
            remedy = f"set solver.samples_per_revolution = {math.ceil(samples)}, or raise warning_s"
            found.append(
                f"one sample may take {seconds:,.0f} s, so a task that runs out of time may not stop and "
                f"queue itself again within warning_s = {settings.warning_s}: "
                + (remedy if samples <= MOST_SAMPLES else "raise solver.samples_per_revolution and warning_s")
            )
    return found


def _work_of_a_sample(task: Task) -> float:
    return task.ball_steps / (task.periods * task.case.solver.samples_per_revolution)


def _memory_to_ask(task: Task) -> float:
    """In Slurm's GB, with room for the process that feeds the worker."""
    return math.ceil((BYTES_PER_WORKER + worker_bytes(task.balls)) / GIB)
