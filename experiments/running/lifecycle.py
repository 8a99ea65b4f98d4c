"""A run from its checks to its stored result, begun or resumed."""

from pathlib import Path

from dem.engines import check_threads, resolve_engine
from dem.errors import InputError, SimulationError
from experiments.case import Case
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
from experiments.rigs import rig_class
from experiments.running.job import Job, check_job, fill_rig, save_request
from experiments.running.progress import Progress, silent, to_each
from experiments.running.runner import run_jobs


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
    """Check, fill and run one case on the rig of that kind."""
    folder = None if out is None else Path(out)
    check_job(kind, case)
    check_threads(threads)
    if folder is not None:
        check_free(folder, overwrite=overwrite)
        if not overwrite:
            check_no_strangers(folder, kind)
    engine = resolve_engine(engine, rig_class(kind).size(case)[0], threads)
    progress("filling", 0.0)
    job = Job(*fill_rig(kind, case), make_folder(folder, kind))
    with holding(job.folder) as lock:
        check_free(job.folder, overwrite=overwrite)  # Another run may have come and gone during the fill.
        clear_run(job.folder)
        save_request(job.folder, kind, case, engine)
        return finish_job(job, engine, threads, to_each(progress, lock))


def resume_run(
    folder: str | Path, *, engine: str | None = None, threads: int | None = None, progress: Progress = silent
) -> Result:
    """Continue the run in `folder`, or load it if it is finished."""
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
            return result
        job = Job.resumed(folder)
        try:
            engine = resolve_engine(engine or job.last_engine, len(job.rig.system.radius), threads)
        except InputError as error:
            if engine:
                raise
            raise InputError(f"{folder} last ran on {job.last_engine}; add --engine auto: {error}") from None
        return finish_job(job, engine, threads, to_each(progress, lock))


def finish_job(job: Job, engine: str, threads: int | None, progress: Progress) -> Result:
    """Run one job to its end, and record a failure in its folder."""
    (job.folder / FAILURE).unlink(missing_ok=True)
    (outcome,) = run_jobs([job], engine, threads, progress)
    if isinstance(outcome, SimulationError):
        record_failure(job.folder, Failure(str(outcome), final=True))
        raise outcome
    return outcome
