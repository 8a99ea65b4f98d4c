"""A run as it is stored. A checkpoint is the same file, written before there is a summary."""

import json
import platform
from collections.abc import Iterable
from dataclasses import dataclass, field, fields
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

from dem import PHYSICS_VERSION
from dem.errors import InputError
from dem.physics.contact_law import ContactLaw
from dem.physics.records import unflatten
from dem.physics.shafts import Frame
from dem.physics.walls import Wall
from dem.system import Springs, State, System
from experiments.case import Case
from experiments.results.failure import read_failure
from experiments.results.folder import CASES, CHECKPOINT, PLAN, RESULT
from experiments.results.series import UNITS, Series
from experiments.results.storage import extend, put, reading_hdf5, writing_hdf5

CONTACT_UNITS = {
    "bodies": "two balls, or a ball and a wall of its chamber",
    "normal": "unit vector towards the first body",
    "force": "N, on the first body",
    "normal_force": "N",
    "overlap": "m",
    "power": "W",
    "sliding_power": "W",
    "energy": "J",
}
MOTION_UNITS = {"position": "m", "velocity": "m/s", "spin": "rad/s"}
_JSON_ATTRIBUTES = ("summary", "memory", "versions", "wall_names", "phases")


def current_versions() -> dict[str, Any]:
    packages = {name: metadata.version(name) for name in ("clutch-dem", "numpy", "numba", "taichi")}
    return {**packages, "python": platform.python_version(), "physics": PHYSICS_VERSION}


@dataclass(frozen=True, eq=False)
class Result:
    """Everything about one run. SI units, in the rotor's frame; the summary's keys name their own units."""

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

    def __repr__(self) -> str:
        return f"Result(kind={self.kind!r}, folder={str(self.folder)!r}, summary={self.summary!r})"

    def contacts(self) -> tuple[Any, Any]:
        """The final `dem.contact_table.Contacts`: between balls, and against walls."""
        from dem.contact_table import Contacts

        with reading_hdf5(self.folder / RESULT, "result") as file:
            groups = file["contacts/pairs"], file["contacts/walls"]
            pairs, walls = (Contacts(*(group[f.name][()] for f in fields(Contacts))) for group in groups)
        return pairs, walls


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
            case=stored_case(json.loads(file.attrs["case"]), path),
            engine=file.attrs["engine"],
            system=_read_system(file),
            state=_read_state(file),
            series=Series({name: column[()] for name, column in file["series"].items()}),
            folder=path.parent,
            **notes,
        )


def stored_case(tables: dict[str, Any], path: Path) -> Case:
    try:
        return Case.checked(tables)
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
        _write_system(file, result.system)
        _write_state(file, result.state)
        series = file.create_group("series")
        for name, column in result.series.items():
            put(series, name, column, UNITS[name])
        if result.summary:
            dt = float(result.series["time_step"][-1])
            write_contacts(file.create_group("contacts"), result.system, result.state, dt, CONTACT_UNITS)


def _write_system(file: Any, system: System) -> None:
    for name, units in (("radius", "m"), ("mass", "kg"), ("chamber", "index")):
        put(file, f"balls/{name}", getattr(system, name), units)
    put(file, "walls", system.wall_rows, "(chamber, wall): direction x y z, size in m, shape, on_drum")
    put(file, "laws", [system.ball_law, system.wall_law], f"balls, walls: {', '.join(ContactLaw._fields)}")


def _read_system(file: Any) -> System:
    walls = tuple(tuple(unflatten(Wall, row) for row in rows) for rows in file["walls"][()].tolist())
    radius, mass, chamber = (file[f"balls/{name}"][()] for name in ("radius", "mass", "chamber"))
    return System(radius, mass, chamber, walls, *(ContactLaw(*row) for row in file["laws"][()].tolist()))


def _write_state(file: Any, state: State) -> None:
    for name, units in MOTION_UNITS.items():
        put(file, f"balls/{name}", getattr(state, name), units)
    put(file, "shafts", [float(value) for value in state.frame], ", ".join(Frame._fields))
    for name, springs in (("pairs", state.pair_springs), ("walls", state.wall_springs)):
        put(file, f"springs/{name}/bodies", springs.bodies, CONTACT_UNITS["bodies"])
        put(file, f"springs/{name}/history", springs.history, "sqrt(J): shear x y z, roll x y z")


def _read_state(file: Any) -> State:
    position, velocity, spin = (file[f"balls/{name}"][()] for name in MOTION_UNITS)
    pairs, walls = (
        Springs(file[f"springs/{name}/bodies"][()], file[f"springs/{name}/history"][()])
        for name in ("pairs", "walls")
    )
    return State(position, velocity, spin, Frame(*file["shafts"][()].tolist()), pairs, walls)


def write_contacts(
    group: Any, system: System, state: State, dt: float, names: Iterable[str], precision: type = np.float64
) -> None:
    """The named fields of the pairs and the wall contacts, piece by piece so that memory stays bounded."""
    from dem.contact_table import pair_pieces, wall_pieces

    for kind, find in (("pairs", pair_pieces), ("walls", wall_pieces)):
        for piece in find(system, state, dt):
            for name in names:
                rows = getattr(piece, name)
                rows = rows if name == "bodies" else rows.astype(precision)
                extend(group, f"{kind}/{name}", rows, CONTACT_UNITS[name])
