"""Signals become a request to stop, which is met where a checkpoint can be written."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

# Slurm warns with the signal that the job asks for: USR2 under submitit, by custom USR1 in batch scripts.
_STOPPING = ("SIGINT", "SIGTERM", "SIGUSR1", "SIGUSR2", "SIGHUP")


class Interrupted(BaseException):
    """A signal stopped the work, which can be continued. Like KeyboardInterrupt, it is no Exception."""

    def __init__(self, signal_number: int, advice: str) -> None:
        super().__init__(signal_number, advice)
        self.signal_number, self.advice = signal_number, advice

    def __str__(self) -> str:
        return f"stopped by {signal.Signals(self.signal_number).name}: {self.advice}"


class StopRequest:
    """The first signal that came, or 0."""

    signal_number = 0

    def make(self, signal_number: int) -> None:
        self.signal_number = self.signal_number or signal_number

    def __bool__(self) -> bool:
        return bool(self.signal_number)


@contextmanager
def deferring_signals() -> Iterator[StopRequest]:
    """Notes signals instead of dying of them. A second Ctrl-C stops at once."""
    request = StopRequest()
    if threading.current_thread() is not threading.main_thread():
        yield request
        return

    def note(number: int, frame: Any) -> None:
        if number == request.signal_number == signal.SIGINT:
            raise KeyboardInterrupt
        request.make(number)

    numbers = {name: getattr(signal, name) for name in _STOPPING if hasattr(signal, name)}
    if "SIGHUP" in numbers and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:  # under nohup
        del numbers["SIGHUP"]
    before = {number: signal.signal(number, note) for number in numbers.values()}
    try:
        yield request
    finally:
        for number, handler in before.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
