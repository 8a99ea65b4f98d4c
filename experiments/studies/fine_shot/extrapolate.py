"""From a case of fine shot to its torque, through a sweep of coarser balls."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from dem.errors import SimulationError
from experiments.batch.cost import Cost
from experiments.batch.slurm.settings import SlurmSource
from experiments.batch.sweeping import sweep, sweep_cost
from experiments.case import CaseSource, load_case
from experiments.running.progress import Progress, silent
from experiments.studies.fine_shot.extrapolation import Extrapolation
from experiments.studies.fine_shot.ladder import Ladder

PLOT = "extrapolation.png"


def extrapolate(
    case: CaseSource = None,
    settings: Mapping[str, Any] | None = None,
    *,
    out: str | Path,
    diameters_mm: Sequence[float] | None = None,
    seeds: int = 1,
    engine: str = "auto",
    jobs: int | None = None,
    threads: int | None = None,
    slurm: SlurmSource = False,
    progress: Progress = silent,
) -> Extrapolation:
    """The torque of the case's own balls from runs of larger ones, as `clutch-dem extrapolate` gives it.

    `diameters_mm` are five or more sizes to run; by default six, from a third of the bed's depth down. The
    finest gets `seeds` runs and the others more. They are a sweep in `out`, so a second call runs only what
    is missing, and `slurm` is as for `sweep`. Raises SimulationError if a run has no result.
    """
    ladder = Ladder(load_case(case, settings), diameters_mm, seeds)
    how: dict[str, Any] = {"engine": engine, "jobs": jobs, "threads": threads, "slurm": slurm}
    runs = sweep(ladder.study(), out=out, progress=progress, **how)
    if left := [row for row in runs.rows if row["status"] != "done"]:
        cause = next((row["error"] for row in left if row["error"]), "run the same command again to continue")
        raise SimulationError(f"{len(left):,} of the {len(runs):,} runs in {out} have no result: {cause}")
    found = Extrapolation(ladder, runs)
    found.plot(found.folder / PLOT)
    return found


def extrapolate_cost(
    case: CaseSource = None,
    settings: Mapping[str, Any] | None = None,
    *,
    out: str | Path,
    diameters_mm: Sequence[float] | None = None,
    seeds: int = 1,
    engine: str = "auto",
    jobs: int | None = None,
    threads: int | None = None,
    slurm: SlurmSource = False,
) -> Cost:
    """Check every run and estimate what `extrapolate` would take, as `--dry-run` does. Writes nothing."""
    study = Ladder(load_case(case, settings), diameters_mm, seeds).study()
    return sweep_cost(study, out=out, engine=engine, jobs=jobs, threads=threads, slurm=slurm)
