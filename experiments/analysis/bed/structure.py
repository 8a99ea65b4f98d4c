"""The bed ball by ball and contact by contact: `packing`'s measures, applied to a run's frames."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from dem.physics.algebra import Vec3
from dem.physics.records import from_rows, to_rows
from dem.physics.shafts import Frame
from dem.physics.walls import ENDLESS, MESH, SHAPES, Wall, clearance_at, cylinder_clearance
from dem.system import Floats, Indices, System
from experiments.analysis.bed.samples import bed_region
from experiments.case.schema import MM
from experiments.machine.contacts import friction_points, surface_of
from experiments.results.frames import FrameContacts, Snapshot
from experiments.results.recording import Recording
from packing import measures, structure
from packing.voronoi import voronoi_cells

AT_THE_LIMIT = 0.99
"""A contact slides if its shear force is this share of friction's limit, or more."""


class BallMeasure(NamedTuple):
    title: str
    units: str
    of: Callable[[Recording, Snapshot], Floats]  # for each ball, in the rotor's axes; NaN where there is none


def local_porosity(recording: Recording, snapshot: Snapshot) -> Floats:
    """Of each ball's radical Voronoi cell. A ball at the free surface has none."""
    return voronoi_cells(
        snapshot.position,
        recording.radius,
        bed_region(recording, [snapshot]),
        planes=wall_planes(recording.result.system, recording.chamber, snapshot.position, snapshot.shafts),
        chamber=recording.chamber,
    ).porosity


def wall_planes(system: System, chamber: Indices, position: Floats, shafts: Frame) -> Floats:
    """(balls, walls, 4): the plane that touches each flat wall, vane or rib nearest to each ball.

    That is exact beside a flat face, and takes a little too much from a cell that reaches round an edge.
    Cylinders are left to the region, and meshes are left out.
    """
    position, planes = position.astype(np.float64), []
    for number, first in enumerate(system.walls[0]):
        if first.shape not in (SHAPES.index(cylinder_clearance), MESH):
            wall = from_rows(Wall, system.wall_rows[chamber, number])
            distance, outward = clearance_at(wall, from_rows(Vec3, position), shafts)
            normal = to_rows(outward)
            planes.append(np.column_stack([normal, (normal * position).sum(axis=1) - distance]))
    return np.stack(planes, axis=1)


def has_finite_walls(recording: Recording) -> bool:
    return any(wall.shape not in ENDLESS for wall in recording.result.system.walls[0])


def bond_order(recording: Recording, snapshot: Snapshot) -> Floats:
    return structure.bond_order(snapshot.position, recording.radius, 6, chamber=recording.chamber)


def ball_pressure(recording: Recording, snapshot: Snapshot) -> Floats:
    """The mean normal stress within each ball: the sum of normal force x radius, over three volumes."""
    return snapshot.ball_loads * recording.radius / (3 * measures.ball_volume(recording.radius))


BALL_MEASURES = {
    "local_porosity": BallMeasure("Local porosity", "1", local_porosity),
    "bond_order": BallMeasure("Bond order q6", "1", bond_order),
    "ball_pressure": BallMeasure("Pressure in the ball", "Pa", ball_pressure),
}


def sliding_shares(recording: Recording, frames: Sequence[int]) -> dict[str, float]:
    """Of the loaded contacts between balls, with the drum, and with the rotor.

    Of a friction that varies, the lowest value is taken: the shares are then upper bounds.
    """
    system, case = recording.result.system, recording.result.case
    between, *on_walls = (
        min(friction for _, friction in friction_points(case, surface))
        for surface in ("balls", *map(surface_of, recording.result.wall_names))
    )
    found: dict[str, list[np.ndarray]] = {"balls": [], "drum": [], "rotor": []}
    for frame in frames:
        pairs, walls = recording[frame].pairs, recording[frame].walls
        found["balls"].append(_slides(pairs, between)[pairs.normal_force > 0])
        ball, wall = walls.bodies.T
        on_drum = from_rows(Wall, system.wall_rows[recording.chamber[ball], wall]).on_drum > 0
        for name, kept in (("drum", on_drum), ("rotor", ~on_drum)):
            found[name].append(_slides(walls, np.array(on_walls)[wall])[kept & (walls.normal_force > 0)])
    if recording.is_ring:  # Nothing turns, so its walls are all of a kind.
        found = {"balls": found["balls"], "walls": found["drum"] + found["rotor"]}
    return {name: _mean(np.concatenate(parts)) for name, parts in found.items()}


def force_distribution(recording: Recording, frames: Sequence[int]) -> structure.ForceDistribution:
    """Between balls, each over the mean of its own layer, as the pressure grows with depth."""
    drum, forces, layers = recording.result.case.drum.radius_mm * MM, [], []
    for frame in frames:
        snapshot = recording[frame]
        layer = measures.layer_numbers(snapshot.position, recording.radius, drum)
        if recording.is_ring:  # A pour's depth runs along the axis.
            layer = np.rint(snapshot.position[:, 2] / measures.mean_diameter(recording.radius)).astype(int)
        forces.append(snapshot.pairs.normal_force)
        layers.append(layer[snapshot.pairs.bodies].sum(axis=1))
    return structure.force_distribution(np.concatenate(forces), groups=np.concatenate(layers))


def summarise_structure(
    recording: Recording, frames: Sequence[int], balls: dict[str, Floats]
) -> dict[str, Any]:
    """Contacts are pooled over the frames. `balls` holds BALL_MEASURES in the last, which gives the rest."""
    each = [structure.fabric(recording[frame].position, recording[frame].pairs.bodies) for frame in frames]
    contacts = sum(fabric.contacts for fabric in each)
    tensor = sum((f.contacts / contacts * f.tensor for f in each if f.contacts), np.zeros((3, 3)))
    fabric = structure.Fabric(tensor if contacts else np.full((3, 3), np.nan), contacts)
    closed = np.isfinite(balls["local_porosity"])
    solid = measures.ball_volume(recording.radius[closed])
    cells = solid / (1 - balls["local_porosity"][closed])
    position = recording[frames[-1]].position
    return {
        "local_porosity": 1 - _mean(solid) / _mean(cells),
        "closed_cell_share": float(closed.mean()),
        "coordination": 2 * contacts / (len(frames) * len(recording.radius)),
        "fabric": {
            **dict(zip(("radial", "hoop", "axial"), np.diag(fabric.tensor).tolist(), strict=True)),
            "anisotropy": fabric.anisotropy,
        },
        "sliding_share": sliding_shares(recording, frames),
        "bond_order_q6": _mean(balls["bond_order"][np.isfinite(balls["bond_order"])]),
        "segregation": structure.segregation(position, recording.radius, chamber=recording.chamber)._asdict(),
    }


def _slides(contacts: FrameContacts, friction: float | np.ndarray) -> np.ndarray:
    normal, whole = contacts.normal_force.astype(np.float64), contacts.force.astype(np.float64)
    # Frames are in single precision, which blurs a shear force under a thousandth of the normal one.
    return (whole**2).sum(axis=1) >= normal**2 * (1 + (AT_THE_LIMIT * friction) ** 2 - 1e-6)


def _mean(values: np.ndarray) -> float:
    return float(values.mean()) if len(values) else np.nan
