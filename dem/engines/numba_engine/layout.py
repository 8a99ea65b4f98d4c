"""The arrays that the compiled loops work on."""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import DTypeLike, NDArray

from dem.makeup import Makeup
from dem.native.lanes import QUAD, WIDEST, padded
from dem.physics.contact_law import History
from dem.physics.contacts import WallLoad
from dem.physics.motion import Ball, Load
from dem.physics.records import columns, width
from dem.physics.shafts import Frame, FrameStep
from dem.physics.walls import Wall
from dem.system import Floats, Indices

LANES = WIDEST
CACHE_LINE = 64

BALL_ROW = padded(width(Ball) + 1)
RADIUS = columns(Ball).radius
VELOCITY = columns(Ball).velocity.x
HEAT = width(Ball)  # the ball's heat since the last tally rides in the row's spare column
WALL_SHAPE, ON_DRUM = columns(Wall).shape, columns(Wall).on_drum
LOAD_ROW = padded(max(width(Load), width(WallLoad)))
WALL_TORQUE = columns(WallLoad).torque
SHAFT_TORQUES = width(Frame) + width(FrameStep)
ROTOR_SPEED, DRUM_SPEED, ROTOR_ANGLE, DRUM_ANGLE = columns(Frame)[1:5]
LINK_ROW = QUAD
FIRST_BODY, SECOND_BODY, FIRST_LOAD, SECOND_LOAD = range(LINK_ROW)
"""A contact's links: where the rows of its two bodies start, and the two that take their loads.

They count items, not rows, because multiplying would take a quarter of the contact loops' instructions. For
the same reason, lists of chosen contacts hold LINK_ROW times their numbers.
"""

CHUNK = 128
"""Wall loads are summed per chunk of balls and tiles are whole chunks, so no sum depends on the tiling."""
STRIP = 640
"""Balls that go through every pass of a step together, while they are in the cache."""
PAST_ROUNDING = 1 + 1e-9
"""The factor on a radius that makes a quick test miss no overlap."""

# Places in `Bed.routines`, `Bed.skin` and `Tile.peaks`.
TOUCH_PAIRS, TOUCH_WALLS, MEASURE_WALLS = range(3)
SMALLEST_RADIUS, NARROWEST, BROADEST = range(3)
PEAK_OVERLAP, PEAK_STIFFNESS = range(2)

Counters: TypeAlias = NDArray[np.int64]


def wall_row(makeup: Makeup) -> int:
    return padded(width(makeup.wall_record))


def kept(makeup: Makeup, history: History) -> History:
    """The part of a history that a contact's row holds."""
    return history if makeup.rolls else history._replace(roll=None)  # type: ignore[arg-type]


def contact_row(makeup: Makeup) -> int:
    return padded(width(kept(makeup, makeup.history)))


class Bed(NamedTuple):
    """What the threads of one group share."""

    balls: Floats  # (balls + 2, BALL_ROW); idle lanes read the last two, which touch nothing
    loads: Floats  # rows: balls, then chunks x walls, then one for each tile to throw loads away in
    walls: Floats  # (chambers x walls + 1, wall_row); idle lanes read the last
    wall_rows: Floats  # `System.wall_rows`
    chamber: Indices
    anchors: Floats  # (balls, SPHERE_ROW): until the next search, each ball must stay inside its sphere
    wall_offset: Indices  # (balls,): add a row of `walls` to get the row of `loads` that takes its load
    wall_sums: Floats  # (chunks x walls, LOAD_ROW), summed over steps
    on_drum: Floats  # (chunks x walls,)
    ball_law: Floats
    wall_law: Floats
    routines: Counters  # the addresses of `contact_routines`
    controls: Floats
    skin: Floats  # the smallest radius; the range of `MARGINS.least`, in those radii
    part_heat: Floats  # laid out as `loads`, summed over steps; none if the laws have no parts
    turning: bool  # whether walls of the drum move through the rotor's frame
    touches: Floats  # (balls + 2, touches, TOUCH_ROW), on the meshes
    touch_numbers: Indices  # for each row of `walls`
    signals: Counters  # one cache line a row: the barrier, then each tile's votes


class ContactList(NamedTuple):
    """The contacts that a tile's balls can make until the next search; sorted by their bodies.

    The last row is for idle lanes.
    """

    links: NDArray[np.uint32]  # (capacity, LINK_ROW)
    rows: Floats  # (capacity, contact_row); only a live contact's means anything
    live: NDArray[np.uint8]  # a bit for each: whether it may have history
    touching: NDArray[np.uint8]  # scratch: whether it touches now
    gaps: Floats  # scratch
    strips: Counters  # where the contacts of each strip's balls start; the last is their number
    dense: NDArray[np.bool_]  # for each strip: whether all its contacts take part, untested
    chosen: NDArray[np.uint32]  # (2, capacity), scratch: those that take part in a pass, and the new ones


MARGINS = np.dtype([(name, np.float64) for name in ("least", "age", "lead", "turn", "searches")])
"""A tile's record of its last search.

The least that a ball may move, in smallest radii; the steps since; the drum's angle less the rotor's then,
and how far that may change; and how many searches there have been.
"""


class Tile(NamedTuple):
    """One thread's run of balls. A pair that spans two tiles is computed, to the same bits, by both."""

    number: int
    team: int
    first: int
    end: int
    first_sum: int  # its rows of `wall_sums`
    end_sum: int
    frame: Floats  # its own copy: Frame, FrameStep, the balls' torque on rotor and drum
    ahead: Floats  # the same, a step on, if the shafts are prescribed
    margins: NDArray[np.void]  # (1,) of MARGINS
    interior: Counters  # the run of its balls that no other tile reads
    upcoming: Counters  # (4, 2): addresses to fetch from, and the bytes for each block; zeros in a small bed
    peaks: Floats  # (2, LANES): overlap, stiffness over mass
    offsets: Floats  # scratch for the meshes
    notes: Floats


def aligned(shape: tuple[int, ...], dtype: DTypeLike = np.float64) -> NDArray[Any]:
    """Zeros that start on a cache line and share none with another array. Unused pages cost no memory."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    raw = np.zeros(size + 2 * CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % CACHE_LINE
    return raw[start : start + size].view(dtype).reshape(shape)
