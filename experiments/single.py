"""One case, from its file to its run folder."""

import signal
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dem.engines import check_threads, resolve_engine
from dem.errors import InputError, SimulationError
from experiments.case import Case, CaseSource, load_case
from experiments.job import Job, check_job, fill_rig, save_request
from experiments.progress import Progress, silent, to_each
from experiments.results.failure import FAILURE, Failure, record_failure
from experiments.results.folder import (
    CHECKPOINT,
    PLAN,
    REQUEST,
    RESULT,
    check_free,
    check_no_strangers,
    check_writable,
    clear_run,
    make_folder,
)
from experiments.results.lock import holding
from experiments.results.result import Result, load_result
from experiments.rigs import RIGS, rig_class
from experiments.runner import run_jobs
from experiments.signals import Interrupted
from experiments.view.graphics import PICTURE, leave_picture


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
        if not overwrite:
            check_no_strangers(folder, [PICTURE, rig_class(kind).plot_name])
    engine = resolve_engine(engine)
    progress("filling", 0.0)
    job = Job(*fill_rig(kind, case), make_folder(folder, kind))
    with holding(job.folder) as lock:
        check_free(job.folder, overwrite=overwrite)  # Another run may have come and gone during the fill.
        clear_run(job.folder, [PICTURE, *(rig_class(each).plot_name for each in RIGS)])
        save_request(job.folder, kind, case, engine)
        return finish_job(job, engine, threads, to_each(progress, lock))


def resume(
    folder: str | Path, *, engine: str | None = None, threads: int | None = None, progress: Progress = silent
) -> Result:
    """Continue a stopped run of any kind, as `clutch-dem resume` does. A finished one is only drawn again.

    By default it uses the engine that it last ran on; a CPU run then ends on the bits of an unbroken one.
    """
    folder = Path(folder)
    if folder.name in (CHECKPOINT, RESULT):
        folder = folder.parent
    check_threads(threads)
    if (folder / PLAN).exists():
        raise InputError(
            f"{folder} holds a sweep: run the same `clutch-dem sweep` command again to continue it"
        )
    if not any((folder / name).exists() for name in (RESULT, CHECKPOINT, REQUEST)):
        raise InputError(f"{folder} holds no run to resume: name the folder that was given as --out")
    check_writable(folder)
    with holding(folder) as lock:
        if (folder / RESULT).exists():
            result = load_result(folder)
            (folder / CHECKPOINT).unlink(missing_ok=True)
            return _drawn(result, progress) if result.kind in RIGS else result
        job = Job.resumed(folder)
        try:
            engine = resolve_engine(engine or job.last_engine)
        except InputError as error:
            if engine:
                raise
            raise InputError(f"{folder} last ran on {job.last_engine}; add --engine auto: {error}") from None
        return finish_job(job, engine, threads, to_each(progress, lock))


def finish_job(job: Job, engine: str, threads: int | None, progress: Progress) -> Result:
    """Run one job to its end and plot it. The result is on disk before anything is drawn."""
    (job.folder / FAILURE).unlink(missing_ok=True)
    (outcome,) = run_jobs([job], engine, threads, progress)
    if isinstance(outcome, SimulationError):
        record_failure(job.folder, Failure(str(outcome), final=True))
        raise outcome
    return _drawn(outcome, progress)


def _drawn(result: Result, progress: Progress) -> Result:
    progress("plotting", 1.0)
    rig = rig_class(result.kind)
    try:
        rig.plot(result, result.folder / rig.plot_name)
        leave_picture(result)
    except KeyboardInterrupt:
        advice = f"the result is saved in {result.folder}; `clutch-dem resume` draws its pictures"
        raise Interrupted(signal.SIGINT, advice) from None
    return result
