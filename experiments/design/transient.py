"""The tests with free shafts, ball by ball."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dem.errors import InputError
from experiments.case import CaseSource, load_case
from experiments.progress import Progress, silent
from experiments.results.result import Result
from experiments.rigs.transients import TESTS
from experiments.single import run_rig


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
    if test not in TESTS:
        raise InputError(f"there is no test {test!r}: choose one of {', '.join(TESTS)}")
    checked = load_case(case, settings)
    return run_rig(
        test, checked, out=out, engine=engine, threads=threads, overwrite=overwrite, progress=progress
    )
