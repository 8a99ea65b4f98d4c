"""The host's side of stepping: how a CPU's threads share the groups, and how far a GPU runs unwatched."""

import numpy as np

from dem.engines.taichi_engine import cpu_steps, gpu_steps
from dem.engines.taichi_engine.device import TINY_BOUND, Device
from dem.engines.taichi_engine.layout import CACHE_LINE, CHUNK, CHUNKS, STATUS, TILE
from dem.system import Indices

BALL_STEPS_PER_LAUNCH, FEWEST_STEPS_PER_LAUNCH = 1_000_000, 32
# A tile is worth a thread from this many chunks. Its work is counted in pairs.
FEWEST_CHUNKS, WALL_COST, BALL_COST = 4, 1.3, 0.5

MOST_STEPS_PER_LAUNCH = 128
WASTED_SHARE = 0.09
LAUNCHES_PER_LIFE, FIRST_LIFE = 6, 256.0


class CpuSchedule:
    """Each group is one tile, or as many as its share of the work is worth threads."""

    def __init__(self, device: Device) -> None:
        self._device = device
        self._asked: Indices = np.zeros(0, np.int32)
        self._tiles: Indices | None = None  # cut anew for each stretch and each list

    def open(self, status: Indices) -> None:
        """A stretch begins."""
        self._asked = status[:, STATUS.steps].copy()
        self._tiles = None

    def note_new_lists(self, life: int) -> None:
        self._tiles = None

    def step(self, status: Indices) -> Indices:
        """No group gets far ahead of the slowest, which would be left to finish on one thread."""
        device, left = self._device, status[:, STATUS.steps]
        if self._tiles is None:
            self._tiles = self._cut_tiles(status)
        if device.target.threads > 1 and np.count_nonzero(left) > 1:
            places = CHUNK * int(status[:, STATUS.end_chunk].max())
            ahead = max(BALL_STEPS_PER_LAUNCH // places, FEWEST_STEPS_PER_LAUNCH)
            goal = int((self._asked - left)[left > 0].min()) + ahead
            status[:, STATUS.pause] = np.maximum(self._asked - goal, 0)
        else:
            status[:, STATUS.pause] = 0
        is_ready = (left > status[:, STATUS.pause]) & (status[:, STATUS.stale] == 0)
        phases = np.where(is_ready, cpu_steps.FIRST_PHASE, cpu_steps.NO_MORE_PHASES)
        self._tiles[:, TILE.phase] = phases[self._tiles[:, TILE.group]]
        device.upload("status", status)
        device.upload("tiles", self._tiles)
        device.launch(cpu_steps.step_tiles)
        return device.download("status")

    def _cut_tiles(self, status: Indices) -> Indices:
        chunks = self._device.download("chunks")
        pairs, walls, balls = chunks[:, [CHUNKS.run.size.pairs, CHUNKS.run.size.walls, CHUNKS.balls]].T
        work = np.cumsum(np.append(0, pairs + WALL_COST * walls + BALL_COST * balls))
        # An outbox has room for all its tile's pairs, and for one address more.
        outboxes = np.cumsum(np.append(0, pairs + 1))
        first, end = status[:, STATUS.first_chunk], status[:, STATUS.end_chunk]
        shares = self._asked * (work[end] - work[first])
        threads = self._device.target.threads * (shares / max(shares.sum(), 1))
        counts = np.maximum(np.minimum(threads.astype(int), (end - first) // FEWEST_CHUNKS), 1)

        group = np.repeat(np.arange(len(status)), counts)
        end_tile = np.cumsum(counts)[group]
        rank = np.arange(len(group)) - end_tile + counts[group]
        goals = work[first[group]] + (work[end] - work[first])[group] * rank / counts[group]
        starts = np.where(rank, np.searchsorted(0.5 * (work[1:] + work[:-1]), goals), first[group])
        tiles = np.zeros((len(group), CACHE_LINE), np.int32)
        tiles[:, TILE.group], tiles[:, TILE.first_chunk], tiles[:, TILE.outbox] = (
            group,
            starts,
            outboxes[starts],
        )
        tiles[:, TILE.first_tile], tiles[:, TILE.end_tile] = end_tile - counts[group], end_tile
        tiles[:, TILE.end_chunk] = np.where(rank + 1 < counts[group], np.roll(starts, -1), end[group])
        return tiles


class GpuSchedule:
    """A group whose lists go stale idles out its launch, and those steps are wasted.

    So a launch is short beside the lists' life. It also never risks more steps than are still in hand of
    `WASTED_SHARE` of all that were asked for.
    """

    def __init__(self, device: Device) -> None:
        self._device = device
        self._life = FIRST_LIFE
        self._in_hand = 0.0

    def open(self, status: Indices) -> None:
        """A stretch begins."""
        self._in_hand = (
            min(self._in_hand, MOST_STEPS_PER_LAUNCH) + WASTED_SHARE * status[:, STATUS.steps].max()
        )

    def note_new_lists(self, life: int) -> None:
        self._life += (life - self._life) / 3

    def step(self, status: Indices) -> Indices:
        device, left = self._device, int(status[:, STATUS.steps].max())
        life = max(self._life, status[:, STATUS.age].max())
        steps = max(int(min(left, life / LAUNCHES_PER_LIFE, self._in_hand + 1, MOST_STEPS_PER_LAUNCH)), 1)
        if steps >= gpu_steps.STEPS_AT_ONCE and self._repays_compiling():
            steps -= steps % gpu_steps.STEPS_AT_ONCE
            device.launch(gpu_steps.several_steps, steps // gpu_steps.STEPS_AT_ONCE)
        else:
            device.launch(gpu_steps.step, steps)
        status = device.download("status")
        self._in_hand -= steps - (left - int(status[:, STATUS.steps].max())) if left else 0
        return status

    def _repays_compiling(self) -> bool:
        target = self._device.target
        return target.backend == "cuda" and target.bounds is not None and target.bounds.places > TINY_BOUND
