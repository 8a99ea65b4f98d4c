"""An analysis on disk: its summary as JSON, its arrays as NetCDF, its plot, and two files for ParaView."""

import shutil
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Any

import xarray

from dem.errors import InputError
from experiments.analysis.bed.mesh import ball_mesh, field_mesh
from experiments.results.folder import check_writable, make_folder
from experiments.results.plotting import save_plot
from experiments.results.storage import FORMAT_VERSION, reading_json, replacing, write_json

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ARRAYS = ("fields", "profiles", "balance", "balls", "forces")
SUMMARY, PLOT, FIELD_MESH, BALL_MESH = "analysis.json", "analysis.png", "fields.vts", "balls.vtp"
_NAMES = (SUMMARY, PLOT, FIELD_MESH, BALL_MESH, *(f"{name}.nc" for name in ARRAYS))


def check_out(folder: Path | None, *, overwrite: bool) -> None:
    if folder is None:
        return
    check_writable(folder)
    if not overwrite and (taken := [name for name in _NAMES if (folder / name).exists()]):
        raise InputError(f"{folder / taken[0]} already exists: choose another --out, or add --overwrite")


def save(
    summary: dict[str, Any],
    arrays: dict[str, xarray.Dataset],
    figure: "Figure",
    out: str | Path | None,
    *,
    overwrite: bool,
) -> Path:
    """The summary is written last, so a folder that has one is whole."""
    folder = None if out is None else Path(out)
    check_out(folder, overwrite=overwrite)
    folder = make_folder(folder, "analysis")
    with ExitStack() as unfinished, tempfile.TemporaryDirectory() as scratch:
        for name, dataset in arrays.items():
            marked = dataset.assign_attrs(format=f"clutch-dem {name}", format_version=FORMAT_VERSION)
            marked.to_netcdf(unfinished.enter_context(replacing(folder / f"{name}.nc")), engine="scipy")
        for name, mesh in (
            (FIELD_MESH, field_mesh(arrays["fields"])),
            (BALL_MESH, ball_mesh(arrays["balls"])),
        ):
            mesh.field_data["format_version"] = [FORMAT_VERSION]
            mesh.save(Path(scratch) / name)  # It picks its writer by the suffix.
            shutil.copyfile(Path(scratch) / name, unfinished.enter_context(replacing(folder / name)))
        (folder / SUMMARY).unlink(missing_ok=True)
    save_plot(figure, folder / PLOT)
    write_json(folder / SUMMARY, "analysis", {"summary": summary})
    return folder


def load(folder: Path) -> tuple[dict[str, Any], dict[str, xarray.Dataset]]:
    with reading_json(folder / SUMMARY, "analysis") as content:
        summary = content["summary"]
    return summary, {name: _read(folder / f"{name}.nc") for name in ARRAYS}


def _read(path: Path) -> xarray.Dataset:
    try:
        return xarray.load_dataset(path, engine="scipy")
    except (OSError, ValueError, TypeError, IndexError):
        raise InputError(f"{path} is missing or damaged: run `clutch-dem analyse` again") from None
