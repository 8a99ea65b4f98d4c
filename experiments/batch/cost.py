"""What a sweep will take, estimated before it starts."""

import shutil
import statistics
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from dem.errors import InputError
from experiments.batch.task import Task
from experiments.display import Block, Displayed, Table
from experiments.results.folder import RESULT
from experiments.results.result import load_summary
from experiments.running.memory import worker_bytes

USUAL_SPEED = 1.4e7
"""Ball-steps a second on one core, assumed until the folder holds a result that says better."""
SECONDS_PER_CASE = 0.1
SPEED_SAMPLES = 50
# From the files' layout, for six chambers and the default bed's three contacts a ball.
RESULT_BYTES, RESULT_BYTES_PER_BALL, BYTES_PER_SAMPLE = 40e3, 580, 2500
FRAME_BYTES, FRAME_BYTES_PER_BALL = 15e3, 120


@dataclass(frozen=True)
class Cost(Displayed):
    """What `--dry-run` prints. Times and sizes are rough, and for the cases still to run."""

    cases: int
    to_run: int
    workers: int
    ball_steps_per_s: float  # of one worker
    speed_is_measured: bool
    worker_time_s: float  # summed over the workers
    wall_time_s: float  # without any wait in a queue
    longest_case_s: float
    disk_bytes: int
    free_disk_bytes: int
    memory_bytes: int = 0  # of one worker, with the largest case
    warnings: tuple[str, ...] = ()

    @property
    def summary(self) -> dict[str, Any]:
        """What `--json` prints."""
        return asdict(self)

    def blocks(self) -> list[Block]:
        basis = "as measured in this folder" if self.speed_is_measured else "assumed, for one CPU core"
        wait = f"about {_duration(self.wall_time_s)}, {self.workers:,} at a time"
        work = f"{_duration(self.worker_time_s)} in all, the longest case {_duration(self.longest_case_s)}"
        short = ": NOT ENOUGH" if self.disk_bytes > self.free_disk_bytes else ""
        facts = [
            ("Cases", f"{self.cases:,}, all valid; {self.to_run:,} to run"),
            ("Time", f"{wait}; {work}"),
            ("", f"at {self.ball_steps_per_s:.2g} ball-steps/s ({basis})"),
            ("Memory", f"about {_size(self.memory_bytes)} for the largest case"),
            ("Disk", f"about {_size(self.disk_bytes)}, of {_size(self.free_disk_bytes)} free{short}"),
        ]
        return [Table(facts)]


def estimate_cost(tasks: Sequence[Task], todo: Sequence[Task], workers: int, out: Path) -> Cost:
    measured = _measured_speed(tasks)
    speed = measured or USUAL_SPEED
    times = [SECONDS_PER_CASE + task.ball_steps / speed for task in todo]
    longest = max(times, default=0.0)
    existing = next(folder for folder in (out.absolute(), *out.absolute().parents) if folder.exists())
    return Cost(
        cases=len(tasks),
        to_run=len(todo),
        workers=workers,
        ball_steps_per_s=speed,
        speed_is_measured=measured is not None,
        worker_time_s=sum(times),
        wall_time_s=max(sum(times) / workers, longest),
        longest_case_s=longest,
        disk_bytes=round(sum(_disk_bytes(task) for task in todo)),
        free_disk_bytes=shutil.disk_usage(existing).free,
        memory_bytes=round(max((worker_bytes(task.balls) for task in todo), default=0)),
    )


def _measured_speed(tasks: Sequence[Task]) -> float | None:
    speeds = []
    for task in islice((task for task in tasks if (task.folder / RESULT).exists()), SPEED_SAMPLES):
        with suppress(InputError):
            speeds.append(load_summary(task.folder)["ball_steps_per_s"])
    return statistics.median(speeds) if speeds else None


def _disk_bytes(task: Task) -> float:
    samples = task.periods * task.case.solver.samples_per_revolution
    frames = min(task.periods * task.case.output.frames_per_revolution, samples)
    result = RESULT_BYTES + RESULT_BYTES_PER_BALL * task.balls + BYTES_PER_SAMPLE * samples
    return result + frames * (FRAME_BYTES + FRAME_BYTES_PER_BALL * task.balls)


def _duration(seconds: float) -> str:
    size, unit = next((pair for pair in ((3600, "h"), (60, "min")) if seconds >= 2 * pair[0]), (1, "s"))
    return f"{seconds / size:,.0f} {unit}"


def _size(count: int) -> str:
    return f"{count / 1e9:,.1f} GB" if count >= 1e9 else f"{count / 1e6:.1f} MB"
