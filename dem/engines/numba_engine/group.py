"""A group: chambers that take each step together, on one thread or a team of them."""

from concurrent.futures import Executor
from itertools import pairwise

import numpy as np

from dem.engines.interface import Stretch, Tally
from dem.engines.numba_engine import layout
from dem.engines.numba_engine.candidates import list_of, springs_of, with_candidates
from dem.engines.numba_engine.contact_loops import contact_routines
from dem.engines.numba_engine.layout import CHUNK, HEAT, LANES, LOAD_ROW, SHAFT_TORQUES, Bed, Tile, aligned
from dem.engines.numba_engine.stepping import step_tile
from dem.mesh_grid import grids_of
from dem.mesh_touches import scratch_for, touch_rows
from dem.neighbours import close_pairs, close_walls
from dem.physics.algebra import Vec3
from dem.physics.contact_law import PartHeat
from dem.physics.contacts import WallLoad
from dem.physics.motion import Ball
from dem.physics.records import flatten, from_rows, to_rows, unflatten, width
from dem.physics.shafts import Controls, Frame, in_drum_axes, past_drum
from dem.physics.walls import Wall, plane
from dem.system import Floats, Indices, Springs, State, System, balls_of

DEFAULT_SKIN = 0.01
# The steps for which a ball's allowance covers its present speed, in the thin list and in the wide one.
PRUNING_HORIZON, SEARCH_HORIZON = 20, 400
SEARCH_ALLOWANCE = (0.3, 0.6)  # least and most, in smallest radii
DRUM_ALLOWANCE = (0.3, 2.0)  # past the turning walls, whose lists are cheap to widen


class Group:
    """Holds one system, or some of its chambers, in the engine's layout."""

    def __init__(self, system: System, state: State, team: int, skin: float | None) -> None:
        self.system, self.meshes = system, grids_of(system)
        self.walls_each = system.wall_rows.shape[1]
        self.chunk_starts = np.concatenate(
            [np.arange(start, end, CHUNK) for start, end in pairwise(system.chamber_starts)]
        )
        self.tiles = self._tiles(team, state.frame)
        self.bed = self._bed(state, DEFAULT_SKIN if skin is None else skin)
        pairs, walls = (
            springs.fitted(system.makeup.history) for springs in (state.pair_springs, state.wall_springs)
        )
        walls = Springs(self._to_wall_rows(walls.bodies), walls.history)
        self.pairs = [list_of(_share(pairs, tile, pairs=True)) for tile in self.tiles]
        self.walls = [list_of(_share(walls, tile, pairs=False)) for tile in self.tiles]
        self.stale = True
        self.prunings = self.searches = 0
        # No steps: this only compiles, so that the first stretch's time is all stepping.
        step_tile(self.bed, self.tiles[0], self.pairs[0], self.walls[0], self.meshes, 0, True, False)

    def advance(self, stretch: Stretch, pool: Executor) -> Tally:
        """`pool` must have a free thread for each tile after the first."""
        controls = stretch.controls
        self.bed.controls[:] = flatten(controls)
        left = int(stretch.steps)
        if left and not self.searches:
            self._search(controls.dt, pool)
        while left:
            jobs = [
                (self.bed, *parts, self.meshes, left, self.stale, controls.has_free_shaft)
                for parts in zip(self.tiles, self.pairs, self.walls, strict=True)
            ]
            others = [pool.submit(step_tile, *job) for job in jobs[1:]]
            taken, prunings, self.stale = step_tile(*jobs[0])
            for other in others:
                other.result()
            left -= taken
            self.prunings += prunings
            if left and not self._peak_overlap() < self.system.smallest_radius:
                break
            if left:
                self._search(controls.dt, pool)
        return self._take_tally()

    def state(self) -> State:
        ball = from_rows(Ball, self.bed.balls[:-2])
        pairs, walls = (
            Springs.joined(
                [springs_of(contacts, tile.first) for contacts, tile in zip(lists, self.tiles, strict=True)]
            )
            for lists in (self.pairs, self.walls)
        )
        walls.bodies[:, 1] %= max(self.walls_each, 1)
        motion = to_rows(ball.position), to_rows(ball.velocity), to_rows(ball.spin)
        touches = self.bed.touches[:-2, :, :3].copy() if self.meshes else None
        return State(*motion, self._frame(), pairs, walls, touches)

    def _search(self, dt: float, pool: Executor) -> None:
        """Find new candidates, with room for each ball to move as far as its speed suggests."""
        system, bed = self.system, self.bed
        position, velocity = bed.balls[:-2, :3].copy(), bed.balls[:-2, layout.VELOCITY : layout.VELOCITY + 3]
        allowance = self._allowance(velocity, dt, SEARCH_ALLOWANCE)
        bed.search_anchors[:, :3], bed.search_anchors[:, 3] = position, allowance
        reach = system.radius + allowance
        if system.makeup.turning:
            frame, centre = self._frame(), from_rows(Vec3, position)
            passing = to_rows(past_drum(centre, from_rows(Vec3, velocity), frame))
            bed.drum_anchors[:, :3] = to_rows(in_drum_axes(centre, frame))
            bed.drum_anchors[:, 3] = self._allowance(passing, dt, DRUM_ALLOWANCE)

        def search(tile: Tile) -> None:
            own, index = slice(tile.first, tile.end), tile.number
            pairs = close_pairs(position, reach, system.chamber, own)
            anchors = bed.drum_anchors[own]
            on_drum = (anchors[:, :3], system.radius[own] + anchors[:, 3]) if len(anchors) else None
            walls = close_walls(
                position[own], reach[own], system.chamber[own], system.wall_rows, on_drum, self.meshes
            )
            walls[:, 0] += tile.first
            self.pairs[index] = with_candidates(self.pairs[index], pairs)
            self.walls[index] = with_candidates(self.walls[index], self._to_wall_rows(walls))

        others = pool.map(search, self.tiles[1:])
        search(self.tiles[0])
        list(others)
        self.searches += 1

    def _allowance(self, velocity: Floats, dt: float, limits: tuple[float, float]) -> Floats:
        least, most = (share * self.system.smallest_radius for share in limits)
        return np.clip(SEARCH_HORIZON * dt * np.sqrt(np.einsum("ij,ij->i", velocity, velocity)), least, most)

    def _take_tally(self) -> Tally:
        system, bed = self.system, self.bed
        chambers = len(system.walls)
        sums = np.zeros((chambers, self.walls_each, LOAD_ROW))
        by_chunk = bed.wall_sums.reshape(len(self.chunk_starts), self.walls_each, LOAD_ROW)
        np.add.at(sums, system.chamber[self.chunk_starts], by_chunk)
        heat = np.bincount(system.chamber, bed.balls[:-2, HEAT], chambers).astype(np.float64)
        rate = float(np.sqrt(max(tile.peaks[1].max() for tile in self.tiles)))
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
        if not np.isfinite(self.bed.balls.sum()):
            return float("nan")
        return float(max(tile.peaks[0].max() for tile in self.tiles))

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
            tiles.append(
                Tile(number, len(cuts) - 1, *spans, row, aligned((2, LANES)), *scratch_for(self.meshes))
            )
        return tiles

    def _bed(self, state: State, skin: float) -> Bed:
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

        chunk = np.searchsorted(self.chunk_starts, np.arange(count), side="right") - 1
        sum_rows = len(self.chunk_starts) * self.walls_each
        load_rows = count + sum_rows + len(self.tiles)
        return Bed(
            balls=balls,
            loads=aligned((load_rows, LOAD_ROW)),
            walls=walls,
            anchors=aligned((count, layout.ANCHOR_ROW)),
            search_anchors=aligned((count, layout.ANCHOR_ROW)),
            wall_offset=(count + (chunk - system.chamber) * self.walls_each).astype(np.int32),
            wall_sums=aligned((sum_rows, LOAD_ROW)),
            on_drum=from_rows(Wall, system.wall_rows).on_drum[system.chamber[self.chunk_starts]].flatten(),
            ball_law=np.array(flatten(system.ball_law), dtype=np.float64),
            wall_law=np.array(flatten(system.wall_law), dtype=np.float64),
            routines=np.array([routine.address for routine in contact_routines(makeup)], np.int64),
            controls=aligned((width(Controls),)),
            allowance=np.array([0.5 * skin * system.smallest_radius, PRUNING_HORIZON if skin else 0.0]),
            part_heat=aligned((load_rows if makeup.part_heat else 0, LANES)),
            drum_anchors=aligned((count if makeup.turning else 0, layout.ANCHOR_ROW)),
            touches=touch_rows(system, state),
            touch_numbers=np.append(system.touch_numbers, np.int32(0)),
            signals=aligned((1 + len(self.tiles), layout.CACHE_LINE // 8), np.int64),
        )


def _share(springs: Springs, tile: Tile, *, pairs: bool) -> Springs:
    balls = springs.bodies if pairs else springs.bodies[:, :1]
    own = ((balls >= tile.first) & (balls < tile.end)).any(axis=1)
    return Springs(springs.bodies[own], springs.history[own])
