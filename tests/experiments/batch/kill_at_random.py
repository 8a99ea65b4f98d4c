"""Kills runs with SIGKILL and resumes them. A process of its own, whose forks need no compiling."""

import json
import os
import random
import signal
import sys
import time
from pathlib import Path

from experiments.running.lifecycle import run_rig
from experiments.simulate import resume
from tests.experiments.batch.helpers import tiny_case

CASE = tiny_case(**{"output.checkpoint_interval_s": 0, "output.frames_per_revolution": 2})
OPTIONS = {"engine": "numba", "threads": 1}


class DrawingBegins(BaseException):
    """Pictures come after the result is safe, and would take most of the time here."""


def run_up_to_the_pictures(action, on_report=lambda: None):
    def progress(activity, fraction):
        on_report()
        if activity == "plotting":
            raise DrawingBegins

    try:
        action(progress=progress, **OPTIONS)
    except DrawingBegins:
        return


def start(folder, on_report):
    run_up_to_the_pictures(lambda **options: run_rig("run", CASE, out=folder, **options), on_report)


def partials(folder):
    return sorted(path.name for path in folder.rglob(".*.partial"))


def kill(folder, reports, delay, inside_write):
    """After that many progress reports and seconds; then, if asked, not before a file is half written."""
    listening, telling = os.pipe()
    if not (victim := os.fork()):
        try:
            start(folder, lambda: os.write(telling, b"."))
            signal.pause()
        finally:
            os._exit(1)
    os.close(telling)
    for _ in range(reports):
        assert os.read(listening, 1)
    time.sleep(delay)
    while inside_write and not (folder / "result.h5").exists():
        os.kill(victim, signal.SIGSTOP)
        assert os.WIFSTOPPED(os.waitpid(victim, os.WUNTRACED)[1])
        if partials(folder):
            break
        os.kill(victim, signal.SIGCONT)
        time.sleep(0.001)
    os.kill(victim, signal.SIGKILL)
    assert os.WTERMSIG(os.waitpid(victim, 0)[1]) == signal.SIGKILL
    os.close(listening)


def main(parent, kills):
    reports, chance, seen = [], random.Random(4), []
    start(parent / "unbroken", lambda: reports.append(None))
    for number in range(kills):
        folder = parent / f"killed-{number}"
        # The run's folder is made before the second report, and its result before the last.
        after = {0: 2, 1: len(reports) - 1}.get(number) or chance.randrange(2, len(reports) - 1)
        kill(folder, after, chance.uniform(0, 0.01) * (number > 1), inside_write=number % 2)
        seen.append({"partials": partials(folder), "finished": (folder / "result.h5").exists()})
        run_up_to_the_pictures(lambda folder=folder, **options: resume(folder, **options))
    print(json.dumps(seen))


if __name__ == "__main__":
    main(Path(sys.argv[1]), int(sys.argv[2]))
