"""The local executor: worker processes that together use no more than the CPUs and memory granted."""

import math
import os
import pickle
import signal
import subprocess
import sys
import time
from collections import deque
from collections.abc import Sequence
from concurrent.futures import FIRST_EXCEPTION, ThreadPoolExecutor, wait
from contextlib import suppress

from dem.engines import GPU_ENGINES, resolve_engine
from dem.engines.taichi_engine.backends import cards
from dem.machine import free_memory, usable_threads
from experiments.batch.task import Task, is_settled
from experiments.import_guard import search_path
from experiments.results.failure import Failure, record_failure
from experiments.results.lock import holder
from experiments.running.memory import worker_bytes
from experiments.running.progress import Progress
from experiments.running.signals import Interrupted, StopRequest, deferring_signals

BALLS_PER_LAUNCH, CASES_PER_LAUNCH = 500_000, 128
POLL_S = 0.25
ADVICE = "run the same command again to continue"
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def launches(tasks: Sequence[Task], *, on_gpu: bool, workers: int = 1) -> list[list[Task]]:
    """The tasks that share an engine: one each on a CPU; on a GPU, many of one kind and of like length."""
    if not on_gpu:
        # The longest go first, so that no worker is left alone with one at the end.
        return [[task] for task in sorted(tasks, key=lambda task: -task.ball_steps)]
    groups: list[list[Task]] = []
    balls, most_cases = 0, min(CASES_PER_LAUNCH, -(-len(tasks) // workers))
    for task in sorted(tasks, key=lambda task: (task.kind, -task.ball_steps / task.balls)):
        balls += task.balls
        if (
            not groups
            or groups[-1][0].kind != task.kind
            or len(groups[-1]) == most_cases
            or balls > BALLS_PER_LAUNCH
        ):
            groups.append([])
            balls = task.balls
        groups[-1].append(task)
    return groups


def engine_for(tasks: Sequence[Task], engine: str, jobs: int | None, threads: int | None) -> str:
    """`auto` holds a GPU, on the largest launch, against all the CPUs that the tasks would otherwise use."""
    if not tasks:
        return resolve_engine("numba" if engine.strip().lower() == "auto" else engine)
    balls = max(sum(task.balls for task in launch) for launch in launches(tasks, on_gpu=True))
    return resolve_engine(engine, balls, math.prod(share_cpus(tasks, "numba", jobs, threads)))


def free_cards(engine: str) -> list[dict[str, str]]:
    """The environment that gives a worker each card. If all are busy, the first is left to say so."""
    return [card.environment for card in cards(engine) if not card.is_busy] or [{}]


def share_cpus(tasks: Sequence[Task], engine: str, jobs: int | None, threads: int | None) -> tuple[int, int]:
    """How many workers, and how many threads for each. Only `jobs=None` lends spare CPUs as threads."""
    cpus = usable_threads()
    if engine in GPU_ENGINES:
        workers = max(1, min(jobs or cpus, cpus, len(tasks), len(free_cards(engine))))
        return workers, min(threads or cpus, cpus // workers)
    largest = max((task.balls for task in tasks), default=0)
    fitting = int(free_memory() // worker_bytes(largest))
    workers = max(1, min(jobs or cpus, cpus // (threads or 1), len(tasks), fitting))
    return workers, min(threads or (1 if jobs else cpus), cpus // workers)


def run_locally(
    tasks: Sequence[Task], engine: str, jobs: int | None, threads: int | None, progress: Progress
) -> None:
    """Work until every task has a result or a failure. Tasks that another sweep holds are waited for."""
    if not tasks:
        return
    count, threads = share_cpus(tasks, engine, jobs, threads)
    waiting = deque(launches(tasks, on_gpu=engine in GPU_ENGINES, workers=count))
    places = free_cards(engine)[:count] if engine in GPU_ENGINES else [{}] * count
    with deferring_signals() as stop, ThreadPoolExecutor(count) as pool:
        workers = [_Worker(waiting, engine, threads, stop, place) for place in places]
        futures = [pool.submit(worker.work) for worker in workers]
        try:
            while not stop:
                _report(tasks, workers, progress)
                ended, going = wait(futures, POLL_S, FIRST_EXCEPTION)
                if not going or any(future.exception() for future in ended):
                    break
        finally:
            signal_number = stop.signal_number
            stop.make(signal.SIGTERM)
            for worker in workers:
                worker.dismiss()
    for future in futures:
        future.result()
    if signal_number:
        raise Interrupted(signal_number, ADVICE)
    _report(tasks, workers, progress)


class _Worker:
    """Feeds one worker process, and replaces it if it dies."""

    def __init__(
        self, waiting: deque[list[Task]], engine: str, threads: int, stop: StopRequest, card: dict[str, str]
    ) -> None:
        self._waiting, self._engine, self._threads, self._stop = waiting, engine, threads, stop
        self._environment = os.environ | _ONE_THREAD | card | {"PYTHONPATH": os.pathsep.join(search_path())}
        self._process: subprocess.Popen[bytes] | None = None
        self.current: list[Task] = []
        self.ended = 0

    def work(self) -> None:
        try:
            while not self._stop:
                try:
                    launch = self.current = self._waiting.popleft()
                except IndexError:
                    return
                busy = self._run(launch)
                self.current = []
                self.ended += len(launch) - len(busy)
                if busy:
                    self._waiting.append(busy)
                    time.sleep(POLL_S / len(self._waiting or [None]))
        finally:
            self._retire()

    def dismiss(self) -> None:
        """The process checkpoints what it is running, and exits."""
        if (process := self._process) and process.stdin:
            with suppress(OSError):
                process.stdin.close()

    def _run(self, launch: list[Task]) -> list[Task]:
        if self._process is None:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "experiments.batch.worker"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=self._environment,
            )
        if self._stop:  # It may have come too early for `dismiss` to find the process.
            return launch
        assert self._process.stdin and self._process.stdout
        try:
            self._process.stdin.write(pickle.dumps((launch, self._engine, self._threads)))
            self._process.stdin.flush()
            answer = pickle.load(self._process.stdout)
        except (EOFError, OSError, ValueError, pickle.UnpicklingError):
            death = Failure(_cause_of_death(self._retire()), final=False)
            for task in launch:
                if not (self._stop or is_settled(task.folder) or holder(task.folder)):
                    record_failure(task.folder, death)
            return []
        if isinstance(answer, Interrupted):
            self._stop.make(answer.signal_number)
            return launch
        if isinstance(answer, OSError):
            raise answer
        return list(answer)

    def _retire(self) -> int:
        self.dismiss()
        process, self._process = self._process, None
        if process is None or process.stdout is None:
            return 0
        process.stdout.close()
        return process.wait()


def _cause_of_death(status: int) -> str:
    if status >= 0:
        return f"its worker process exited with status {status}"
    name = signal.Signals(-status).name
    return f"its worker process was killed by {name}" + (", perhaps for lack of memory" * (name == "SIGKILL"))


def _report(tasks: Sequence[Task], workers: list[_Worker], progress: Progress) -> None:
    ended = sum(worker.ended for worker in workers)
    holders = [holder(task.folder) for worker in workers for task in worker.current]
    under_way = sum(held.fraction for held in holders if held)
    progress(f"{ended:,} of {len(tasks):,} cases", min(1.0, (ended + under_way) / len(tasks)))
