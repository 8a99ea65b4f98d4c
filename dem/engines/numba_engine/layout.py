"""The arrays that the compiled loops work on."""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from dem.makeup import Makeup
from dem.native.lanes import QUAD, WIDEST, padded
from dem.physics.contact_law import Reduced
from dem.physics.contacts import WallLoad
from dem.physics.motion import Ball, Load
from dem.physics.records import columns, width
from dem.physics.shafts import Frame, FrameStep
from dem.physics.walls import Wall
from dem.system import Floats, Indices

LANES = WIDEST
MOVE_LANES = QUAD  # Moving balls is nearly all transposes, which eight lanes only make dearer.
CACHE_LINE = 64

BALL_ROW = padded(width(Ball) + 1)
RADIUS = columns(Ball).radius
VELOCITY = columns(Ball).velocity.x
HEAT = width(Ball)  # the ball's heat since the last tally rides in the row's spare column
WALL_SHAPE, ON_DRUM = columns(Wall).shape, columns(Wall).on_drum
LOAD_ROW = padded(max(width(Load), width(WallLoad)))
WALL_TORQUE = columns(WallLoad).torque
ANCHOR_ROW = 4  # x, y, z, and how far the ball may move from there
REDUCED = width(Reduced)  # a contact's first columns; its history follows
SHAFT_TORQUES = width(Frame) + width(FrameStep)
LINK_ROW = 4  # the rows of two bodies, then the two rows of `loads` that take their loads

CHUNK = 128
"""Wall loads are summed per chunk of balls and tiles are whole chunks, so no sum depends on the tiling."""


Counters: TypeAlias = NDArray[np.int64]


def wall_row(makeup: Makeup) -> int:
    return padded(width(makeup.wall_record))


def contact_columns(makeup: Makeup) -> int:
    return REDUCED + width(makeup.history)


class Bed(NamedTuple):
    """What the threads of one group share."""

    balls: Floats  # (balls + 2, BALL_ROW); idle lanes read the last two, which touch nothing
    loads: Floats  # rows: balls, then chunks x walls, then one for each tile to throw loads away in
    walls: Floats  # (chambers x walls + 1, wall_row); idle lanes read the last
    anchors: Floats  # where balls were when the contact lists were pruned
    search_anchors: Floats  # where they were when the candidates were found
    wall_offset: Indices  # (balls,): add a row of `walls` to get the row of `loads` that takes its load
    wall_sums: Floats  # (chunks x walls, LOAD_ROW), summed over steps
    on_drum: Floats  # (chunks x walls,)
    ball_law: Floats
    wall_law: Floats
    routines: Counters  # the addresses of `touch_pairs` and `touch_walls`
    controls: Floats
    allowance: Floats  # the least that a ball may move between prunings, m; steps its speed is good for
    part_heat: Floats  # rows as `loads` has, of LANES, summed over steps; none if the laws have no parts
    drum_anchors: Floats  # `search_anchors` in the drum's axes; none if no wall turns
    touches: Floats  # (balls + 2, touches, TOUCH_ROW), on the meshes
    touch_numbers: Indices  # for each row of `walls`
    signals: Counters  # one cache line a row: the barrier, then each tile's votes


class ContactList(NamedTuple):
    """The contacts, touching or nearly so, in which a tile's balls take part; sorted by their bodies."""

    candidates: Indices  # (n, 2), the wider list from which these are pruned
    chosen: NDArray[np.uint32]  # (n,), scratch
    links: Indices  # (capacity, LINK_ROW)
    blocks: Floats  # (capacity / LANES, contact_columns, LANES)
    count: Counters  # type: ignore[assignment]  # (1,)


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
    offsets: Floats  # scratch for the meshes
    notes: Floats


def aligned(shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """Zeros that start on a cache line and share none with another array. Unused pages cost no memory."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 2 * CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % CACHE_LINE
    return raw[start : start + size].view(dtype).reshape(shape)
