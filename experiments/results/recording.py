"""The snapshots of a run, as users and viewers ask for them."""

from pathlib import Path
from typing import TypeAlias

from experiments.display import Block, Displayed, Table
from experiments.results.result import Result, load_result
from experiments.results.snapshots import Snapshots

RunSource: TypeAlias = Result | str | Path


class Recording(Snapshots, Displayed):
    """Reads one snapshot at a time, from a finished run or from one that is running or was killed.

    `chamber` (from 1) keeps the balls of that chamber alone. The pours of `pack` all occupy the same ring, so
    there the default is the first. `radius`, `mass` and `chamber` (from 0) describe the balls that are kept.
    """

    result: Result

    def __init__(self, run: RunSource, chamber: int | None = None) -> None:
        result = run if isinstance(run, Result) else load_result(run, unfinished=True)
        self.is_ring = result.kind == "pack"
        super().__init__(result, 1 if chamber is None and self.is_ring else chamber)

    def blocks(self) -> list[Block]:
        result, kept = self.result, self.chambers
        part = f", of {'pour' if self.is_ring else 'chamber'} {kept.stop}" * (kept.stop - kept.start == 1)
        facts = [
            ("Frames", f"{len(self):,}, from {self.times[0]:.3g} to {self.times[-1]:.3g} s"),
            ("Balls", f"{len(self.radius):,}{part}"),
            ("Saved in", f"{result.folder}{'' if result.summary else ' (unfinished)'}"),
        ]
        return [Table(facts)]
