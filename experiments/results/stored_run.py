"""What is kept of a run. `Result` adds the ways to show it."""

import platform
from dataclasses import dataclass, field, fields
from importlib import metadata
from pathlib import Path
from typing import Any

from dem import PHYSICS_VERSION
from dem.engines import has_taichi
from dem.system import Contacts, State, System
from experiments.case import Case
from experiments.results.folder import RESULT
from experiments.results.series import Series
from experiments.results.storage import reading_hdf5


def current_versions() -> dict[str, Any]:
    packages = {name: metadata.version(name) for name in ("clutch-dem", "numpy", "numba")}
    if has_taichi():
        packages["taichi"] = metadata.version("taichi")
    return {**packages, "python": platform.python_version(), "physics": PHYSICS_VERSION}


@dataclass(frozen=True, eq=False)
class StoredRun:
    """In SI units, in the rotor's frame; the summary's keys name their own units."""

    kind: str  # the rig that made it, such as "run" or "pack"
    case: Case
    engine: str
    summary: dict[str, Any]  # what `--json` prints; empty in a checkpoint
    system: System
    state: State
    series: Series
    wall_names: tuple[str, ...]
    phases: tuple[str, ...]
    folder: Path
    memory: dict[str, Any] = field(repr=False)  # the rig's own notes
    versions: dict[str, Any] = field(default_factory=current_versions)

    def __post_init__(self) -> None:
        self.series.wall_names, self.series.phases = self.wall_names, self.phases
        self.series.scale_up = 1.0 if self.kind == "pack" else self.case.scale_up

    def contacts(self) -> tuple[Any, Any]:
        """The final `dem.system.Contacts`: between balls, and against walls."""
        with reading_hdf5(self.folder / RESULT, "result") as file:
            groups = file["contacts/pairs"], file["contacts/walls"]
            pairs, walls = (Contacts(*(group[f.name][()] for f in fields(Contacts))) for group in groups)
        return pairs, walls
