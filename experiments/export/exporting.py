"""`export_run`: which frames go into which files."""

from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

from dem.errors import InputError
from experiments.case.choices import checked_choice
from experiments.export import FORMATS, lammps, tables, vtkhdf
from experiments.export.selection import Selection
from experiments.results.folder import check_writable, make_folder
from experiments.results.frames import AXES
from experiments.results.recording import Recording, RunSource
from experiments.results.storage import replacing
from experiments.running.progress import Progress, silent


def export_run(
    run: RunSource,
    format: str = "vtkhdf",
    *,
    out: str | Path | None = None,
    axes: str = "lab",
    frame: int | None = None,
    chamber: int | None = None,
    overwrite: bool = False,
    progress: Progress = silent,
) -> list[Path]:
    """Write a run for other programs, in SI units, as `clutch-dem export` does. Returns the files.

    They go into the folder `out`, by default export/ in the run's own. All frames are written unless `frame`
    names one; a "data" file holds one, by default the last. `chamber` keeps one chamber or pour, from 1.
    """
    format, axes = checked_choice("format", format, FORMATS), checked_choice("axes", axes, AXES)
    recording = Recording(run, chamber)
    if frame is None and format == "data":
        frame = -1
    frames = range(len(recording)) if frame is None else [recording.checked(frame)]
    selection = Selection(recording, frames, axes)
    writers = _writers(format, selection)
    folder = recording.result.folder / "export" if out is None else Path(out)
    if not overwrite and (taken := [name for name in writers if (folder / name).exists()]):
        raise InputError(f"{folder / taken[0]} already exists: choose another --out, or add --overwrite")
    check_writable(folder)
    make_folder(folder, "export")
    with ExitStack() as unfinished:  # No file appears until all are written.
        for done, (name, write) in enumerate(writers.items()):
            progress(name, done / len(writers))
            write(selection, unfinished.enter_context(replacing(folder / name)))
    return [folder / name for name in writers]


def _writers(format: str, selection: Selection) -> dict[str, Callable[[Selection, Path], None]]:
    if format == "dump":
        return {"balls.dump": lammps.write_dump}
    if format == "data":
        return {"balls.data": lammps.write_data}
    if format == "csv":
        return {
            "balls.csv": tables.write_balls,
            "contacts.csv": tables.write_contacts,
            "wall_contacts.csv": tables.write_wall_contacts,
            "series.csv": tables.write_series,
        }
    rotor = {} if selection.recording.is_ring else {"rotor.vtkhdf": vtkhdf.write_rotor}
    return {
        "balls.vtkhdf": vtkhdf.write_balls,
        "contacts.vtkhdf": vtkhdf.write_contacts,
        "walls.vtkhdf": vtkhdf.write_walls,
        **rotor,
    }
