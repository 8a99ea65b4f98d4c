"""How far each case has got. It reads folder listings and locks, opens no result, and writes nothing."""

import os
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from experiments.results.failure import FAILURE, read_failure
from experiments.results.folder import CHECKPOINT, LOCK, REQUEST, RESULT
from experiments.results.lock import holder

STATES = ("done", "running", "queued", "stopped", "waiting", "failed")


class Status(NamedTuple):
    state: str  # one of STATES
    detail: str = ""  # why it failed, or where it runs


def run_status(folder: Path) -> Status:
    """Of one run folder, which need not exist yet."""
    files = _files(folder)
    if RESULT not in files and LOCK in files:
        if held := holder(folder):
            return Status("running", f"{held.fraction:.0%}, {held.activity}, on {held.place}")
        files = _files(folder)  # It may have ended since.
    if RESULT in files:
        return Status("done")
    if FAILURE in files and (failure := read_failure(folder)):
        return Status("failed", failure.reason)
    if CHECKPOINT in files:
        return Status("stopped", "will continue from its checkpoint")
    return Status("stopped", "will start again") if REQUEST in files else Status("waiting")


def count_states(states: Iterable[str]) -> dict[str, int]:
    counts = Counter(states)
    return {state: counts[state] for state in STATES}


def _files(folder: Path) -> list[str]:
    try:
        return os.listdir(folder)  # noqa: PTH208 - names alone, for 100,000 folders
    except FileNotFoundError:
        return []
