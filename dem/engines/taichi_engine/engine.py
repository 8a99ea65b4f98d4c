"""The host's side of the Taichi engine: it launches many steps at a time, and new lists when asked."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dem.engines.interface import Stretch, Tally
from dem.engines.taichi_engine import lists, lower_pairs, search, stepping, tallies
from dem.engines.taichi_engine.batch import Batch
from dem.engines.taichi_engine.device import Device
from dem.engines.taichi_engine.layout import (
    CELL_RUN,
    LINK_ROOM,
    NOT_FINITE,
    SETTINGS,
    SOUND,
    STATUS,
    SUMS,
    Cell,
    ChunkSums,
    Settings,
    Status,
    Totals,
)
from dem.engines.taichi_engine.runtime import runtime_for
from dem.engines.taichi_engine.tracing import QUAD, quads
from dem.mesh_grid import START, Grid, grids_of
from dem.physics.contacts import WallLoad
from dem.physics.motion import Load
from dem.physics.records import blank, flatten, unflatten, width
from dem.physics.shafts import Controls, Frame
from dem.system import Floats, Indices, State, System

# With no skin given, each ball's allowance follows its speed between these, in smallest radii.
ALLOWANCES = (0.01, 0.4)
# The length of a launch, group by group and pass by pass.
BALL_STEPS_PER_LAUNCH, FEWEST_STEPS_PER_LAUNCH = 400_000, 32
MOST_STEPS_PER_LAUNCH = 128
HEADROOM = 1.125

# What a step taken pass by pass costs on a CPU, in balls stepped by group: per ball, and to wake the threads.
PASS_COST, WAKING_COST = 2.0, 600


class TaichiEngine:
    """An `Engine` on the back end `cpu`, `cuda` or `vulkan`, for systems of one makeup or one with meshes.

    Engines on one back end can live side by side. Starting another back end ends them.
    """

    def __init__(
        self, systems: Sequence[System], states: Sequence[State], name: str, threads: int, skin: float | None
    ) -> None:
        self.name = name
        self.list_builds = 0
        self._device = Device(runtime_for(name, threads), threads, systems[0].makeup)
        self._lanes = self._device.runtime.lanes
        self._batch = Batch(systems)
        self._meshes = grids_of(systems[0])
        self._allowances = ALLOWANCES if skin is None else (skin / 2, skin / 2)
        self._frames = [state.frame for state in states]
        self._failed_overlaps: dict[int, float] = {}
        self._status = np.zeros((len(self._batch.system_of), width(Status)), np.int32)
        self._slots = 0
        self._last_life = MOST_STEPS_PER_LAUNCH
        self._linked = False
        self._load(states)
        self._compile()

    @property
    def launches(self) -> int:
        """Calls from Python to the device so far."""
        return self._device.launches

    @property
    def transfers(self) -> int:
        """Copies to or from the device so far."""
        return self._device.transfers

    def advance(self, stretches: Sequence[Stretch]) -> list[Tally]:
        for stretch in stretches:
            stretch.check()
        by_pass = self._prefers_passes(stretches)
        self._open(stretches, by_pass)
        asked = self._status[:, STATUS.steps].copy()
        while self._status[:, STATUS.steps].any():
            self._step(by_pass, asked)
            if (stale := self._status[:, STATUS.stale] > 0).any():
                self._last_life = int(self._status[stale, STATUS.age].min())
                self._device.launch(lists.stash_history)
                self._build_lists()
        return self._close()

    def state(self, index: int) -> State:
        self._device.launch(lists.stash_history)
        balls, stash, spans = map(self._device.download, ("balls", "on_second", "spans"))
        state = self._batch.state(index, self._frames[index], balls, stash, spans)
        if self._meshes is None:
            return state
        touches = self._device.download("touches").reshape(self._batch.size, -1, QUAD)
        return replace(state, touches=touches[self._batch.places[index], :, :3])

    def _load(self, states: Sequence[State]) -> None:
        device, batch = self._device, self._batch
        stash, spans = batch.stash(states)
        device.upload("balls", batch.ball_rows(states))
        device.upload("marks", batch.mark_blocks(states, self._lanes))
        device.upload("walls", batch.wall_rows())
        device.upload("chunks", batch.chunk_table())
        device.upload("on_second", np.concatenate([stash, np.zeros((1, stash.shape[1]))]))
        device.upload("spans", spans)
        device.allocate("binned", batch.size)
        device.allocate("loads", batch.size * quads(Load))
        device.allocate("wall_sums", int(batch.sum_starts[-1]) * quads(WallLoad))
        device.allocate("chunk_sums", len(batch.chamber_of), width(ChunkSums))
        device.allocate("cells", max(1 << (2 * batch.size).bit_length(), CELL_RUN) + 1, width(Cell))
        device.allocate("totals", 1, width(Totals))
        device.allocate("links", batch.size * LINK_ROOM, 1)
        device.allocate("on_first", 1)
        self._allocate_slots(self._lanes)
        self._load_meshes(states)

    def _load_meshes(self, states: Sequence[State]) -> None:
        device, meshes = self._device, self._meshes
        if meshes is None:
            for name, shape in (("triangles", (1,)), ("touches", (1,)), ("mesh_cells", (1, 2))):
                device.allocate(name, *shape)
            return
        cells = np.concatenate([meshes.cells, np.repeat(meshes.members[:, None], 2, axis=1)])
        cells[: len(meshes.cells), START] += len(meshes.cells)
        device.upload("mesh_cells", cells)
        device.upload("triangles", meshes.triangles)
        device.upload("touches", self._batch.touch_rows(states))

    def _compile(self) -> None:
        """Build the first lists and take a stretch of no steps, so that `advance` finds its kernels ready."""
        count = len(self._frames)
        by_pass = self._prefers_passes([Stretch(1, Controls(0.0))] * count)
        self._open([Stretch(0, Controls(0.0))] * count, by_pass)
        self._build_lists()
        self._step(by_pass, self._status[:, STATUS.steps])
        self._device.launch(lists.stash_history)
        self._close()

    def _prefers_passes(self, stretches: Sequence[Stretch]) -> bool:
        """On a CPU, passes pay only when the groups are too few to keep the threads busy."""
        threads = self._device.threads
        if threads is None or threads == 1:
            return threads is None
        work = []
        for index, (steps, controls) in enumerate(stretches):
            balls = self._batch.chamber_balls[self._batch.chambers(index)].tolist()
            work += [steps * count for count in ([sum(balls)] if controls.has_free_shaft else balls)]
        waking = WAKING_COST * max(stretch.steps for stretch in stretches)
        return PASS_COST * sum(work) / threads + waking < max(work)

    def _open(self, stretches: Sequence[Stretch], by_pass: bool) -> None:
        """Form the groups, and give each its steps and controls."""
        batch = self._batch
        status = np.zeros_like(self._status)
        settings = np.zeros((len(status), width(batch.records.settings)))
        for index, (steps, controls) in zip(range(len(batch.systems)), stretches, strict=True):
            chambers = batch.chambers(index)
            rows, starts = status[chambers], batch.chunk_starts[chambers.start : chambers.stop + 1]
            together = by_pass or controls.has_free_shaft
            leaders = slice(1 if together else None)
            rows[:, STATUS.leader] = chambers.start + (0 if together else np.arange(len(rows)))
            rows[leaders, STATUS.first_chunk] = starts[0] if together else starts[:-1]
            rows[leaders, STATUS.end_chunk] = starts[-1] if together else starts[1:]
            rows[leaders, STATUS.free] = controls.has_free_shaft
            rows[leaders, STATUS.age] = self._status[chambers, STATUS.age].max()
            rows[:, STATUS.fault] = fault = self._status[chambers, STATUS.fault].max()
            rows[leaders, STATUS.steps] = steps if fault == SOUND else 0
            settings[chambers] = self._settings(index, controls)
        self._status = status
        self._device.upload("status", status)
        self._device.upload("settings", settings)
        self._device.launch(tallies.open_stretch)

    def _settings(self, index: int, controls: Controls) -> Floats:
        system = self._batch.systems[index]
        least, most = (share * system.smallest_radius for share in self._allowances)
        settings = blank(Settings)._replace(
            ball_law=system.ball_law,
            wall_law=system.wall_law,
            grids=None if self._meshes is None else tuple(unflatten(Grid, row) for row in self._meshes.grids),
            controls=controls,
            frame=self._frames[index],
            smallest_radius=system.smallest_radius,
            least_allowance=least,
            most_allowance=most,
            cell_size=2 * (system.radius.max() + most) * search.ROUNDING**2,
        )
        return np.array(flatten(settings), dtype=np.float64)

    def _step(self, by_pass: bool, asked: Indices) -> None:
        if by_pass:
            self._step_by_pass()
        else:
            self._step_by_group(asked)
        self._status = self._device.download("status")

    def _step_by_group(self, asked: Indices) -> None:
        """No group gets far ahead of the slowest, which would be left to finish on one thread."""
        left = self._status[:, STATUS.steps]
        ahead = max(BALL_STEPS_PER_LAUNCH // self._batch.size, FEWEST_STEPS_PER_LAUNCH)
        goal = int(min((asked - left)[left > 0], default=0)) + ahead
        self._status[:, STATUS.pause] = np.maximum(asked - goal, 0)
        self._device.upload("status", self._status)
        self._device.launch(stepping.step_by_group)

    def _step_by_pass(self) -> None:
        if not self._linked:
            self._grow("on_first", self._slots * quads(Load))
            self._grow("links", 2 * self._slots, 1)
            self._device.launch(lower_pairs.link_lower_pairs)
            self._linked = True
        # A group whose lists go stale idles out its launch, so a launch is kept shorter than their life.
        life = max(self._last_life, int(self._status[:, STATUS.age].max()))
        steps = max(min(int(self._status[:, STATUS.steps].max()), life // 2, MOST_STEPS_PER_LAUNCH), 1)
        self._device.launch(stepping.step_by_pass, repeats=1 << (steps.bit_length() - 1))

    def _build_lists(self) -> None:
        """New lists from the positions and the stash. An array that is too small grows before it is used."""
        device = self._device
        device.launch(search.sort_into_cells)
        while True:
            device.launch(search.find_neighbours)
            totals = Totals(*device.download("totals")[0].tolist())
            if totals.links <= device.rows("links"):
                break
            self._grow("links", math.ceil(HEADROOM * totals.links), 1)
        if (needed := totals.pair_slots + totals.wall_slots) > self._slots:
            self._allocate_slots(math.ceil(HEADROOM * needed))
        device.launch(lists.fill_lists)
        self._grow(
            "on_second", self._slots * max(quads(Load), quads(WallLoad), quads(self._batch.records.stashed))
        )
        self._status = device.download("status")
        self._linked = False
        self.list_builds += 1

    def _allocate_slots(self, slots: int) -> None:
        blocks = -(-slots // self._lanes)
        self._slots = blocks * self._lanes
        self._device.allocate("contacts", blocks * width(self._batch.records.contact))
        self._device.allocate("bodies", blocks, 2 * self._lanes)

    def _grow(self, name: str, rows: int, *columns: int) -> None:
        if self._device.rows(name) < rows:
            self._device.allocate(name, rows, *columns)

    def _close(self) -> list[Tally]:
        self._device.launch(tallies.close_stretch)
        self._status, settings, sums, walls = map(
            self._device.download, ("status", "settings", "chunk_sums", "wall_sums")
        )
        return [self._tally(index, settings, sums, walls) for index in range(len(self._frames))]

    def _tally(self, index: int, settings: Floats, sums: Floats, wall_sums: Floats) -> Tally:
        batch = self._batch
        chambers, chunks = batch.chambers(index), batch.chunks(index)
        sums = sums[chunks]
        frames = settings[self._status[chambers, STATUS.leader]][:, flatten(SETTINGS.frame)]
        faults: Indices = self._status[chambers, STATUS.fault]
        self._frames[index] = unflatten(Frame, frames[faults.argmax()].tolist())

        overlap = math.nan if NOT_FINITE in faults else float(sums[:, SUMS.peak_overlap].max())
        if faults.any():
            overlap = self._failed_overlaps.setdefault(index, overlap)
        size = quads(WallLoad)
        rows = wall_sums[batch.sum_starts[chunks.start] * size : batch.sum_starts[chunks.stop] * size]
        rows = rows.reshape(len(sums), batch.chamber_walls[chambers.start], size * QUAD)
        with np.errstate(invalid="ignore", over="ignore"):
            return Tally(
                wall_sums=batch.by_chamber(index, rows[..., : width(WallLoad)]),
                pair_heat=batch.by_chamber(index, sums[:, SUMS.heat]),
                peak_overlap=overlap,
                peak_rate=float(np.sqrt(sums[:, SUMS.peak_rate_squared].max())),
                frame=self._frames[index],
                part_heat=batch.by_chamber(index, sums[:, flatten(SUMS.part_heat)])
                if batch.makeup.part_heat
                else None,
            )
