"""A list of cases, run in one folder. Every command that needs many runs comes through here."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from dem.engines import ENGINES, check_threads, resolve_engine
from dem.errors import InputError
from experiments.batch.local import engine_for, run_locally
from experiments.batch.naming import case_name
from experiments.batch.plan import Plan, Planned
from experiments.batch.task import Outcome, Task, is_settled
from experiments.case import Case
from experiments.results.failure import FAILURE, read_failure
from experiments.results.folder import CASES, LOCK, REQUEST, RESULT, check_writable, make_folder
from experiments.results.result import load_summary
from experiments.rigs import RIGS, rig_class
from experiments.running.memory import check_count, check_memory
from experiments.running.progress import Progress, silent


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

    All cases are checked first (InputError). One that fails later is recorded and stops no other. There are
    `jobs` worker processes of `threads` threads each; by default they share all the CPUs.
    """
    out = Path(out)
    check_options(out, engine, jobs, threads)
    tasks = [checked_task(kind, case, out) for kind, case in cases]
    distinct = list({task.folder: task for task in tasks}.values())
    todo = missing(distinct, retry_failed=retry_failed)
    check_fit_here(todo)
    engine = engine_for(todo, engine, jobs, threads)
    begin(distinct, todo, out)
    run_locally(todo, engine, jobs, threads, progress)
    return [_outcome(task) for task in tasks]


def check_options(out: Path, engine: str, jobs: int | None, threads: int | None) -> None:
    check_writable(out)
    if (out / REQUEST).exists() and (out / LOCK).exists():
        raise InputError(f"{out} holds a single run: choose another --out")
    check_threads(threads)
    if str(engine).strip().lower() not in ENGINES:
        resolve_engine(engine)  # Refuses the name. Whether a known engine is present is for the node to say.
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs {jobs}: give 1 or more, or leave it out to use every CPU")


def checked_task(kind: str, case: Case, out: Path) -> Task:
    if kind not in RIGS:
        raise InputError(f"there is no kind of run {kind!r}: choose one of {', '.join(RIGS)}")
    rig = rig_class(kind)
    rig.check(case)
    balls, steps, periods = rig.size(case)
    check_count(kind, case, balls)
    return Task(kind, case, out.absolute() / CASES / case_name(kind, case), balls, balls * steps, periods)


def check_fit_here(todo: Sequence[Task]) -> None:
    if largest := max(todo, key=lambda task: task.balls, default=None):
        check_memory(largest.kind, largest.case, largest.balls)


def missing(tasks: Sequence[Task], *, retry_failed: bool) -> list[Task]:
    if retry_failed:
        return [task for task in tasks if not (task.folder / RESULT).exists()]
    return [task for task in tasks if not is_settled(task.folder)]


def begin(tasks: Sequence[Task], todo: Sequence[Task], out: Path, swept: Sequence[str] | None = None) -> Plan:
    """Write the plan, and forget the failures of the cases that are about to be tried again."""
    plan = Plan.of(out, [Planned(task.folder.name, task.kind, task.case.readable()) for task in tasks], swept)
    make_folder(out, "sweep")
    plan.save()
    for task in todo:
        (task.folder / FAILURE).unlink(missing_ok=True)
    return plan


def _outcome(task: Task) -> Outcome:
    try:
        summary, error = load_summary(task.folder), None
    except InputError as unreadable:
        failure = read_failure(task.folder)
        summary, error = {}, failure.reason if failure else str(unreadable)
    return Outcome(task.kind, task.case, task.folder, summary, error)
