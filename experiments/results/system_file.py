"""The solver's system, state and contacts, to and from HDF5."""

import json
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from dem.physics.contact_law import ContactLaw, FrictionTable, History, Oil
from dem.physics.formula import Formula
from dem.physics.records import columns, unflatten, width
from dem.physics.shafts import Frame
from dem.physics.walls import Wall
from dem.system import Mesh, Springs, State, System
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
# Where the first release's datasets end. What follows is stored apart, so that they keep their shapes.
_EXTENT, _LEAD, _CONSTANTS = columns(Wall).centre.x, columns(Frame).lead_cos, width(ContactLaw)


def write_system(file: Any, system: System) -> None:
    for name, units in (("radius", "m"), ("mass", "kg"), ("chamber", "index")):
        put(file, f"balls/{name}", getattr(system, name), units)
    rows, laws = system.wall_rows, (system.ball_law, system.wall_law, *system.own_laws)
    put(file, "walls", rows[..., :_EXTENT], "(chamber, wall): direction x y z, size in m, shape, on_drum")
    if rows[..., _EXTENT:].any():
        put(file, "wall_extents", rows[..., _EXTENT:], "(chamber, wall), m: centre x y z, half sizes")
    names = ", ".join(ContactLaw._fields[:_CONSTANTS])
    put(file, "laws", [law[:_CONSTANTS] for law in laws[:2]], f"balls, walls: {names}")
    if system.own_laws or any(law.has_parts or law.core for law in laws):
        plain = [{**law._asdict(), "core": law.core and Formula.of(law.core).text} for law in laws]
        put(file, "whole_laws", json.dumps(plain, default=float), "JSON: balls, walls, then each wall's own")
    for number, mesh in enumerate(system.meshes):
        put(file, f"meshes/{number}", mesh.corners, "m: (triangle, corner, x y z), in its member's axes")


def read_system(file: Any) -> System:
    rows = file["walls"][()]
    extents = file["wall_extents"][()] if "wall_extents" in file else np.zeros_like(rows)
    chambers = np.concatenate([rows, extents], axis=2).tolist()
    walls = tuple(tuple(unflatten(Wall, row) for row in chamber) for chamber in chambers)
    radius, mass, chamber = (file[f"balls/{name}"][()] for name in ("radius", "mass", "chamber"))
    if "whole_laws" in file:
        laws = [_law(**fields) for fields in json.loads(file["whole_laws"][()])]
    else:
        laws = [ContactLaw(*row) for row in file["laws"][()].tolist()]
    meshes = tuple(Mesh(file[f"meshes/{number}"][()]) for number in range(len(file.get("meshes", ()))))
    return System(radius, mass, chamber, walls, laws[0], laws[1], tuple(laws[2:]), meshes)


def _law(friction_table: Any, oil: Any, core: str | None, **numbers: Any) -> ContactLaw:
    return ContactLaw(
        **numbers,
        friction_table=friction_table and FrictionTable(*map(tuple, friction_table)),
        oil=oil and Oil(*oil),
        core=Formula.from_text(core) if core else None,
    )


def write_shafts(file: Any, frame: Frame) -> None:
    values = [float(value) for value in frame]
    put(file, "shafts", values[:_LEAD], ", ".join(Frame._fields[:_LEAD]))
    put(file, "drum_lead", values[_LEAD:], "cosine and sine of the drum's angle less the rotor's")


def read_shafts(file: Any) -> Frame:
    frame = Frame(*file["shafts"][()].tolist())
    lead = frame.drum_angle - frame.rotor_angle
    cos, sin = file["drum_lead"][()].tolist() if "drum_lead" in file else (math.cos(lead), math.sin(lead))
    return frame._replace(lead_cos=cos, lead_sin=sin)


def write_state(file: Any, state: State) -> None:
    for name, units in MOTION_UNITS.items():
        put(file, f"balls/{name}", getattr(state, name), units)
    if state.touches is not None:
        put(file, "balls/touches", state.touches, "m, from each mesh to the centre, in the mesh's axes")
    write_shafts(file, state.frame)
    for name, springs in (("pairs", state.pair_springs), ("walls", state.wall_springs)):
        more = "; then twist, and 1 if slipping" if springs.history.shape[1] > width(History) else ""
        put(file, f"springs/{name}/bodies", springs.bodies, CONTACT_UNITS["bodies"])
        put(file, f"springs/{name}/history", springs.history, f"sqrt(J): shear x y z, roll x y z{more}")


def read_state(file: Any) -> State:
    position, velocity, spin = (file[f"balls/{name}"][()] for name in MOTION_UNITS)
    pairs, walls = (
        Springs(file[f"springs/{name}/bodies"][()], file[f"springs/{name}/history"][()])
        for name in ("pairs", "walls")
    )
    touches = file["balls/touches"][()] if "balls/touches" in file else None
    return State(position, velocity, spin, read_shafts(file), pairs, walls, touches)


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
