"""The part of a run that is exported."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from dem.system import Indices
from experiments.results.frames import Snapshot
from experiments.results.recording import Recording

Writers: TypeAlias = dict[str, Callable[[Path], None]]
"""Each file's path in the export's folder, and the function that writes it."""


@dataclass(frozen=True, eq=False)
class Selection:
    recording: Recording
    frames: Sequence[int]
    axes: str

    def snapshots(self) -> Iterator[Snapshot]:
        """One at a time, in the chosen axes."""
        return (self.recording[frame].seen_from(self.axes) for frame in self.frames)

    @property
    def ids(self) -> Indices:
        return self.recording.ids
