"""The host's side of the Taichi engine: it launches many steps at a time, and new lists when asked."""

import math
from collections.abc import Sequence

import numpy as np

from dem.engines.interface import Stretch, Tally
from dem.engines.taichi_engine import grid, lists, stash, tallies
from dem.engines.taichi_engine.backends import backend_of
from dem.engines.taichi_engine.batch import Batch, Checkpoint
from dem.engines.taichi_engine.device import Device
from dem.engines.taichi_engine.layout import CACHE_LINE, NOT_FINITE, SETTINGS, SOUND, STATUS, Settings
from dem.engines.taichi_engine.runtime import runtime_for
from dem.engines.taichi_engine.schedules import CpuSchedule, GpuSchedule
from dem.engines.taichi_engine.storage import Storage
from dem.mesh_grid import Grid, grids_of
from dem.physics.records import blank, flatten, from_rows, to_rows, unflatten, width
from dem.physics.shafts import Controls, Frame
from dem.system import Floats, Indices, State, System

# With no skin given, each ball's allowance follows its speed between these, in smallest radii.
ALLOWANCES = (0.01, 0.4)


class TaichiEngine:
    """An `Engine` on the back end `cpu`, `cuda` or `vulkan`, for systems of one makeup or one with meshes.

    `-mixed` after the name puts the contact law in single precision.
    Engines on one back end can live side by side. Starting another back end ends them.
    """

    def __init__(
        self, systems: Sequence[System], states: Sequence[State], name: str, threads: int, skin: float | None
    ) -> None:
        self.name = name
        self.list_builds = 0
        backend = backend_of(name)
        self._device = Device(
            runtime_for(backend, threads), threads, systems[0].makeup, mixed=name != backend
        )
        self._batch = Batch(systems)
        self._meshes = grids_of(systems[0])
        self._storage = Storage(self._device, self._batch, states, self._meshes)
        self._schedule = (CpuSchedule if backend == "cpu" else GpuSchedule)(self._device)
        self._allowances = ALLOWANCES if skin is None else (skin / 2, skin / 2)
        self._frames = [state.frame for state in states]
        self._failed_overlaps: dict[int, float] = {}
        self._status = np.zeros((len(self._batch.system_of), CACHE_LINE), np.int32)
        self._checkpoint: Checkpoint | None = None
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
        self._checkpoint = None
        self._open(stretches)
        while self._status[:, STATUS.steps].any():
            self._status = self._schedule.step(self._status)
            if (stale := self._status[:, STATUS.stale] > 0).any():
                self._schedule.note_new_lists(int(self._status[stale, STATUS.age].min()))
                self._build_lists()
        return self._close()

    def state(self, index: int) -> State:
        """One download serves every system, until the next step."""
        if self._checkpoint is None:
            self._device.launch(stash.stash_everything)
            self._checkpoint = self._batch.checkpoint(self._storage.download_stash())
        return self._batch.state(index, self._frames[index], self._checkpoint)

    def _compile(self) -> None:
        """Build the first lists and take a stretch of no steps, so that `advance` finds its kernels ready."""
        self._open([Stretch(0, Controls(0.0))] * len(self._frames))
        self._build_lists()
        self._schedule.step(self._status)
        self._close()

    def _open(self, stretches: Sequence[Stretch]) -> None:
        """Form the groups, and give each its steps and controls."""
        batch = self._batch
        status = np.zeros_like(self._status)
        settings = np.zeros((len(status), width(batch.records.settings)))
        for index, (steps, controls) in zip(range(len(batch.systems)), stretches, strict=True):
            chambers = batch.chambers(index)
            rows, starts = status[chambers], batch.chunk_starts[chambers.start : chambers.stop + 1]
            together = controls.has_free_shaft or not self._device.target.threads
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
        self._schedule.open(status)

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
            cell_size=2 * (system.radius.max() + most) * grid.ROUNDING**2,
        )
        return np.array(flatten(settings), dtype=np.float64)

    def _build_lists(self) -> None:
        self._device.launch(lists.count_contacts)
        with self._storage.new_lists():
            self._device.launch(lists.fill_lists)
        self._status = self._device.download("status")
        self.list_builds += 1

    def _close(self) -> list[Tally]:
        self._device.launch(tallies.close_stretch)
        self._status, settings, sums = map(self._device.download, ("status", "settings", "chunk_sums"))
        with np.errstate(invalid="ignore", over="ignore"):
            walls = self._batch.wall_sums(*self._storage.download_wall_slots())
            return [self._tally(index, settings, sums, own) for index, own in enumerate(walls)]

    def _tally(self, index: int, settings: Floats, sums: Floats, wall_sums: Floats) -> Tally:
        batch, chambers = self._batch, self._batch.chambers(index)
        tallied = from_rows(batch.records.sums, sums[batch.chunks(index)]).tallied
        frames = settings[self._status[chambers, STATUS.leader]][:, flatten(SETTINGS.frame)]
        faults: Indices = self._status[chambers, STATUS.fault]
        self._frames[index] = unflatten(Frame, frames[faults.argmax()].tolist())

        overlap = math.nan if NOT_FINITE in faults else float(tallied.peak_overlap.max())
        if faults.any():
            overlap = self._failed_overlaps.setdefault(index, overlap)
        return Tally(
            wall_sums=wall_sums,
            pair_heat=batch.by_chamber(index, tallied.heat),
            peak_overlap=overlap,
            peak_rate=float(np.sqrt(tallied.peak_rate_squared.max())),
            frame=self._frames[index],
            part_heat=tallied.part_heat and batch.by_chamber(index, to_rows(tallied.part_heat)),
        )
