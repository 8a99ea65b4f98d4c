"""`export_run`: which frames go into which files."""

from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path

from dem.errors import InputError
from experiments.case.choices import checked_choice
from experiments.export import FORMATS, lammps, pvd, tables, vtkhdf
from experiments.export.meshes import parts
from experiments.export.selection import Selection, Writers
from experiments.results.exports import EXPORT, list_exports
from experiments.results.folder import check_writable, make_folder
from experiments.results.frames import AXES
from experiments.results.recording import Recording, RunSource
from experiments.results.storage import replacing
from experiments.running.progress import Progress, silent

_MESH_FORMATS = {"vtkhdf": vtkhdf.writers, "pvd": pvd.writers}
_TEXT_FORMATS = {
    "dump": {"balls.dump": lammps.write_dump},
    "data": {"balls.data": lammps.write_data},
    "csv": {
        "balls.csv": tables.write_balls,
        "contacts.csv": tables.write_contacts,
        "wall_contacts.csv": tables.write_wall_contacts,
        "series.csv": tables.write_series,
    },
}


def export_run(
    run: RunSource,
    format: str = "vtkhdf",
    *,
    out: str | Path | None = None,
    axes: str = "lab",
    frame: int | None = None,
    chamber: int | None = None,
    rotor_maps: bool = False,
    overwrite: bool = False,
    progress: Progress = silent,
) -> list[Path]:
    """Write a run for other programs, in SI units, as `clutch-dem export` does. Returns the files to open.

    They go into the folder `out`, by default export/ in the run's own. All frames are written unless `frame`
    names one; a "data" file holds one, by default the last. `chamber` keeps one chamber or pour, from 1.
    `rotor_maps` adds the pressure and wear on plain vanes and their hub; other shapes always have theirs.
    """
    format, axes = checked_choice("format", format, FORMATS), checked_choice("axes", axes, AXES)
    recording = Recording(run, chamber)
    if frame is None and format == "data":
        frame = -1
    frames = range(len(recording)) if frame is None else [recording.checked(frame)]
    selection = Selection(recording, frames, axes)
    writers = _writers(format, selection, rotor_maps)
    folder = recording.result.folder / EXPORT if out is None else Path(out)
    files = [folder / name for name in writers]
    if not overwrite and (taken := [file for file in files if file.exists()]):
        raise InputError(f"{taken[0]} already exists: choose another --out, or add --overwrite")
    check_writable(folder)
    make_folder(folder, EXPORT)
    _write_all(folder, writers, progress)
    for series in (file for file in files if file.suffix == ".pvd" and overwrite):
        for outdated in set(pvd.pieces_beside(series)).difference(files):
            outdated.unlink()
    if folder.resolve() == (recording.result.folder / EXPORT).resolve():
        list_exports(recording.result.folder, format, writers)
    return [file for file in files if file.parent == folder]


def _writers(format: str, selection: Selection, rotor_maps: bool) -> Writers:
    if format in _MESH_FORMATS:
        found = parts(selection, rotor_maps=rotor_maps)
        series = (_MESH_FORMATS[format](selection, name, part) for name, part in found.items())
        return {name: write for writers in series for name, write in writers.items()}
    return {name: partial(write, selection) for name, write in _TEXT_FORMATS[format].items()}


def _write_all(folder: Path, writers: Writers, progress: Progress) -> None:
    """No file appears until all are written."""
    with ExitStack() as unfinished:
        for done, (name, write) in enumerate(writers.items()):
            progress(name.partition("/")[0], done / len(writers))
            if not (parent := (folder / name).parent).is_dir():
                unfinished.callback(_remove_if_empty, make_folder(parent, EXPORT))
            write(unfinished.enter_context(replacing(folder / name)))


def _remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()
