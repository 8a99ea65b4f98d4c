"""A list of cases, run in one folder. Every command that needs many runs comes through here."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from dem.engines import check_threads, resolve_engine
from dem.errors import InputError
from experiments.batch.local import check_jobs, run_locally
from experiments.batch.naming import case_name
from experiments.batch.task import Outcome, Task, is_settled, read_failure
from experiments.case import Case
from experiments.job import check_memory
from experiments.progress import Progress, silent
from experiments.results.folder import FAILURE, RESULT, make_folder
from experiments.results.result import load_summary
from experiments.rigs import RIGS, rig_class

CASES = "cases"


def run_cases(
    cases: Iterable[tuple[str, Case]],
    out: str | Path,
    *,
    engine: str = "auto",
    jobs: int | None = None,
    threads: int | None = None,
    retry_failed: bool = False,
    progress: Progress = silent,
) -> list[Outcome]:
    """Run each (kind, case) that `out` does not hold yet, and return every outcome in the order given.

    All cases are checked first (InputError). One that fails later is recorded and stops no other. `jobs` worker
    processes have `threads` threads each; by default they share all the CPUs.
    """
    tasks = [checked_task(kind, case, Path(out)) for kind, case in cases]
    check_jobs(jobs)
    check_threads(threads)
    engine = resolve_engine(engine)
    todo = missing(tasks, retry_failed=retry_failed)
    check_memory(max((task.balls for task in todo), default=0))
    make_folder(Path(out), "sweep")
    if retry_failed:
        for task in todo:
            (task.folder / FAILURE).unlink(missing_ok=True)
    run_locally(todo, engine, jobs, threads, progress)
    return [_outcome(task) for task in tasks]


def checked_task(kind: str, case: Case, out: Path) -> Task:
    if kind not in RIGS:
        raise InputError(f"there is no kind of run {kind!r}: choose one of {', '.join(RIGS)}")
    rig = rig_class(kind)
    rig.check(case)
    balls, steps, _ = rig.size(case)
    return Task(kind, case, out.absolute() / CASES / case_name(kind, case), balls, balls * steps)


def missing(tasks: Sequence[Task], *, retry_failed: bool) -> list[Task]:
    """Those still to run, each once."""
    distinct = {task.folder: task for task in tasks}.values()
    return [
        t for t in distinct if not ((t.folder / RESULT).exists() if retry_failed else is_settled(t.folder))
    ]


def _outcome(task: Task) -> Outcome:
    try:
        summary, error = load_summary(task.folder), None
    except InputError as unreadable:
        failure = read_failure(task.folder)
        summary, error = {}, failure.reason if failure else str(unreadable)
    return Outcome(task.kind, task.case, task.folder, summary, error)
