"""Progress on standard error: a bar in a terminal, plain log lines anywhere else."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

Progress: TypeAlias = Callable[[str, float], None]
"""Called with what is being done and the fraction done, from 0 to 1."""

LOG_INTERVAL_S = 10.0


def silent(activity: str, fraction: float) -> None:
    """Shows nothing."""


def to_each(*listeners: Progress) -> Progress:
    def tell(activity: str, fraction: float) -> None:
        for progress in listeners:
            progress(activity, fraction)

    return tell


@contextmanager
def shown_progress() -> Iterator[Progress]:
    if not sys.stderr.isatty():
        yield _LogLines()
        return
    from rich import progress as bars
    from rich.console import Console

    columns = (
        bars.TextColumn("{task.description:<14}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
    )
    with bars.Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("starting", total=1.0)
        yield lambda activity, fraction: bar.update(task, description=activity, completed=fraction)


class _LogLines:
    def __init__(self) -> None:
        self.start = self.last = time.monotonic()
        self.activity = ""

    def __call__(self, activity: str, fraction: float) -> None:
        now = time.monotonic()
        if activity != self.activity or now - self.last >= LOG_INTERVAL_S:
            self.activity, self.last = activity, now
            print(f"[{now - self.start:6.0f} s] {fraction:4.0%} {activity}", file=sys.stderr, flush=True)
