"""One case, from its file to its run folder."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dem.engines import check_threads, resolve_engine
from dem.errors import SimulationError
from experiments.case import Case, CaseSource, load_case
from experiments.job import Job, check_job, fill_rig
from experiments.progress import Progress, silent
from experiments.results.folder import check_free, clear_run, make_folder
from experiments.results.result import Result
from experiments.runner import run_jobs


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
    is `out`, or a new one under runs/. Raises InputError before any work, or SimulationError.
    """
    return run_rig(
        "run",
        load_case(case, settings),
        out=out,
        engine=engine,
        threads=threads,
        overwrite=overwrite,
        progress=progress,
    )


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
    checked = load_case(case, settings)
    return run_rig(
        "pack", checked, out=out, engine=engine, threads=threads, overwrite=overwrite, progress=progress
    )


def run_rig(
    kind: str,
    case: Case,
    *,
    out: str | Path | None = None,
    engine: str = "auto",
    threads: int | None = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> Result:
    """Check, fill, run and plot one case on the rig of that kind."""
    folder = None if out is None else Path(out)
    check_job(kind, case)
    check_threads(threads)
    if folder is not None:
        check_free(folder, overwrite=overwrite)
    engine = resolve_engine(engine)
    progress("filling", 0.0)
    job = Job(*fill_rig(kind, case), make_folder(folder, kind))
    clear_run(job.folder)
    return finish_job(job, engine, threads, progress)


def finish_job(job: Job, engine: str, threads: int | None, progress: Progress) -> Result:
    """Run one job to its end and plot it. The result is on disk before anything is drawn."""
    (outcome,) = run_jobs([job], engine, threads, progress)
    if isinstance(outcome, SimulationError):
        raise outcome
    progress("plotting", 1.0)
    job.rig.plot(outcome, outcome.folder)
    return outcome
