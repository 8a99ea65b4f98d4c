"""A run as a sequence of snapshots: its frames, then the state that it ended or stopped in."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from dem.errors import InputError
from dem.physics.algebra import Vec3
from dem.physics.records import from_rows, to_rows
from dem.physics.walls import MESH, Wall, clearance_at
from dem.system import Floats, Indices
from experiments.results.folder import RESULT
from experiments.results.frames import (
    FrameContacts,
    Snapshot,
    frame_paths,
    frame_time,
    read_frame,
    take_snapshot,
)
from experiments.results.series import Columns
from experiments.results.stored_run import StoredRun


class Snapshots:
    """Reads one at a time. `radius`, `mass` and `chamber` (from 0) describe the balls that are kept."""

    def __init__(self, result: StoredRun, chamber: int | None = None) -> None:
        self.result, system = result, result.system
        count = len(system.walls)
        if chamber is not None and not 1 <= chamber <= count:
            raise InputError(f"chamber {chamber} does not exist: choose from 1 to {count}")
        simulated = round(count / result.series.scale_up)
        if chamber is not None and chamber > simulated:
            raise InputError(
                f"chamber {chamber} was not simulated: this run has solver.chambers = {simulated}"
            )
        self.chambers = slice(0, simulated) if chamber is None else slice(chamber - 1, chamber)
        self.is_whole = chamber is None  # whether the kept balls stand for the whole clutch
        self.balls = slice(
            *(int(system.chamber_starts[c]) for c in (self.chambers.start, self.chambers.stop))
        )
        self.radius, self.mass = system.radius[self.balls], system.mass[self.balls]
        self.chamber = system.chamber[self.balls]
        self._paths = frame_paths(self.result.folder)
        times = [frame_time(path) for path in self._paths]
        if not times or self.result.state.frame.time > times[-1]:
            times.append(self.result.state.frame.time)
        self.times: Floats = np.array(times)
        self._last_read: tuple[int, Snapshot] | None = None

    def __len__(self) -> int:
        return len(self.times)

    def __getitem__(self, frame: int) -> Snapshot:
        frame = self.checked(frame)
        if self._last_read is None or self._last_read[0] != frame:
            whole = read_frame(self._paths[frame]) if frame < len(self._paths) else self._stored_state
            self._last_read = frame, self._of_kept_balls(whole)
        return self._last_read[1]

    def __iter__(self) -> Iterator[Snapshot]:
        return (self[frame] for frame in range(len(self)))

    def series_columns(self) -> Columns:
        """The series as a table: of the whole clutch, or of the one chamber that was asked for."""
        return self.result.series.flat(slice(None) if self.is_whole else self.chambers)

    @property
    def ids(self) -> Indices:
        """Each kept ball's number in the whole run, from 1."""
        return np.arange(self.balls.start, self.balls.stop, dtype=np.int32) + 1

    def checked(self, frame: int) -> int:
        """The frame's number from 0; negative ones count from the end."""
        if not -len(self) <= frame < len(self):
            raise InputError(
                f"frame {frame} does not exist: choose from 0 to {len(self) - 1}, or -1 for the last"
            )
        return frame % len(self)

    def wall_points(self, snapshot: Snapshot) -> Floats:
        """Where each of the snapshot's wall contacts lies on its wall, in the rotor's axes."""
        ball, wall = snapshot.walls.bodies.T
        walls = from_rows(Wall, self.result.system.wall_rows[self.chamber[ball], wall])
        centre = snapshot.position[ball].astype(np.float64)
        distance, normal = clearance_at(walls, from_rows(Vec3, centre), snapshot.shafts)
        arm = distance[:, None] * to_rows(normal)
        if snapshot.walls.normal is not None:
            arm = np.where(
                (walls.shape == MESH)[:, None], self.radius[ball, None] * snapshot.walls.normal, arm
            )
        return centre - arm

    @cached_property
    def _stored_state(self) -> Snapshot:
        result, state = self.result, self.result.state
        if result.summary and (result.folder / RESULT).exists():
            return Snapshot.of(state, *result.contacts())
        # A checkpoint from before the first step has no time step yet, and its balls touch nothing.
        dt = float(result.series["time_step"][-1]) if result.series.samples else 1.0
        return take_snapshot(result.system, state, dt)

    def _of_kept_balls(self, whole: Snapshot) -> Snapshot:
        first, stop = self.balls.start, self.balls.stop
        if stop - first == len(whole.position):
            return whole

        def kept(contacts: FrameContacts, shift: tuple[int, int]) -> FrameContacts:
            rows = (first <= contacts.bodies[:, 0]) & (contacts.bodies[:, 0] < stop)
            part = FrameContacts(*(column[rows] for column in vars(contacts).values() if column is not None))
            return replace(part, bodies=part.bodies - np.array(shift, np.int32))

        position, velocity, spin = (
            values[self.balls] for values in (whole.position, whole.velocity, whole.spin)
        )
        pairs, walls = kept(whole.pairs, (first, first)), kept(whole.walls, (first, 0))
        return Snapshot(whole.shafts, position, velocity, spin, pairs, walls)
