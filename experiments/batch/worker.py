"""A worker process. It reads launches from standard input and answers each on standard output.

It is a plain subprocess: unlike a spawned pool's, it does not import the caller's script again, and its death
is known to belong to the cases that it was given.
"""

import os
import pickle
import queue
import signal
import threading
from contextlib import suppress
from typing import Any

from experiments.running.signals import Interrupted, StopRequest, deferring_signals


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
        from experiments.batch.launch import run_launch  # Slow to import, so signals are caught first.

        for tasks, engine, threads in iter(launches.get, None):
            try:
                answer: Any = run_launch(tasks, engine, threads, stop)
            except (Interrupted, OSError) as error:
                answer = error
            answers.write(pickle.dumps(answer))


if __name__ == "__main__":
    main()
