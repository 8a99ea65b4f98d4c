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
    case = recording.result.case
    sizes = [f"{diameter / MM:.4g}" for diameter in sorted(case.balls.diameters)]
    diameters = " and ".join(sizes) if len(sizes) < 3 else f"{sizes[0]} to {sizes[-1]}"
    drum = [f"radius {case.drum.radius_mm:g} mm, width {case.drum.width_mm:g} mm"]
    balls = ("Balls shown", f"{len(recording.radius):,} of {diameters} mm, {recording.mass.sum():.4g} kg")
    if recording.is_ring:
        return [("Drum", drum[0]), ("Core", f"gap factor {case.packing.gap_factor:g}"), balls]
    drum += [f"{_counted(case.drum.ribs, 'rib')} {case.drum.rib_height_mm:g} mm high"] * bool(case.drum.ribs)
    rotor, bars = case.rotor, _bars(case)
    parts = {
        "drum": drum,
        "rotor": [*bars[:1], *[f"hub radius {rotor.hub_radius_mm:g} mm"] * bool(rotor.hub_radius_mm)],
    }
    for member, mesh in case.meshes.items():
        parts[member].append(f"mesh of {len(mesh.corners):,} triangles")
    facts = [(member.title(), ", ".join(words) or "none") for member, words in parts.items()]
    return [*facts, *[("Vanes", ", ".join(bars[1:]))] * (len(bars) > 1), balls]


def _bars(case: Case) -> list[str]:
    """The vanes, and then each way in which they are not flat, radial and sealing."""
    rotor = case.rotor
    details = {
        "swept {:g}°": rotor.vane_sweep_deg,
        "bent to {:g} mm": rotor.vane_bend_radius_mm,
        "tip gap {:g} mm": rotor.vane_tip_gap_mm,
        "side gaps {:g} mm": rotor.vane_side_gap_mm,
    }
    vanes = f"{_counted(rotor.vanes, 'vane')} {rotor.vane_thickness_mm:g} mm thick"
    return [vanes, *(words.format(value) for words, value in details.items() if value)] * bool(rotor.vanes)


def _counted(count: int, thing: str) -> str:
    return f"{count} {thing}{'s' * (count != 1)}"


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
