"""A batch on the host: where each system lies on the device, and its states to and from that layout."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dem.engines.taichi_engine.layout import (
    BALLS_PER_CHUNK,
    CHUNK,
    CHUNKS,
    MARK,
    PAIRS,
    SPAN,
    STASHED,
    WALLS,
    Chunk,
    Records,
    Span,
)
from dem.engines.taichi_engine.stash import quads_per_place
from dem.engines.taichi_engine.tracing import QUAD, quads
from dem.mesh_touches import touch_rows
from dem.physics.contacts import WallLoad
from dem.physics.motion import Ball
from dem.physics.records import Layout, columns, flatten, from_rows, to_rows, width
from dem.physics.shafts import Frame
from dem.physics.triangles import TOUCHES
from dem.system import Floats, Indices, Springs, State, System, balls_of

# What an empty place holds: a ball that no load moves and no distance makes stray.
EMPTY_RADIUS = 1.0
EMPTY_ALLOWANCE = 1e150


class Checkpoint(NamedTuple):
    """The whole batch, as it was downloaded."""

    places: Floats  # (places, quads, QUAD): the ball, then its touches
    springs: Floats  # the stashed rows that have history, sorted by their lower ball
    first_balls: Indices  # the place of that ball


class Batch:
    """Systems of one makeup. Chambers are numbered through the whole batch, and so are chunks and places."""

    def __init__(self, systems: Sequence[System]) -> None:
        self.systems, self.makeup = list(systems), systems[0].makeup
        self.records = Records(self.makeup)
        self.chamber_starts = _starts([len(system.walls) for system in systems])
        self.system_of = np.repeat(np.arange(len(systems)), np.diff(self.chamber_starts))
        self.chamber_balls = np.concatenate([np.diff(system.chamber_starts) for system in systems])
        self.chamber_walls = np.array([len(walls) for system in systems for walls in system.walls])
        self.chunk_starts = _starts(-(-self.chamber_balls // BALLS_PER_CHUNK))
        self.chamber_of = np.repeat(np.arange(len(self.system_of)), np.diff(self.chunk_starts))
        self.wall_starts = _starts(self.chamber_walls)
        self.size = len(self.chamber_of) * CHUNK
        self.places = [self._places(index) for index in range(len(systems))]

    def chambers(self, index: int) -> slice:
        return slice(self.chamber_starts[index], self.chamber_starts[index + 1])

    def chunks(self, index: int) -> slice:
        return slice(*self.chunk_starts[self.chamber_starts[index : index + 2]])

    def chunk_table(self) -> Indices:
        chamber = self.chamber_of
        earlier = (np.arange(len(chamber)) - self.chunk_starts[chamber]) * BALLS_PER_CHUNK
        table = np.zeros((len(chamber), width(Chunk)), np.int32)
        table[:, CHUNKS.chamber] = chamber
        table[:, CHUNKS.chamber_start] = self.chunk_starts[chamber] * CHUNK
        table[:, CHUNKS.balls] = np.minimum(self.chamber_balls[chamber] - earlier, BALLS_PER_CHUNK)
        table[:, CHUNKS.first_wall] = self.wall_starts[chamber]
        table[:, CHUNKS.walls] = self.chamber_walls[chamber]
        return table

    def wall_rows(self) -> Floats:
        size = width(self.records.wall)
        walls = np.concatenate([system.wall_table.reshape(-1, size) for system in self.systems])
        rows = _blank(self.records.wall, len(walls))
        rows[:, :size] = walls
        return rows

    def ball_rows(self, states: Sequence[State]) -> Floats:
        rows = _blank(Ball, self.size)
        rows[:, columns(Ball).radius] = EMPTY_RADIUS
        for system, state, places in zip(self.systems, states, self.places, strict=True):
            rows[places, : width(Ball)] = to_rows(balls_of(system, state))
        return rows

    def mark_blocks(self, states: Sequence[State], lanes: int) -> Floats:
        rows = np.zeros((self.size, width(self.records.mark)))
        rows[:, flatten((MARK.allowance, self.records.mark.drum_allowance))] = EMPTY_ALLOWANCE
        for state, places in zip(states, self.places, strict=True):
            rows[np.ix_(places, flatten(MARK.anchor))] = state.position
        return rows.reshape(-1, lanes, width(self.records.mark)).transpose(0, 2, 1)

    def touch_rows(self, states: Sequence[State]) -> Floats:
        rows = np.zeros((self.size, self.makeup.meshes * TOUCHES, QUAD))
        for system, state, places in zip(self.systems, states, self.places, strict=True):
            rows[places] = touch_rows(system, state)[:-2]
        return rows

    def stash(self, states: Sequence[State]) -> tuple[Floats, Indices]:
        """The states' springs as the stash of some old lists, and the spans that find them there."""
        spans, rows = np.zeros((self.size, width(Span)), np.int32), _blank(self.records.stashed, 0)
        for kind in (WALLS, PAIRS):
            own = np.concatenate(
                [self._stashed(*each, kind) for each in zip(states, self.places, strict=True)]
            )
            owner = own[:, STASHED.owner].astype(np.int32)
            spans[:, SPAN.run.size[kind]] = sizes = np.bincount(owner, minlength=self.size)
            spans[:, SPAN.run.slot[kind]] = len(rows) + _starts(sizes)[:-1]
            rows = np.concatenate([rows, own[np.argsort(owner, kind="stable")]])
        return rows, spans

    def checkpoint(self, stash: Floats) -> Checkpoint:
        """From what `stash_everything` leaves."""
        start = len(stash) - self.size * quads_per_place(self.makeup)
        rows = stash[:start].reshape(-1, quads(self.records.stashed) * QUAD)
        has_history = rows[:, flatten(self.records.stashed.history)].any(axis=1)
        rows = rows[has_history & (rows[:, STASHED.owner] % CHUNK < BALLS_PER_CHUNK)]
        owner, partner = rows[:, [STASHED.owner, STASHED.partner]].astype(np.int32).T
        first, second = np.where(partner < 0, (owner, -1 - partner), (partner, owner))
        order = np.lexsort((second, first))
        return Checkpoint(stash[start:].reshape(self.size, -1, QUAD), rows[order], first[order])

    def state(self, index: int, frame: Frame, checkpoint: Checkpoint) -> State:
        places = self.places[index]
        own = checkpoint.places[places]
        ball = from_rows(Ball, own.reshape(len(places), -1))
        listed = slice(*np.searchsorted(checkpoint.first_balls, [places[0], places[-1] + 1]))
        stashed = from_rows(self.records.stashed, checkpoint.springs[listed])
        is_wall = stashed.partner < 0
        second = np.where(is_wall, -1 - stashed.partner, np.searchsorted(places, stashed.owner))
        bodies = np.stack([np.searchsorted(places, checkpoint.first_balls[listed]), second], axis=1)
        history = to_rows(stashed.history)
        pairs, walls = (Springs(bodies[kept].astype(np.int32), history[kept]) for kept in (~is_wall, is_wall))
        touches = own[:, quads(Ball) :, :3].copy() if self.makeup.meshes else None
        position, velocity, spin = map(to_rows, (ball.position, ball.velocity, ball.spin))
        return State(position, velocity, spin, frame, pairs, walls, touches)

    def wall_sums(self, owner: Indices, partner: Indices, sums: Floats) -> list[Floats]:
        """Each system's (chambers, walls, WallLoad), from the wall slots', added ball by ball."""
        order = np.argsort(owner, kind="stable")
        order = order[owner[order] % CHUNK < BALLS_PER_CHUNK]
        wall = self.wall_starts[self.chamber_of[owner[order] // CHUNK]] - 1 - partner[order]
        totals = np.stack([np.bincount(wall, own[order], self.wall_starts[-1]) for own in sums], axis=1)
        parts = np.split(totals.astype(np.float64), self.wall_starts[self.chamber_starts[1:-1]])
        return [
            part.reshape(len(system.walls), len(system.walls[0]), width(WallLoad))
            for system, part in zip(self.systems, parts, strict=True)
        ]

    def by_chamber(self, index: int, values: Floats) -> Floats:
        """Sums, in order, of one system's values per chunk."""
        sums = np.zeros((len(self.systems[index].walls), *values.shape[1:]))
        np.add.at(sums, self.chamber_of[self.chunks(index)] - self.chamber_starts[index], values)
        return sums

    def _stashed(self, state: State, places: Indices, kind: int) -> Floats:
        springs = (state.pair_springs if kind == PAIRS else state.wall_springs).fitted(self.makeup.history)
        first, second = springs.bodies.T
        rows = _blank(self.records.stashed, len(first))
        rows[:, STASHED.owner] = places[second if kind == PAIRS else first]
        rows[:, STASHED.partner] = places[first] if kind == PAIRS else -1 - second
        rows[:, flatten(self.records.stashed.history)] = springs.history
        return rows

    def _places(self, index: int) -> Indices:
        system = self.systems[index]
        rank = np.arange(len(system.chamber)) - system.chamber_starts[system.chamber]
        chunk = self.chunk_starts[self.chamber_starts[index] + system.chamber] + rank // BALLS_PER_CHUNK
        return (chunk * CHUNK + rank % BALLS_PER_CHUNK).astype(np.int32)


def _starts(counts: Any) -> NDArray[np.int64]:
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)


def _blank(kind: Layout, count: int) -> Floats:
    return np.zeros((count, quads(kind) * QUAD))
