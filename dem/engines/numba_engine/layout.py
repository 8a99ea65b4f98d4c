"""The arrays that the compiled loops work on."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from dem.native.lanes import QUAD, WIDEST, padded
from dem.physics.contact_law import History, Reduced
from dem.physics.contacts import WallLoad
from dem.physics.motion import Ball, Load
from dem.physics.records import columns, width
from dem.physics.walls import Wall
from dem.system import Floats, Indices

LANES = WIDEST
MOVE_LANES = QUAD  # Moving balls is nearly all transposes, which eight lanes only make dearer.
CACHE_LINE = 64

BALL_ROW = padded(width(Ball) + 1)
RADIUS = columns(Ball).radius
VELOCITY = columns(Ball).velocity.x
HEAT = width(Ball)  # the ball's heat since the last tally rides in the row's spare column
WALL_ROW = padded(width(Wall))
LOAD_ROW = padded(max(width(Load), width(WallLoad)))
WALL_TORQUE = columns(WallLoad).torque
ANCHOR_ROW = 4  # x, y, z, and how far the ball may move from there
HISTORY = width(History)
CONTACT_COLUMNS = HISTORY + width(Reduced)
LINK_ROW = 4  # the rows of two bodies, then the two rows of `loads` that take their loads

CHUNK = 128
"""Wall loads are summed per chunk of balls and tiles are whole chunks, so no sum depends on the tiling."""


class Bed(NamedTuple):
    """What the threads of one group share."""

    balls: Floats  # (balls + 2, BALL_ROW); idle lanes read the last two, which touch nothing
    loads: Floats  # rows: balls, then chunks x walls, then one for each tile to throw loads away in
    walls: Floats  # (chambers x walls + 1, WALL_ROW); idle lanes read the last
    anchors: Floats  # where balls were when the contact lists were pruned
    search_anchors: Floats  # where they were when the candidates were found
    wall_offset: Indices  # (balls,): add a row of `walls` to get the row of `loads` that takes its load
    wall_sums: Floats  # (chunks x walls, LOAD_ROW), summed over steps
    on_drum: Floats  # (chunks x walls,)
    laws: Floats  # ball law, wall law
    controls: Floats
    allowance: Floats  # the least that a ball may move between prunings, m; steps its speed is good for
    signals: Any  # int64, one cache line a row: the barrier, then each tile's votes


class ContactList(NamedTuple):
    """The contacts, touching or nearly so, in which a tile's balls take part; sorted by their bodies."""

    candidates: Indices  # (n, 2), the wider list from which these are pruned
    chosen: Any  # (n,) uint32, scratch
    links: Indices  # (capacity, LINK_ROW)
    blocks: Floats  # (capacity / LANES, CONTACT_COLUMNS, LANES)
    count: Any  # (1,) int64


class Tile(NamedTuple):
    """One thread's run of balls. A pair that spans two tiles is computed, to the same bits, by both."""

    number: int
    team: int
    first: int
    end: int
    first_sum: int  # its rows of `wall_sums`
    end_sum: int
    frame: Floats  # its own copy: Frame, FrameStep, the balls' torque on rotor and drum
    peaks: Floats  # (2, LANES): overlap, stiffness over mass


def aligned(shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> Any:
    """Zeros that start on a cache line and share none with another array. Unused pages cost no memory."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 2 * CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % CACHE_LINE
    return raw[start : start + size].view(dtype).reshape(shape)
