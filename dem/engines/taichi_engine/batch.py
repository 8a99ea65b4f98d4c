"""A batch on the host: where each system lies on the device, and its states to and from that layout."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dem.engines.taichi_engine.layout import (
    BALLS_PER_CHUNK,
    CHUNK,
    CHUNKS,
    MARK,
    SPAN,
    STASHED,
    Chunk,
    Records,
    Span,
)
from dem.engines.taichi_engine.tracing import QUAD, quads
from dem.mesh_touches import touch_rows
from dem.physics.motion import Ball
from dem.physics.records import Layout, columns, flatten, from_rows, to_rows, width
from dem.physics.shafts import Frame
from dem.physics.triangles import TOUCHES
from dem.system import Floats, Indices, Springs, State, System, balls_of

# What an empty place holds: a ball that no load moves and no distance makes stray.
EMPTY_RADIUS = 1.0
EMPTY_ALLOWANCE = 1e150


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
        self.sum_starts = _starts(self.chamber_walls[self.chamber_of])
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
        table[:, CHUNKS.chamber_end] = self.chunk_starts[chamber + 1] * CHUNK
        table[:, CHUNKS.balls] = np.minimum(self.chamber_balls[chamber] - earlier, BALLS_PER_CHUNK)
        table[:, CHUNKS.first_wall] = _starts(self.chamber_walls)[chamber]
        table[:, CHUNKS.walls] = self.chamber_walls[chamber]
        table[:, CHUNKS.first_sum] = self.sum_starts[:-1]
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
        """The states' springs as stashed rows, and the spans that find them."""
        owners, partners, histories = [], [], []
        for state, places in zip(states, self.places, strict=True):
            pairs, walls = (
                own.fitted(self.makeup.history) for own in (state.pair_springs, state.wall_springs)
            )
            owners += [places[pairs.bodies[:, 0]], places[walls.bodies[:, 0]]]
            partners += [places[pairs.bodies[:, 1]], -1 - walls.bodies[:, 1]]
            histories += [pairs.history, walls.history]
        owner = np.concatenate(owners)
        rows = _blank(self.records.stashed, len(owner))
        rows[:, flatten(self.records.stashed.history)] = np.concatenate(histories)
        rows[:, STASHED.partner] = np.concatenate(partners)
        spans = np.zeros((self.size, width(Span)), np.int32)
        spans[:, SPAN.stash_count] = np.bincount(owner, minlength=self.size)
        spans[:, SPAN.stash_row] = _starts(spans[:, SPAN.stash_count])[:-1]
        return rows[np.argsort(owner, kind="stable")], spans

    def state(self, index: int, frame: Frame, balls: Floats, stash: Floats, spans: Indices) -> State:
        """One system's state out of the device's arrays. A ball's stashed rows are sorted already."""
        places = self.places[index]
        ball = from_rows(Ball, balls.reshape(self.size, -1)[places])
        counts = spans[places, SPAN.stash_count]
        owner = np.repeat(np.arange(len(places)), counts)
        numbers = np.arange(len(owner)) + (spans[places, SPAN.stash_row] - _starts(counts)[:-1])[owner]
        stashed = from_rows(
            self.records.stashed, stash.reshape(-1, quads(self.records.stashed) * QUAD)[numbers]
        )
        partner = stashed.partner.astype(np.int32)
        is_wall = partner < 0
        other = np.where(is_wall, -1 - partner, np.searchsorted(places, partner))
        bodies, history = np.stack([owner, other], axis=1).astype(np.int32), to_rows(stashed.history)
        pairs, walls = (Springs(bodies[kept], history[kept]) for kept in (~is_wall, is_wall))
        return State(to_rows(ball.position), to_rows(ball.velocity), to_rows(ball.spin), frame, pairs, walls)

    def by_chamber(self, index: int, values: Floats) -> Floats:
        """Sums, in order, of one system's values per chunk."""
        sums = np.zeros((len(self.systems[index].walls), *values.shape[1:]))
        np.add.at(sums, self.chamber_of[self.chunks(index)] - self.chamber_starts[index], values)
        return sums

    def _places(self, index: int) -> Indices:
        system = self.systems[index]
        rank = np.arange(len(system.chamber)) - system.chamber_starts[system.chamber]
        chunk = self.chunk_starts[self.chamber_starts[index] + system.chamber] + rank // BALLS_PER_CHUNK
        return (chunk * CHUNK + rank % BALLS_PER_CHUNK).astype(np.int32)


def _starts(counts: Any) -> NDArray[np.int64]:
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)


def _blank(kind: Layout, count: int) -> Floats:
    return np.zeros((count, quads(kind) * QUAD))
