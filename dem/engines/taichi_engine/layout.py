"""How a batch lies in the device's memory.

Each chamber's balls fill *chunks* of `CHUNK` places. A chunk lists its balls' contacts in consecutive
*slots*, walls and pairs apart, each run sorted by its bodies and padded to whole *blocks* of SIMD lanes.
The padding names the chunk's last place, which holds no ball. All the walls' slots come before the pairs'.

A contact's *owner* is its higher ball. Its *partner* is the lower ball's place, or -1 - wall.
A *group* is the chambers that step together; its first chamber, the leader, holds its clock and status.
"""

from typing import Any, NamedTuple

from dem.makeup import Makeup
from dem.mesh_grid import Grid
from dem.physics.algebra import ZERO, Real, Vec3
from dem.physics.contact_law import ContactLaw, History, PartHeat, Reduced
from dem.physics.motion import Load
from dem.physics.records import blank, columns, flatten
from dem.physics.shafts import Controls, Frame, FrameStep

CHUNK = 64
BALLS_PER_CHUNK = CHUNK - 1
# The grid's cells hold their balls end to end within runs of this many.
CELL_RUN = 16
# In integers. Rows that threads write side by side are padded to this.
CACHE_LINE = 16

WALLS, PAIRS = KINDS = range(2)
OWNER, PARTNER, OWNERS_ROW, PARTNERS_ROW = range(4)
SOUND, CRUSHED, NOT_FINITE = range(3)


class Arrays(NamedTuple):
    """Everything on the device, by the record that each array holds."""

    # Records in rows of four-wide vectors, for scattered access.
    balls: Any  # Ball per place
    loads: Any  # Felt: on a CPU per place, then the tiles' outboxes; on a GPU per contact and ball
    walls: Any  # Wall per chamber and wall
    triangles: Any  # Triangle per triangle of the meshes
    touches: Any  # a vector per place and touch on a mesh
    binned: Any  # position and reach per ball, in the grid's order
    stash: Any  # Stashed per slot of the old lists; for a checkpoint, then the balls and the touches
    digits: Any  # on a GPU, the free shafts' torques per chamber, in integers
    # Records in blocks, one vector of lanes per field.
    marks: Any  # Mark per place
    contacts: Any  # Contact per slot
    wall_sums: Any  # WallLoad per wall slot, summed over the stretch
    old_wall_sums: Any
    # Tables of reals.
    settings: Any  # Settings per chamber
    chunk_sums: Any  # ChunkSums per chunk
    # Tables of integers.
    status: Any  # Status per chamber
    tiles: Any  # on a CPU, Tile per tile
    chunks: Any  # Chunk per chunk
    spans: Any  # Span per place
    bodies: Any  # in blocks: each slot's owner and partner, and on a GPU their rows in `loads`
    found: Any  # Found per slot while lists are built; on a CPU, then the places that the outboxes are for
    notes: Any  # Note per place and part of its search
    cells: Any  # Cell per cell of the hashed grid
    mesh_cells: Any  # the cells of `MeshGrids`, then its members in the first column
    totals: Any  # one row of Totals


class Felt(NamedTuple):
    load: Load
    part_heat: PartHeat | None = None  # all of a contact's goes to its owner


class Tallied(NamedTuple):
    """Over the stretch, for a ball or a chunk. The peaks come first, and the rest add up."""

    peak_overlap: Real
    peak_rate_squared: Real
    heat: Real  # J
    part_heat: PartHeat | None = None


class Mark(NamedTuple):
    anchor: Vec3  # the position when the lists were built
    allowance: Real  # m, how far the ball may stray from it
    tallied: Tallied
    drum_anchor: Vec3 | None = None  # the same two in the drum's axes, if walls turn
    drum_allowance: Real = None


class Contact(NamedTuple):
    reduced: Reduced
    peak_overlap: Real
    history: History


class Stashed(NamedTuple):
    owner: Real
    partner: Real  # the owner again, if the contact has nothing to remember
    history: History


class Settings(NamedTuple):
    controls: Controls
    frame: Frame
    felt: FrameStep
    smallest_radius: Real
    least_allowance: Real
    most_allowance: Real
    cell_size: Real
    ball_law: ContactLaw
    wall_law: ContactLaw
    grids: tuple[Grid, ...] | None = None


class ChunkSums(NamedTuple):
    rotor_torque: Real  # of this step, on a CPU
    drum_torque: Real
    tallied: Tallied


class Status(NamedTuple):
    leader: Any
    first_chunk: Any  # of the group
    end_chunk: Any
    free: Any  # whether the balls drive a shaft
    steps: Any  # still to take
    pause: Any  # the steps to leave for later launches
    age: Any  # steps since the lists were built
    stale: Any  # whether the group waits for new lists
    moving: Any  # whether it is taking the current step
    fault: Any  # SOUND, CRUSHED or NOT_FINITE


class Tile(NamedTuple):
    """A run of a group's chunks, which one CPU thread takes at a time."""

    group: Any
    first_tile: Any  # of the group
    end_tile: Any
    first_chunk: Any
    end_chunk: Any
    outbox: Any  # its first row
    outbox_end: Any
    claimed: Any  # the last phase that a thread took it for
    phase: Any  # these two are the group's, in its first tile
    finished: Any  # tiles, over all phases


class ByKind(NamedTuple):
    """Its first column, plus WALLS or PAIRS, is that kind's."""

    walls: Any
    pairs: Any


class Run(NamedTuple):
    slot: ByKind
    size: ByKind


class Chunk(NamedTuple):
    chamber: Any
    chamber_start: Any  # the chamber's first place
    balls: Any
    first_wall: Any  # row in `walls`
    walls: Any
    run: Run


class Span(NamedTuple):
    run: Run  # of the contacts that the ball owns
    old_run: Run
    octet: ByKind  # in every eighth place, its first slot within its chunk
    first_load: Any  # on a GPU, its rows in `loads`
    loads: Any
    cell: Any
    rank: Any  # within the cell
    binned: Any  # this column alone is in the grid's order: the place of each ball, cell by cell


class Found(NamedTuple):
    owner: Any  # -1 for padding
    partner: Any
    old_slot: Any  # -1 for a new contact


class Note(NamedTuple):
    rank: ByKind  # of the first new contact, in its owner's run
    where: ByKind  # a bit for each row of cells, or each wall, that has any


class Cell(NamedTuple):
    start: Any
    end: Any
    balls: Any  # zero between searches


class Totals(NamedTuple):
    slots: ByKind
    binned: Any
    loads: Any


class Records:
    """The columns of the records that depend on the makeup."""

    def __init__(self, makeup: Makeup) -> None:
        tallied = blank(Tallied)._replace(part_heat=makeup.part_heat)
        on_drum = (ZERO, 0.0) if makeup.turning else ()
        self.mark = columns(Mark(ZERO, 0.0, tallied, *on_drum))
        self.sums = columns(ChunkSums(0.0, 0.0, tallied))
        self.felt = columns(Felt(blank(Load), makeup.part_heat))
        self.contact = columns(Contact(blank(Reduced), 0.0, makeup.history))
        self.stashed = columns(Stashed(0.0, 0.0, makeup.history))
        self.wall = makeup.wall_record
        grids = (blank(Grid),) * makeup.meshes
        settings = blank(Settings)._replace(ball_law=makeup.ball_law, wall_law=makeup.wall_law, grids=grids)
        self.settings = columns(settings)
        self.grids = self.settings.grids or ()
        # Each history field's column among the contacts, and in the stash.
        self.history = tuple(zip(flatten(self.contact.history), flatten(self.stashed.history), strict=True))


# Only the columns before the first field that varies.
MARK = columns(Mark)
CONTACT = columns(Contact)
STASHED = columns(Stashed)
SETTINGS = columns(Settings)
SUMS = columns(ChunkSums)

STATUS = columns(Status)
TILE = columns(Tile)
CHUNKS = columns(Chunk)
SPAN = columns(Span)
FOUND = columns(Found)
NOTE = columns(Note)
CELL = columns(Cell)
TOTALS = columns(Totals)
