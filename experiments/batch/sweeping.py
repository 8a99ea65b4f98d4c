"""A study, from its file to its table."""

import sys
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from dem.engines import ENGINES
from dem.errors import InputError
from experiments.batch.cases import begin, check_fit_here, check_options, checked_task, missing
from experiments.batch.cost import Cost, estimate_cost
from experiments.batch.gathering import Sweep
from experiments.batch.local import engine_for, run_locally, share_cpus
from experiments.batch.slurm import arrays
from experiments.batch.slurm.needs import check_needs, doubts
from experiments.batch.slurm.settings import SlurmSource, load_slurm_settings
from experiments.batch.study import Study, StudySource, load_study
from experiments.batch.task import Task
from experiments.case.choices import spelled_choice
from experiments.running.memory import TooLittleMemory
from experiments.running.progress import Progress, silent


def sweep(
    study: StudySource,
    settings: Mapping[str, Any] | None = None,
    *,
    out: str | Path,
    engine: str = "auto",
    jobs: int | None = None,
    threads: int | None = None,
    retry_failed: bool = False,
    slurm: SlurmSource = False,
    wait: bool = True,
    progress: Progress = silent,
) -> Sweep:
    """Run the cases of a study that `out` does not hold yet, and gather the table: `clutch-dem sweep`.

    `study` is a TOML file or the same tables as a dict. Every case is checked first (InputError); one that
    fails later is recorded in its row and stops no other. `slurm` is True, a settings file or a dict of
    settings; with it, `wait=False` returns as soon as the array is submitted.
    """
    out, cluster = Path(out), load_slurm_settings(slurm)
    if not (wait or cluster):
        raise InputError("--no-wait needs --slurm: a local sweep runs in this process")
    engine = spelled_choice(engine, ENGINES) or engine
    check_options(out, engine, jobs, threads)
    progress("checking", 0.0)
    loaded = load_study(study, settings)
    tasks = _checked_tasks(loaded, out)
    todo = missing(tasks, retry_failed=retry_failed)
    if cluster:
        arrays.check_submission(cluster, todo, out, engine)
        for doubt in doubts(cluster, todo):  # Now, since the wait may be long.
            print(f"warning: {doubt}", file=sys.stderr)
        plan = begin(tasks, todo, out, loaded.swept)
        arrays.submit(cluster, todo, out, engine, jobs, threads)
        if wait:
            arrays.wait_for(out, todo, progress)
    else:
        check_fit_here(todo)
        engine = engine_for(todo, engine, jobs, threads)
        plan = begin(tasks, todo, out, loaded.swept)
        run_locally(todo, engine, jobs, threads, progress)
    found = Sweep(plan)
    if wait or not todo:
        progress("gathering", 1.0)
        found.gather()
    return found


def sweep_cost(
    study: StudySource,
    settings: Mapping[str, Any] | None = None,
    *,
    out: str | Path,
    engine: str = "auto",
    jobs: int | None = None,
    threads: int | None = None,
    retry_failed: bool = False,
    slurm: SlurmSource = False,
) -> Cost:
    """Check every case and estimate what `sweep` would take, as `--dry-run` does. Writes nothing."""
    out, cluster = Path(out), load_slurm_settings(slurm)
    engine = spelled_choice(engine, ENGINES) or engine
    check_options(out, engine, jobs, threads)
    tasks = _checked_tasks(load_study(study, settings), out)
    todo = missing(tasks, retry_failed=retry_failed)
    if cluster:
        check_needs(cluster, todo, engine)
        workers = max(1, min(len(arrays.deal(cluster, todo, engine)), cluster.tasks_at_once))
        warnings = doubts(cluster, todo)
    else:
        workers, _ = share_cpus(todo, engine_for(todo, engine, jobs, threads), jobs, threads)
        warnings = []
        try:
            check_fit_here(todo)
        except TooLittleMemory as shortage:  # The estimate is still wanted, perhaps for another machine.
            warnings.append(str(shortage))
    return replace(estimate_cost(tasks, todo, workers, out), warnings=tuple(warnings))


def _checked_tasks(study: Study, out: Path) -> list[Task]:
    """One for each distinct case. The message for a bad one says which it is, and how many more are bad."""
    tasks: dict[Path, Task] = {}
    refusals = []
    for point in study.points:
        try:
            task = checked_task(study.kind, study.case(point), out)
            tasks.setdefault(task.folder, task)
        except InputError as error:
            refusals.append((point, str(error)))
    if not refusals:
        return list(tasks.values())
    point, reason = refusals[0]
    if len(refusals) == len(study.points) and all(other == reason for _, other in refusals):
        raise InputError(reason)
    which = ", ".join(f"{key} = {value}" for key, value in point.items()) or "the base case"
    raise InputError(
        f"{len(refusals):,} of {len(study.points):,} cases cannot run; the first ({which}): {reason}"
    )
