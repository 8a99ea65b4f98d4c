"""A group: chambers that take each step together, on one thread or a team of them."""

from concurrent.futures import Executor
from functools import partial
from itertools import pairwise

import numpy as np

from dem.engines.interface import Stretch, Tally
from dem.engines.numba_engine import layout
from dem.engines.numba_engine.barrier import vote
from dem.engines.numba_engine.candidates import list_of, springs_of, with_room
from dem.engines.numba_engine.contact_loops import contact_routines
from dem.engines.numba_engine.layout import (
    CHUNK,
    HEAT,
    LANES,
    LOAD_ROW,
    MARGINS,
    PEAK_OVERLAP,
    PEAK_STIFFNESS,
    SHAFT_TORQUES,
    Bed,
    Tile,
    aligned,
)
from dem.engines.numba_engine.margins import LEAST_MARGINS
from dem.engines.numba_engine.stepping import CRAMPED, step_tile
from dem.mesh_grid import grids_of
from dem.mesh_touches import scratch_for, touch_rows
from dem.pair_search import SCRATCH_PER_SPHERE, SPHERE_ROW, Slots
from dem.physics.algebra import Vec3
from dem.physics.contact_law import PartHeat
from dem.physics.contacts import WallLoad
from dem.physics.motion import Ball
from dem.physics.records import flatten, from_rows, to_rows, unflatten, width
from dem.physics.shafts import Controls, Frame
from dem.physics.walls import Wall, plane
from dem.system import Indices, Springs, State, System, balls_of


class Group:
    """Holds one system, or some of its chambers, in the engine's layout."""

    def __init__(self, system: System, state: State, team: int, skin: float | None) -> None:
        self.system, self.meshes = system, grids_of(system)
        self.walls_each = system.wall_rows.shape[1]
        self.chunk_starts = np.concatenate(
            [np.arange(start, end, CHUNK) for start, end in pairwise(system.chamber_starts)]
        )
        self.tiles = self._tiles(team, state.frame)
        self.bed = self._bed(state, skin)
        walls = Springs(self._to_wall_rows(state.wall_springs.bodies), state.wall_springs.history)
        self.pairs = [list_of(state.pair_springs, system.makeup, tile, pairs=True) for tile in self.tiles]
        self.walls = [list_of(walls, system.makeup, tile, pairs=False) for tile in self.tiles]
        self.stale = True
        # No steps: this only compiles, so that the first stretch's time is all stepping.
        self._step(0, np.empty(0, np.uint32), 0, free_shafts=False)

    @property
    def searches(self) -> int:
        return int(self.tiles[0].margins["searches"][0])

    def advance(self, stretch: Stretch, pool: Executor) -> Tally:
        """`pool` must have a free thread for each tile after the first.

        The tiles all stop early if a list must grow, and then go on; or if the bed breaks, and then end.
        """
        self.bed.controls[:] = flatten(stretch.controls)
        left, grown = int(stretch.steps), True
        # Before any tile starts, since the others would wait for ever for one that found no memory.
        scratch = [np.empty(SCRATCH_PER_SPHERE * len(self.system.radius), np.uint32) for _ in self.tiles]
        while left and grown:
            step = partial(self._step, steps=left, free_shafts=stretch.controls.has_free_shaft)
            others = pool.map(step, range(1, len(self.tiles)), scratch[1:])
            outcomes = [step(0, scratch[0]), *others]
            taken, self.stale, _ = outcomes[0]
            left, grown = left - taken, any(grew for *_, grew in outcomes)
        return self._take_tally()

    def _step(self, index: int, scratch: Slots, steps: int, free_shafts: bool) -> tuple[int, bool, bool]:
        """One tile's part. Returns the steps taken, whether its lists are stale, and whether they grew."""
        tile, lists, wanted = self.tiles[index], (self.pairs[index], self.walls[index]), np.zeros(2, np.int64)
        try:
            taken, stale = step_tile(
                self.bed, tile, *lists, self.meshes, steps, self.stale, free_shafts, scratch, wanted
            )
        except MemoryError:
            self.stale = True
            if steps:  # Only a search allocates, and the team is waiting to hear how it went.
                vote(self.bed.signals, tile.team, tile.number, CRAMPED, True)
            raise
        self.pairs[index], self.walls[index] = map(with_room, lists, wanted.tolist())
        return taken, stale, self.pairs[index] is not lists[0] or self.walls[index] is not lists[1]

    def state(self) -> State:
        ball, makeup = from_rows(Ball, self.bed.balls[:-2]), self.system.makeup
        pairs, walls = (
            Springs.joined(
                [
                    springs_of(contacts, makeup, tile, pairs=lists is self.pairs)
                    for contacts, tile in zip(lists, self.tiles, strict=True)
                ]
            )
            for lists in (self.pairs, self.walls)
        )
        walls.bodies[:, 1] %= max(self.walls_each, 1)
        motion = to_rows(ball.position), to_rows(ball.velocity), to_rows(ball.spin)
        touches = self.bed.touches[:-2, :, :3].copy() if self.meshes else None
        return State(*motion, self._frame(), pairs, walls, touches)

    def _take_tally(self) -> Tally:
        system, bed = self.system, self.bed
        chambers = len(system.walls)
        sums = np.zeros((chambers, self.walls_each, LOAD_ROW))
        by_chunk = bed.wall_sums.reshape(len(self.chunk_starts), self.walls_each, LOAD_ROW)
        np.add.at(sums, system.chamber[self.chunk_starts], by_chunk)
        heat = np.bincount(system.chamber, bed.balls[:-2, HEAT], chambers).astype(np.float64)
        rate = float(np.sqrt(max(tile.peaks[PEAK_STIFFNESS].max() for tile in self.tiles)))
        by_part = None
        if system.makeup.part_heat:
            by_ball = bed.part_heat[: len(system.chamber), : width(PartHeat)]
            by_part = np.stack(
                [np.bincount(system.chamber, part, chambers) for part in by_ball.T], axis=1, dtype=float
            )
        tally = Tally(sums[..., : width(WallLoad)], heat, self._peak_overlap(), rate, self._frame(), by_part)
        bed.wall_sums[:] = bed.part_heat[:] = bed.balls[:, HEAT] = 0
        for tile in self.tiles:
            tile.peaks[:] = 0
        return tally

    def _peak_overlap(self) -> float:
        # Squares, as in `drop_anchors`: a bed that stopped there must not pass for whole.
        if not np.isfinite(np.einsum("ij,ij->", self.bed.balls, self.bed.balls)):
            return float("nan")
        return float(max(tile.peaks[PEAK_OVERLAP].max() for tile in self.tiles))

    def _frame(self) -> Frame:
        return unflatten(Frame, self.tiles[0].frame.tolist())

    def _to_wall_rows(self, bodies: Indices) -> Indices:
        rows = np.array(bodies, np.int32)
        rows[:, 1] += self.system.chamber[rows[:, 0]] * self.walls_each
        return rows

    def _tiles(self, team: int, frame: Frame) -> list[Tile]:
        starts = np.append(self.chunk_starts, len(self.system.radius))
        even = np.linspace(0, starts[-1], team + 1)
        cuts = np.unique(np.abs(starts[:, None] - even).argmin(axis=0)).tolist()
        tiles = []
        for number, (low, high) in enumerate(pairwise(cuts)):
            row = aligned((SHAFT_TORQUES + 2,))
            row[: width(Frame)] = frame
            spans = int(starts[low]), int(starts[high]), low * self.walls_each, high * self.walls_each
            offsets, notes = scratch_for(self.meshes)
            tile = Tile(
                number,
                len(cuts) - 1,
                *spans,
                frame=row,
                ahead=aligned(row.shape),
                margins=aligned((1,), MARGINS),
                interior=np.zeros(2, np.int64),
                upcoming=aligned((4, 2), np.int64),
                peaks=aligned((2, LANES)),
                offsets=offsets,
                notes=notes,
            )
            tiles.append(tile)
        return tiles

    def _bed(self, state: State, skin: float | None) -> Bed:
        system, makeup, count = self.system, self.system.makeup, len(self.system.radius)
        balls = aligned((count + 2, layout.BALL_ROW))
        for column, values in enumerate(flatten(balls_of(system, state))):
            balls[:count, column] = values
        still = Vec3(0.0, 0.0, 0.0)
        balls[count:, : width(Ball)] = [
            flatten(Ball(Vec3(0.0, 0.0, z), 1.0, still, 1.0, still)) for z in (2, 8)
        ]
        walls = aligned((len(system.walls) * self.walls_each + 1, layout.wall_row(makeup)))
        walls[:-1, : width(makeup.wall_record)] = system.wall_table.reshape(-1, width(makeup.wall_record))
        walls[-1, : width(Wall)] = flatten(plane((0.0, 0.0, 1.0), 0.0))

        alike = not (np.ptp(system.radius) or np.ptp(system.mass))
        chunk = np.searchsorted(self.chunk_starts, np.arange(count), side="right") - 1
        sum_rows = len(self.chunk_starts) * self.walls_each
        load_rows = count + sum_rows + len(self.tiles)
        return Bed(
            balls=balls,
            loads=aligned((load_rows, LOAD_ROW)),
            walls=walls,
            wall_rows=np.require(system.wall_rows, float, ["C", "W"]),
            chamber=np.require(system.chamber, np.int32, ["C", "W"]),
            anchors=aligned((count, SPHERE_ROW)),
            wall_offset=(count + (chunk - system.chamber) * self.walls_each).astype(np.int32),
            wall_sums=aligned((sum_rows, LOAD_ROW)),
            on_drum=from_rows(Wall, system.wall_rows).on_drum[system.chamber[self.chunk_starts]].flatten(),
            ball_law=np.array(flatten(system.ball_law), dtype=np.float64),
            wall_law=np.array(flatten(system.wall_law), dtype=np.float64),
            routines=np.array([routine.address for routine in contact_routines(makeup, alike)], np.int64),
            controls=aligned((width(Controls),)),
            skin=np.array([system.smallest_radius, *(LEAST_MARGINS if skin is None else [skin / 2] * 2)]),
            part_heat=aligned((load_rows if makeup.part_heat else 0, LOAD_ROW)),
            turning=makeup.turning,
            touches=touch_rows(system, state),
            touch_numbers=np.append(system.touch_numbers, np.int32(0)),
            signals=aligned((1 + len(self.tiles), layout.CACHE_LINE // 8), np.int64),
        )
