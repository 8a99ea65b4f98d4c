"""A case before any run: its apparatus, and the loose fill that a run of it would start from."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import h5py
import numpy as np

from dem.errors import InputError
from experiments.case import Case, CaseSource, load_case
from experiments.case.schema import MM
from experiments.results.frames import FrameContacts, Snapshot
from experiments.results.recording import Recording, RunSource
from experiments.results.result import Result
from experiments.running.job import check_job, fill_rig

ViewSource: TypeAlias = RunSource | CaseSource


class Preview(Recording):
    """One frame, held in memory: nothing is simulated and nothing is written."""

    def __init__(self, case: Case, chamber: int | None = None, *, ring: bool = False) -> None:
        kind = "pack" if ring else "run"
        check_job(kind, case)
        rig, state = fill_rig(kind, case)
        unrun = Result(
            kind=kind,
            case=case,
            engine="",
            summary={},
            system=rig.system,
            state=state,
            series=rig.series,
            wall_names=rig.wall_names[: len(rig.system.walls[0])],
            phases=rig.phases,
            folder=Path(os.devnull),  # where no frames can be found
            memory={},
        )
        super().__init__(unrun, chamber)
        untouched = FrameContacts(np.zeros((0, 2), np.int32), np.zeros((0, 3)), np.zeros(0), np.zeros(0))
        self._stored_state = Snapshot.of(state, untouched, untouched)


def case_facts(recording: Recording) -> list[tuple[str, str]]:
    """The dimensions and the fill, to check a case file by."""
    case, rotor = recording.result.case, recording.result.case.rotor
    sizes = [f"{diameter / MM:.4g}" for diameter in sorted(case.balls.diameters)]
    diameters = " and ".join(sizes) if len(sizes) < 3 else f"{sizes[0]} to {sizes[-1]}"
    vanes = f"{rotor.vanes} vanes {rotor.vane_thickness_mm:g} mm thick"
    inside = (
        ("Core", f"gap factor {case.packing.gap_factor:g}")
        if recording.is_ring
        else ("Rotor", f"{vanes}, hub radius {rotor.hub_radius_mm:g} mm")
    )
    return [
        ("Drum", f"radius {case.drum.radius_mm:g} mm, width {case.drum.width_mm:g} mm"),
        inside,
        ("Balls shown", f"{len(recording.radius):,} of {diameters} mm, {recording.mass.sum():.4g} kg"),
    ]


def open_recording(
    source: ViewSource, settings: Mapping[str, Any] | None, chamber: int | None, *, ring: bool
) -> Recording:
    """Of a run if `source` is one, and otherwise the preview of a case."""
    if isinstance(source, Result) or (isinstance(source, str | os.PathLike) and _names_a_run(Path(source))):
        if settings or ring:
            raise InputError(
                f"{'--set changes' if settings else '--ring is for'} a case, and a run is shown as it was "
                "made: give a case file, or none for the default case"
            )
        return Recording(source, chamber)
    return Preview(load_case(source, settings), chamber, ring=ring)


def _names_a_run(path: Path) -> bool:
    if path.is_file():
        return path.suffix.lower() == ".h5" or h5py.is_hdf5(path)
    return path.is_dir() or path.suffix.lower() != ".toml"
