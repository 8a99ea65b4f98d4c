"""A run's tables, with the unit in each column's name. pandas and the CSV export both take them from here."""

from collections.abc import Callable
from typing import Literal, TypeAlias

import numpy as np

from dem.system import Floats
from experiments.machine.geometry import turned
from experiments.results.frames import FrameContacts
from experiments.results.series import Columns
from experiments.results.snapshots import Snapshots

TableName: TypeAlias = Literal["series", "balls", "contacts", "wall_contacts"]


def frame_columns(name: str, run: Snapshots, frame: int, axes: str) -> Columns:
    """A row for each ball or contact in one frame, counted from 0."""
    columns = OF_A_FRAME[name](run, frame, axes)
    rows = len(columns["ball"])
    return {"frame": np.full(rows, frame), "time_s": np.full(rows, run.times[frame]), **columns}


def _balls(run: Snapshots, frame: int, axes: str) -> Columns:
    snapshot = run[frame].seen_from(axes)
    return {
        "ball": run.ids,
        "chamber": run.chamber + 1,
        "radius_m": run.radius,
        "mass_kg": run.mass,
        **_vector("{}_m", snapshot.position),
        **_vector("velocity_{}_m_s", snapshot.velocity),
        **_vector("spin_{}_rad_s", snapshot.spin),
        "contact_force_n": snapshot.ball_loads,
    }


def _contacts(run: Snapshots, frame: int, axes: str) -> Columns:
    pairs = run[frame].seen_from(axes).pairs
    ball, other = run.ids[pairs.bodies.T]
    return {"ball": ball, "other_ball": other, **_loads(pairs)}


def _wall_contacts(run: Snapshots, frame: int, axes: str) -> Columns:
    stored = run[frame]
    ball, wall = stored.walls.bodies.T
    return {
        "ball": run.ids[ball],
        "wall": np.array(run.result.wall_names)[wall],
        **_vector("{}_m", turned(run.wall_points(stored), stored.angle_in(axes))),
        **_loads(stored.seen_from(axes).walls),
    }


def _loads(contacts: FrameContacts) -> Columns:
    return {
        **_vector("force_{}_n", contacts.force),
        "normal_force_n": contacts.normal_force,
        "sliding_power_w": contacts.sliding_power,
    }


def _vector(pattern: str, vectors: Floats) -> Columns:
    return {pattern.format(axis): values for axis, values in zip("xyz", vectors.T, strict=True)}


OF_A_FRAME: dict[str, Callable[[Snapshots, int, str], Columns]] = {
    "balls": _balls,
    "contacts": _contacts,
    "wall_contacts": _wall_contacts,
}
