"""CSV tables, with the unit in each column's name."""

import csv
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from dem.system import Floats
from experiments.export.selection import Selection
from experiments.machine.geometry import turned
from experiments.results.frames import FrameContacts, Snapshot

Columns: TypeAlias = dict[str, Any]


def write_balls(selection: Selection, path: Path) -> None:
    recording = selection.recording

    def columns(snapshot: Snapshot) -> Columns:
        return {
            "ball": selection.ids,
            "chamber": recording.chamber + 1,
            "radius_m": recording.radius,
            "mass_kg": recording.mass,
            **_vector("{}_m", snapshot.position),
            **_vector("velocity_{}_m_s", snapshot.velocity),
            **_vector("spin_{}_rad_s", snapshot.spin),
            "contact_force_n": snapshot.ball_loads,
        }

    _write_frames(selection, path, map(columns, selection.snapshots()))


def write_contacts(selection: Selection, path: Path) -> None:
    def columns(snapshot: Snapshot) -> Columns:
        ball, other = selection.ids[snapshot.pairs.bodies.T]
        return {"ball": ball, "other_ball": other, **_loads(snapshot.pairs)}

    _write_frames(selection, path, map(columns, selection.snapshots()))


def write_wall_contacts(selection: Selection, path: Path) -> None:
    recording = selection.recording

    def columns(frame: int) -> Columns:
        stored = recording[frame]
        ball, wall = stored.walls.bodies.T
        return {
            "ball": selection.ids[ball],
            "wall": np.array(recording.result.wall_names)[wall],
            **_vector("{}_m", turned(recording.wall_points(stored), stored.angle_in(selection.axes))),
            **_loads(stored.seen_from(selection.axes).walls),
        }

    _write_frames(selection, path, map(columns, selection.frames))


def write_series(selection: Selection, path: Path) -> None:
    """Every sample of the run, whatever the frames; each wall is summed over the chambers."""
    result = selection.recording.result
    series = result.series
    if not series.samples:
        _write(path, [{"time_s": np.zeros(0)}])
        return
    columns = {
        "time_s": series["time"],
        "phase": np.array(result.phases)[series["phase"]],
        "rotor_speed_rad_s": series["rotor_speed"],
        "drum_speed_rad_s": series["drum_speed"],
        "ball_heat_j": series["pair_heat"][:, selection.recording.chambers].sum(axis=1),
    }
    for name, unit in (("torque", "nm"), ("normal_force", "n"), ("heat", "j")):
        by_wall = series[f"wall_{name}"][:, selection.recording.chambers].sum(axis=1).T
        columns |= {
            f"{wall}_{name}_{unit}": values for wall, values in zip(result.wall_names, by_wall, strict=True)
        }
    _write(path, [columns])


def _loads(contacts: FrameContacts) -> Columns:
    return {
        **_vector("force_{}_n", contacts.force),
        "normal_force_n": contacts.normal_force,
        "sliding_power_w": contacts.sliding_power,
    }


def _vector(pattern: str, vectors: Floats) -> Columns:
    return {pattern.format(axis): values for axis, values in zip("xyz", vectors.T, strict=True)}


def _write_frames(selection: Selection, path: Path, blocks: Iterable[Columns]) -> None:
    def stamped(frame: int, block: Columns) -> Columns:
        rows = len(block["ball"])
        return {
            "frame": np.full(rows, frame),
            "time_s": np.full(rows, selection.recording.times[frame]),
            **block,
        }

    _write(path, map(stamped, selection.frames, blocks))


def _write(path: Path, blocks: Iterable[Columns]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        for index, block in enumerate(blocks):
            if not index:
                writer.writerow(block)
            texts = (
                map("{:.9g}".format if column.dtype.kind == "f" else str, column.tolist())
                for column in block.values()
            )
            writer.writerows(zip(*texts, strict=True))
