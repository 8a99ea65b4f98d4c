"""The sizes of a batch's arrays: loading them, and growing those that follow the number of contacts."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from dem.engines.taichi_engine.batch import Batch
from dem.engines.taichi_engine.device import Device
from dem.engines.taichi_engine.exact_sums import DIGIT_ROWS
from dem.engines.taichi_engine.grid import cells_for
from dem.engines.taichi_engine.layout import (
    CHUNK,
    OWNER,
    PARTNER,
    STASHED,
    TOTALS,
)
from dem.engines.taichi_engine.stash import quads_per_place
from dem.engines.taichi_engine.tracing import quads
from dem.mesh_grid import START, MeshGrids
from dem.physics.contacts import WallLoad
from dem.physics.records import Layout, width
from dem.system import Floats, Indices, State


class Storage:
    """Loads the states, with their springs in the stash as if old lists had left them there."""

    def __init__(
        self, device: Device, batch: Batch, states: Sequence[State], meshes: MeshGrids | None
    ) -> None:
        self._device, self._batch, self._lanes = device, batch, device.target.lanes
        stash, spans = batch.stash(states)
        self._slots, self._wall_slots = len(stash), int((stash[:, STASHED.partner] < 0).sum())
        device.upload("balls", batch.ball_rows(states))
        device.upload("marks", batch.mark_blocks(states, self._lanes.stored))
        device.upload("walls", batch.wall_rows())
        device.upload("chunks", batch.chunk_table())
        device.upload("stash", np.concatenate([stash, np.zeros((1, stash.shape[1]))]))
        device.upload("spans", spans)
        device.allocate("binned", batch.size)
        device.allocate("chunk_sums", len(batch.chamber_of))
        device.allocate("cells", cells_for(batch.size))
        device.allocate("notes", batch.size * device.target.search_parts)
        device.allocate("totals", 1)
        device.allocate("tiles", 1)
        device.allocate("digits", len(batch.system_of) * DIGIT_ROWS)
        device.allocate("old_wall_sums", self._rows(WallLoad, 1))
        self._reserve_slots()
        self._load_meshes(states, meshes)

    @contextmanager
    def new_lists(self) -> Iterator[None]:
        """Make room for the slots that were counted. The stash can grow only once they are filled."""
        device = self._device
        (totals,) = device.download("totals").tolist()
        self._wall_slots = totals[TOTALS.slots.walls]
        self._slots = self._wall_slots + totals[TOTALS.slots.pairs]
        device.swap("wall_sums", "old_wall_sums")
        self._reserve_slots()
        yield
        device.reserve("stash", self._stash_rows())

    def download_stash(self) -> Floats:
        return self._device.download("stash", self._stash_rows())

    def download_wall_slots(self) -> tuple[Indices, Indices, Floats]:
        """Each one's owner and partner, and its sums as (fields, slots)."""
        count, stored = self._wall_slots, self._lanes.stored
        blocks = self._blocks(count)
        bodies = self._device.download("bodies", blocks).reshape(blocks, -1, stored)
        sums = self._device.download("wall_sums", self._rows(WallLoad, count)).reshape(blocks, -1, stored)
        bodies, sums = (
            own.transpose(1, 0, 2).reshape(-1, blocks * stored)[:, :count] for own in (bodies, sums)
        )
        return bodies[OWNER], bodies[PARTNER], sums

    def _reserve_slots(self) -> None:
        device, batch, slots = self._device, self._batch, self._slots
        threads = device.target.threads
        if threads:
            outboxes = slots + len(batch.chamber_of) if threads > 1 else 0
            loads, found = batch.size + outboxes, max(slots, outboxes)
        else:
            loads = found = 2 * slots
        device.reserve("contacts", self._rows(batch.records.contact, slots))
        device.reserve("wall_sums", self._rows(WallLoad, self._wall_slots))
        device.reserve("bodies", self._blocks(slots))
        device.reserve("loads", loads * quads(batch.records.felt))
        device.reserve("found", found)
        device.bound_loops(max(batch.size, CHUNK * len(batch.system_of)), slots)

    def _load_meshes(self, states: Sequence[State], meshes: MeshGrids | None) -> None:
        device = self._device
        if meshes is None:
            for name in ("triangles", "touches", "mesh_cells"):
                device.allocate(name, 1)
            return
        cells = np.concatenate([meshes.cells, np.repeat(meshes.members[:, None], 2, axis=1)])
        cells[: len(meshes.cells), START] += len(meshes.cells)
        device.upload("mesh_cells", cells)
        device.upload("triangles", meshes.triangles)
        device.upload("touches", self._batch.touch_rows(states))

    def _stash_rows(self) -> int:
        batch = self._batch
        return self._slots * quads(batch.records.stashed) + batch.size * quads_per_place(batch.makeup)

    def _blocks(self, slots: int) -> int:
        return max(-(-slots // self._lanes.stored), 1)

    def _rows(self, kind: Layout, slots: int) -> int:
        """Of an array of blocks."""
        return self._blocks(slots) * width(kind) * (self._lanes.stored // self._lanes.count)
