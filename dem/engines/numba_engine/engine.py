"""Shares a batch of systems among threads.

While the shafts are prescribed, chambers do not interact: each is a group of its own that fits in cache and
runs a whole stretch with no synchronisation. Free shafts, or too few chambers, call for teams of threads.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np

from dem.engines.interface import Stretch, Tally
from dem.engines.numba_engine.candidates import live_count
from dem.engines.numba_engine.group import Group
from dem.physics.records import width
from dem.system import Springs, State, System

BALLS_PER_TEAM_MEMBER = 400


class NumbaEngine:
    """See `dem.engines.interface.Engine`."""

    name = "numba"

    def __init__(
        self, systems: Sequence[System], states: Sequence[State], threads: int, skin: float | None = None
    ) -> None:
        self._systems, self._threads, self._skin = list(systems), threads, skin
        # Team members spin while they wait, so they must never queue behind the groups that lead them.
        self._leaders, self._members = ThreadPoolExecutor(threads), ThreadPoolExecutor(threads)
        self._groups = [self._grouped(*pair, together=False) for pair in zip(systems, states, strict=True)]

    @property
    def list_builds(self) -> int:
        return sum(group.searches for groups in self._groups for group in groups)

    def advance(self, stretches: Sequence[Stretch]) -> list[Tally]:
        for index, stretch in enumerate(stretches):
            stretch.check()
            if stretch.controls.has_free_shaft and len(self._groups[index]) > 1:
                state = self.state(index)
                self._groups[index] = self._grouped(self._systems[index], state, together=True)
        jobs = [(g, stretch) for groups, stretch in zip(self._groups, stretches, strict=True) for g in groups]
        alone = len(jobs) == 1 or self._threads == 1
        tallies = (map if alone else self._leaders.map)(
            lambda job: job[0].advance(job[1], self._members), jobs
        )
        return [_joined_tally([next(tallies) for _ in groups]) for groups in self._groups]

    def state(self, index: int) -> State:
        return _joined_state(self._groups[index])

    def _grouped(self, system: System, state: State, *, together: bool) -> list[Group]:
        """The teams of a batch never add up to more than the threads."""
        threads = max(1, self._threads // len(self._systems))
        chambers = len(system.walls)
        if together or chambers == 1 or not np.diff(system.chamber_starts).all():
            parts = [(system, state)]
        else:
            parts = [_chamber(system, state, chamber) for chamber in range(chambers)]
        teams = (min(threads // len(parts), len(part.radius) // BALLS_PER_TEAM_MEMBER) for part, _ in parts)
        return [Group(*part, max(1, team), self._skin) for part, team in zip(parts, teams, strict=True)]


def _chamber(system: System, state: State, chamber: int) -> tuple[System, State]:
    first, end = system.chamber_starts[chamber : chamber + 2]
    own = slice(first, end)

    def springs(whole: Springs, shift: tuple[int, int]) -> Springs:
        rows = slice(*np.searchsorted(whole.bodies[:, 0], (first, end)))
        return Springs(whole.bodies[rows] - np.array(shift, np.int32), whole.history[rows])

    part = replace(
        system,
        radius=system.radius[own],
        mass=system.mass[own],
        chamber=np.zeros(end - first, np.int32),
        walls=system.walls[chamber : chamber + 1],
    )
    motion = state.position[own], state.velocity[own], state.spin[own]
    history = springs(state.pair_springs, (first, first)), springs(state.wall_springs, (first, 0))
    return part, State(*motion, state.frame, *history, None if state.touches is None else state.touches[own])


def _joined_state(groups: list[Group]) -> State:
    """Each part is dropped once it is copied, so that a large state is never held twice."""
    if len(groups) == 1:
        return groups[0].state()
    motion = np.empty((3, sum(len(group.system.radius) for group in groups), 3))
    columns, touches = width(groups[0].system.makeup.history), []
    pairs = _Pile(sum(live_count(contacts) for group in groups for contacts in group.pairs), columns)
    walls = _Pile(sum(live_count(contacts) for group in groups for contacts in group.walls), columns)
    first = 0
    for group in groups:
        part = group.state()
        end = first + len(part.position)
        motion[0, first:end], motion[1, first:end], motion[2, first:end] = (
            part.position,
            part.velocity,
            part.spin,
        )
        pairs.add(part.pair_springs, (first, first))
        walls.add(part.wall_springs, (first, 0))
        touches += [] if part.touches is None else [part.touches]
        first, frame = end, part.frame
        del part
    on_meshes = np.concatenate(touches) if touches else None
    return State(motion[0], motion[1], motion[2], frame, pairs.springs(), walls.springs(), on_meshes)


class _Pile:
    """Room for at most `capacity` springs."""

    def __init__(self, capacity: int, columns: int) -> None:
        self.bodies, self.history = np.empty((capacity, 2), np.int32), np.empty((capacity, columns))
        self.used = 0

    def add(self, springs: Springs, shift: tuple[int, int]) -> None:
        rows = slice(self.used, self.used + len(springs.bodies))
        self.bodies[rows], self.history[rows] = springs.bodies + np.array(shift, np.int32), springs.history
        self.used = rows.stop

    def springs(self) -> Springs:
        return Springs(self.bodies[: self.used], self.history[: self.used])


def _joined_tally(parts: list[Tally]) -> Tally:
    by_part = [part.part_heat for part in parts if part.part_heat is not None]
    return Tally(
        np.concatenate([part.wall_sums for part in parts]),
        np.concatenate([part.pair_heat for part in parts]),
        float(np.max([part.peak_overlap for part in parts])),
        float(np.max([part.peak_rate for part in parts])),
        parts[0].frame,
        np.concatenate(by_part) if by_part else None,
    )
