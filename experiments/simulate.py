"""One run as users ask for it: simulated, stored, and then drawn."""

import signal
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dem.errors import InputError
from experiments.case import Case, CaseSource, load_case
from experiments.case.choices import spelled_choice
from experiments.results.folder import PLOTS
from experiments.results.result import Result
from experiments.rigs.transients import TESTS
from experiments.running.lifecycle import resume_run, run_rig
from experiments.running.progress import Progress, silent
from experiments.running.signals import Interrupted
from experiments.view.run_picture import begin_picture, leave_picture


def run(
    case: CaseSource = None,
    settings: Mapping[str, Any] | None = None,
    *,
    out: str | Path | None = None,
    engine: str = "auto",
    threads: int | None = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> Result:
    """Simulate the clutch and return its torque, as `clutch-dem run` does.

    `case` is a TOML file, a Case, or None for the default; `settings` change its dotted keys. The run folder
    is `out`, or a new one under runs/. Raises InputError before any work, SimulationError if the run
    fails, or Interrupted after a signal.
    """
    return _simulate("run", load_case(case, settings), out, engine, threads, overwrite, progress)


def pack(
    case: CaseSource = None,
    settings: Mapping[str, Any] | None = None,
    *,
    out: str | Path | None = None,
    engine: str = "auto",
    threads: int | None = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> Result:
    """Pour balls into the ring and return their porosity, as `clutch-dem pack` does; see `run`."""
    return _simulate("pack", load_case(case, settings), out, engine, threads, overwrite, progress)


def transient(
    test: str,
    case: CaseSource = None,
    settings: Mapping[str, Any] | None = None,
    *,
    out: str | Path | None = None,
    engine: str = "auto",
    threads: int | None = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> Result:
    """Simulate a "start", a "jam" or the "breakaway" test, as `clutch-dem transient` does; see `run`."""
    test = spelled_choice(test, list(TESTS)) or test
    if test not in TESTS:
        raise InputError(f"there is no test {test!r}: choose one of {', '.join(TESTS)}")
    return _simulate(test, load_case(case, settings), out, engine, threads, overwrite, progress)


def resume(
    folder: str | Path, *, engine: str | None = None, threads: int | None = None, progress: Progress = silent
) -> Result:
    """Continue a stopped run of any kind, as `clutch-dem resume` does. A finished one is only drawn again.

    By default it uses the engine that it last ran on; a CPU run then ends on the bits of an unbroken one.
    """
    result = resume_run(folder, engine=engine, threads=threads, progress=progress)
    return _drawn(result, progress) if result.kind in PLOTS else result


def _simulate(
    kind: str,
    case: Case,
    out: str | Path | None,
    engine: str,
    threads: int | None,
    overwrite: bool,
    progress: Progress,
) -> Result:
    result = run_rig(
        kind, case, out=out, engine=engine, threads=threads, overwrite=overwrite, progress=progress
    )
    return _drawn(result, progress)


def _drawn(result: Result, progress: Progress) -> Result:
    progress("plotting", 1.0)
    try:
        begin_picture(result)
        result.plot(result.folder / PLOTS[result.kind])
        leave_picture(result)
    except KeyboardInterrupt:
        advice = f"the result is saved in {result.folder}; `clutch-dem resume` draws its pictures"
        raise Interrupted(signal.SIGINT, advice) from None
    return result
