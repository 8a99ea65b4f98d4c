"""The torque tests behind a design. They share one folder, so none is ever run twice."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from experiments.batch.cases import run_cases
from experiments.batch.task import Outcome
from experiments.case import Case
from experiments.results.folder import DEFAULT_PARENT
from experiments.running.progress import Progress, silent

DEFAULT_RUNS = DEFAULT_PARENT / "design"


@dataclass(frozen=True)
class Simulations:
    runs: str | Path | None = None
    engine: str = "auto"
    jobs: int | None = None
    progress: Progress = silent

    def torque_tests(self, cases: Iterable[Case], kind: str = "run") -> list[Outcome]:
        """Raises SimulationError if any fails."""
        # These sections change no ball's motion, and must not make a finished run look new.
        idle = ("housing", "thermal", "wear") if kind == "run" else ("thermal", "wear")
        plain = {name: getattr(Case(), name) for name in idle}
        tests = [
            (kind, case.model_copy(update=plain).changed({"output.frames_per_revolution": 0}))
            for case in cases
        ]
        outcomes = run_cases(
            tests, self.runs or DEFAULT_RUNS, engine=self.engine, jobs=self.jobs, progress=self.progress
        )
        for outcome in outcomes:
            outcome.checked()
        return outcomes


def unsteady_warnings(outcomes: Iterable[Outcome]) -> tuple[str, ...]:
    return tuple(
        f"the DEM torque at {outcome.case.drive.speed_rpm:g} rpm and slip {outcome.case.drive.slip:g} was "
        "not shown to be steady: raise solver.max_revolutions, or solver.revolutions if that is set"
        for outcome in outcomes
        if not outcome.summary["steady"]
    )
