"""The solver's system, state and contacts, to and from HDF5."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from dem.physics.contact_law import ContactLaw
from dem.physics.records import unflatten
from dem.physics.shafts import Frame
from dem.physics.walls import Wall
from dem.system import Springs, State, System
from experiments.results.storage import extend, put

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


def write_system(file: Any, system: System) -> None:
    for name, units in (("radius", "m"), ("mass", "kg"), ("chamber", "index")):
        put(file, f"balls/{name}", getattr(system, name), units)
    put(file, "walls", system.wall_rows, "(chamber, wall): direction x y z, size in m, shape, on_drum")
    put(file, "laws", [system.ball_law, system.wall_law], f"balls, walls: {', '.join(ContactLaw._fields)}")


def read_system(file: Any) -> System:
    walls = tuple(tuple(unflatten(Wall, row) for row in rows) for rows in file["walls"][()].tolist())
    radius, mass, chamber = (file[f"balls/{name}"][()] for name in ("radius", "mass", "chamber"))
    return System(radius, mass, chamber, walls, *(ContactLaw(*row) for row in file["laws"][()].tolist()))


def write_state(file: Any, state: State) -> None:
    for name, units in MOTION_UNITS.items():
        put(file, f"balls/{name}", getattr(state, name), units)
    put(file, "shafts", [float(value) for value in state.frame], ", ".join(Frame._fields))
    for name, springs in (("pairs", state.pair_springs), ("walls", state.wall_springs)):
        put(file, f"springs/{name}/bodies", springs.bodies, CONTACT_UNITS["bodies"])
        put(file, f"springs/{name}/history", springs.history, "sqrt(J): shear x y z, roll x y z")


def read_state(file: Any) -> State:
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
