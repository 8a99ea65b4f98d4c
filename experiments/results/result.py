"""A run as it is stored. A checkpoint is the same file, written before there is a summary."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

from dem.errors import InputError
from experiments.case import Case
from experiments.case.choices import checked_choice
from experiments.case.files import FILE_KEYS
from experiments.case.sections import leaves, with_settings
from experiments.display import Block, Displayed, Table
from experiments.inputs.contents import Contents
from experiments.results.failure import read_failure
from experiments.results.folder import CASES, CHECKPOINT, PLAN, RESULT
from experiments.results.frames import AXES
from experiments.results.input_files import read_inputs, write_inputs
from experiments.results.plotting import Plotted
from experiments.results.printout import run_blocks, run_cautions
from experiments.results.series import UNITS, Series
from experiments.results.snapshots import Snapshots
from experiments.results.storage import put, reading_hdf5, writing_hdf5
from experiments.results.stored_run import StoredRun
from experiments.results.system_file import (
    CONTACT_UNITS,
    read_state,
    read_system,
    write_contacts,
    write_state,
    write_system,
)
from experiments.results.tables import TableName, frame_columns

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure

_JSON_ATTRIBUTES = ("summary", "memory", "versions", "wall_names", "phases")


@dataclass(frozen=True, eq=False)
class Result(StoredRun, Displayed, Plotted):
    """Everything about one run. SI units, in the rotor's frame; the summary's keys name their own units."""

    def blocks(self) -> list[Block]:
        if not self.summary:
            reached = f"{self.state.frame.time:.3g} s"
            return [Table([("Unfinished", f"{self.kind}, at {reached}"), ("Saved in", str(self.folder))])]
        return run_blocks(self.kind, self.case, self.summary, self.folder)

    def cautions(self) -> list[str]:
        return run_cautions(self.kind, self.case, self.summary)

    def table(
        self, name: TableName = "series", *, frame: int = -1, chamber: int | None = None, axes: str = "rotor"
    ) -> "pandas.DataFrame":
        """A pandas table, with the columns of the CSV export and the unit in each one's name.

        "series" has a row for each sample; the others, for each ball or contact in one `frame`, by default
        the last. `chamber` (from 1) keeps one chamber or pour. `axes` are the "rotor"'s or the "lab"'s.
        """
        import pandas

        which, axes = checked_choice("table", name, get_args(TableName)), checked_choice("axes", axes, AXES)
        run = Snapshots(self, chamber)
        if which == "series":
            return pandas.DataFrame(run.series_columns())
        return pandas.DataFrame(frame_columns(which, run, run.checked(frame), axes))

    def figure(self) -> "Figure":
        from experiments.results.plots.standard import run_figure

        return run_figure(self)


def load_result(path: str | Path, *, unfinished: bool = False) -> Result:
    """The result in a run folder. With `unfinished`, its checkpoint will do if the run is not over."""
    path = Path(path)
    if path.is_dir():
        stopped = not (path / RESULT).exists() and (path / CHECKPOINT).exists()
        if stopped and not unfinished:
            if (failure := read_failure(path)) and failure.final:
                raise InputError(f"the run in {path} failed: {failure.reason}")
            raise InputError(f"the run in {path} is not finished: continue it with `clutch-dem resume`")
        if (path / PLAN).exists():
            raise InputError(
                f"{path} holds a sweep: name one of its runs in {path / CASES}, which summary.csv lists"
            )
        if not (stopped or (path / RESULT).exists()):
            raise InputError(f"{path} holds no {RESULT}: name the folder of a `run`, `pack` or `transient`")
        path = path / (CHECKPOINT if stopped else RESULT)
    with reading_hdf5(path, "result") as file:
        notes = {name: json.loads(file.attrs[name]) for name in _JSON_ATTRIBUTES}
        notes.update(wall_names=tuple(notes["wall_names"]), phases=tuple(notes["phases"]))
        return Result(
            kind=file.attrs["kind"],
            case=stored_case(json.loads(file.attrs["case"]), path, read_inputs(file)),
            engine=file.attrs["engine"],
            system=read_system(file),
            state=read_state(file),
            series=Series({name: column[()] for name, column in file["series"].items()}),
            folder=path.parent,
            **notes,
        )


def stored_case(tables: dict[str, Any], path: Path, inputs: Mapping[str, Contents] | None = None) -> Case:
    """With the `inputs` that were stored beside it. The files that it names are not opened again."""
    try:
        named = [key for key, name in leaves(tables) if key in FILE_KEYS and name]
        if lost := set(named).difference(inputs or ()):
            raise InputError(f"it lacks its copy of {min(lost)}")
        return Case.checked(with_settings(tables, inputs or {}))
    except InputError as error:
        raise InputError(f"{path} is from a later clutch-dem, or was edited: upgrade it ({error})") from None


def load_summary(folder: Path) -> dict[str, Any]:
    """A finished run's summary alone, without its arrays."""
    with reading_hdf5(folder / RESULT, "result") as file:
        return dict(json.loads(file.attrs["summary"]))


def save_result(result: Result) -> None:
    """Write the result, or the checkpoint if there is no summary yet."""
    with writing_hdf5(result.folder / (RESULT if result.summary else CHECKPOINT), "result") as file:
        file.attrs.update(kind=result.kind, engine=result.engine, seed=result.case.solver.seed)
        file.attrs["case"] = result.case.model_dump_json()
        file.attrs["units"] = "SI, in the rotor's frame; see each dataset"
        file.attrs.update({name: json.dumps(getattr(result, name)) for name in _JSON_ATTRIBUTES})
        write_inputs(file, result.case)
        write_system(file, result.system)
        write_state(file, result.state)
        series = file.create_group("series")
        for name, column in result.series.items():
            put(series, name, column, UNITS[name])
        if result.summary:
            dt = float(result.series["time_step"][-1])
            write_contacts(file.create_group("contacts"), result.system, result.state, dt, CONTACT_UNITS)
