"""The log of a run: one sample for each stretch of steps."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NoReturn, TypeAlias

import numpy as np

from dem.engines.interface import Stretch, Tally
from dem.errors import InputError
from dem.physics.records import to_rows
from experiments.display import Block, Displayed, Table

Columns: TypeAlias = dict[str, np.ndarray]

UNITS = {
    "phase": "index into the rig's phases",
    "time": "s, at the sample's end",
    "steps": "count",
    "time_step": "s",
    "rotor_speed": "rad/s, at the sample's end",
    "drum_speed": "rad/s, at the sample's end",
    "rotor_angle": "rad, at the sample's end",
    "drum_angle": "rad, at the sample's end",
    "wall_torque": "N m, mean, on each (chamber, wall)",
    "wall_force": "N, mean, on each (chamber, wall), in the rotor's axes",
    "wall_normal_force": "N, mean of the summed magnitudes, on each (chamber, wall)",
    "wall_heat": "J, at each (chamber, wall)",
    "wall_sliding_heat": "J, the part of wall_heat made by sliding",
    "wall_work": "J, by each (chamber, wall) on the balls",
    "pair_heat": "J, between the balls of each chamber",
    "part_heat": "J, of each chamber's heat: by sliding, by twisting and in oil; if the law has parts",
    "peak_overlap": "m",
    "peak_rate": "1/s",
}


class Series(Mapping[str, np.ndarray], Displayed):
    """Maps each name in `UNITS` to an array with one row a sample."""

    # What the indices stand for. The run that holds the series fills them in.
    wall_names: Sequence[str] = ()
    phases: Sequence[str] = ()
    scale_up = 1.0
    """From a sum over the chambers to the whole clutch. Those not simulated hold zeros."""

    def __init__(self, columns: Mapping[str, np.ndarray] | None = None) -> None:
        self._columns = dict(columns or {})
        self.samples = len(self._columns.get("time", ()))

    def __getitem__(self, name: str) -> np.ndarray:
        return self._columns[name][: self.samples]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __array__(self, *_: Any, **__: Any) -> NoReturn:
        """pandas asks for this, and without it would silently make a table of the keys."""
        raise InputError(
            "a run's series is not a flat table, since it holds a value for each chamber and wall: "
            'use result.table("series") for a pandas table, or result.series[NAME] for one array'
        )

    def flat(self, chambers: slice = slice(None)) -> Columns:
        """Plain columns with their units in their names: of the whole clutch, or summed over `chambers`."""
        scale = self.scale_up if chambers == slice(None) else 1.0
        if not self.samples:
            return {"time_s": np.zeros(0)}
        columns = {
            "time_s": self["time"],
            "phase": np.array(self.phases)[self["phase"]],
            "rotor_speed_rad_s": self["rotor_speed"],
            "drum_speed_rad_s": self["drum_speed"],
            "ball_heat_j": scale * self["pair_heat"][:, chambers].sum(axis=1),
        }
        for name, unit in (("torque", "nm"), ("normal_force", "n"), ("heat", "j")):
            by_wall = scale * self[f"wall_{name}"][:, chambers].sum(axis=1).T
            columns |= {f"{wall}_{name}_{unit}": v for wall, v in zip(self.wall_names, by_wall, strict=True)}
        return columns

    def blocks(self) -> list[Block]:
        rows = [(name, str(column.shape), UNITS.get(name, "")) for name, column in self.items()]
        return [Table(rows, header=("Series", "Shape", "Unit"), align="<<<")]

    @property
    def durations(self) -> np.ndarray:
        return self["steps"] * self["time_step"]

    def record(self, phase: int, stretch: Stretch, tally: Tally) -> None:
        walls, steps = tally.walls, stretch.steps
        frame = ("time", "rotor_speed", "drum_speed", "rotor_angle", "drum_angle")
        self._append(
            phase=phase,
            steps=steps,
            time_step=float(stretch.controls.dt),
            **{name: float(getattr(tally.frame, name)) for name in frame},
            wall_torque=walls.torque / steps,
            wall_force=to_rows(walls.force) / steps,
            wall_normal_force=walls.normal_force / steps,
            wall_heat=walls.heat,
            wall_sliding_heat=walls.sliding_heat,
            wall_work=walls.work,
            pair_heat=tally.pair_heat,
            **({} if tally.part_heat is None else {"part_heat": tally.part_heat}),
            peak_overlap=tally.peak_overlap,
            peak_rate=tally.peak_rate,
        )

    def _append(self, **sample: Any) -> None:
        for name, value in sample.items():
            row = np.asarray(value)
            column = self._columns.get(name, row[None][:0])
            if len(column) == self.samples:
                self._columns[name] = column = np.resize(column, (2 * self.samples + 16, *row.shape))
            column[self.samples] = row
        self.samples += 1
