"""One case of a batch, and what became of it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from dem.errors import SimulationError
from experiments.case import Case
from experiments.display import Block, Displayed, Table
from experiments.results.failure import FAILURE, read_failure
from experiments.results.folder import RESULT
from experiments.results.printout import run_blocks, run_cautions
from experiments.results.result import Result, load_result


class Task(NamedTuple):
    kind: str
    case: Case
    folder: Path
    balls: int
    ball_steps: float  # estimated, as are the periods
    periods: float


def has_ended(folder: Path) -> bool:
    return (folder / RESULT).exists() or (folder / FAILURE).exists()


def is_settled(folder: Path) -> bool:
    """Whether there is nothing left to do: the case has a result, or has failed for good."""
    if (folder / RESULT).exists():
        return True
    failure = read_failure(folder) if (folder / FAILURE).exists() else None
    return failure is not None and failure.final


@dataclass(frozen=True)
class Outcome(Displayed):
    """How a case ended: with the `summary` that `--json` prints, or with an `error` and an empty summary."""

    kind: str
    case: Case
    folder: Path
    summary: dict[str, Any]
    error: str | None

    def blocks(self) -> list[Block]:
        if self.error is not None:
            return [Table([("FAILED", self.error), ("Folder", str(self.folder))])]
        return run_blocks(self.kind, self.case, self.summary, self.folder)

    def cautions(self) -> list[str]:
        return run_cautions(self.kind, self.case, self.summary)

    def checked(self) -> dict[str, Any]:
        """The summary; raises SimulationError if the case failed."""
        if self.error is not None:
            raise SimulationError(f"the case in {self.folder} failed: {self.error}")
        return self.summary

    def result(self) -> Result:
        """The whole stored result; raises SimulationError if the case failed."""

        self.checked()
        return load_result(self.folder)
