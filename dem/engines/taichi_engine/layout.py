"""How a batch lies in the device's memory.

Each chamber's balls fill *chunks* of `CHUNK` places. A chunk lists its balls' contacts in consecutive
*slots*, pairs and walls apart, each run sorted by its bodies and padded to whole *blocks* of SIMD lanes.
The padding names the chunk's last place, which holds no ball. A pair belongs to its lower ball.

A *group* is the chambers that step together; its first chamber, the leader, holds its clock and status.
"""

from typing import Any, NamedTuple

from dem.makeup import Makeup
from dem.mesh_grid import Grid
from dem.physics.algebra import ZERO, Real, Vec3
from dem.physics.contact_law import ContactLaw, History, PartHeat, Reduced
from dem.physics.records import blank, columns, flatten
from dem.physics.shafts import Controls, Frame, FrameStep

CHUNK = 64
BALLS_PER_CHUNK = CHUNK - 1

# New partners that a ball has room for; one with more is searched twice.
LINK_ROOM = 8

# Cells that one thread takes in the prefix sum over the grid.
CELL_RUN = 256

SOUND, CRUSHED, NOT_FINITE = range(3)


class Arrays(NamedTuple):
    """Everything on the device, by the record that each array holds."""

    # Records in rows of four-wide vectors, for scattered access.
    balls: Any  # Ball per place
    loads: Any  # Load per place, zero between steps
    walls: Any  # Wall per chamber and wall
    wall_sums: Any  # WallLoad per chunk and wall
    on_first: Any  # Load per slot; only when steps are taken pass by pass
    on_second: Any  # Load or WallLoad per slot; Stashed while the lists are rebuilt
    triangles: Any  # Triangle per triangle of the meshes
    touches: Any  # a vector per place and touch on a mesh
    binned: Any  # position and reach per ball, in the grid's order
    # Records in blocks, one vector of lanes per field.
    marks: Any  # Mark per place
    contacts: Any  # Contact per slot
    # Tables of reals.
    settings: Any  # Settings per chamber
    chunk_sums: Any  # ChunkSums per chunk
    # Tables of integers.
    status: Any  # Status per chamber
    chunks: Any  # Chunk per chunk
    spans: Any  # Span per place
    bodies: Any  # per block, each lane's ball, then each lane's higher ball or wall
    links: Any  # one column: each ball's new partners during a search, then the slots of its lower pairs
    cells: Any  # Cell per cell of the hashed grid, and one more
    mesh_cells: Any  # the cells of `MeshGrids`, then its members in the first column
    totals: Any  # one row of Totals


class Mark(NamedTuple):
    anchor: Vec3  # the position when the lists were built
    allowance: Real  # m, how far the ball may stray from it
    heat: Real  # J
    peak_rate_squared: Real
    drum_anchor: Vec3 | None = None  # the same two in the drum's axes, if walls turn
    drum_allowance: Real = None


class Contact(NamedTuple):
    reduced: Reduced
    peak_overlap: Real
    history: History
    part_heat: PartHeat | None = None  # of this step


class Stashed(NamedTuple):
    partner: Real  # a place, or -1 - wall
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
    rotor_torque: Real  # of this step
    drum_torque: Real
    heat: Real  # of this stretch
    peak_overlap: Real
    peak_rate_squared: Real
    part_heat: PartHeat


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


class Chunk(NamedTuple):
    chamber: Any
    chamber_end: Any  # the place after the chamber's last
    balls: Any
    first_wall: Any  # row in `walls`
    walls: Any
    first_sum: Any  # row in `wall_sums`
    pair_slot: Any
    pair_count: Any
    wall_slot: Any
    wall_count: Any


class Span(NamedTuple):
    pair_slot: Any
    pair_count: Any
    wall_slot: Any
    wall_count: Any
    lower_link: Any  # where `links` lists the slots in which this ball is the higher one
    lower_count: Any
    stash_row: Any
    stash_count: Any
    new_link: Any  # where `links` lists its partners that are not in the stash
    new_count: Any
    cell: Any
    rank: Any  # within the cell
    binned: Any  # this column alone is in the grid's order: the place of each ball, cell by cell


class Cell(NamedTuple):
    start: Any
    balls: Any


class Totals(NamedTuple):
    stashed: Any
    links: Any
    pair_slots: Any
    wall_slots: Any


class Records:
    """The columns of the records that depend on the makeup. The fields that vary come last in each."""

    def __init__(self, makeup: Makeup) -> None:
        self.mark = columns(
            blank(Mark)._replace(drum_anchor=ZERO, drum_allowance=0.0) if makeup.turning else Mark
        )
        self.contact = columns(Contact(blank(Reduced), 0.0, makeup.history, makeup.part_heat))
        self.stashed = columns(Stashed(0.0, makeup.history))
        self.wall = makeup.wall_record
        grids = (blank(Grid),) * makeup.meshes
        settings = blank(Settings)._replace(ball_law=makeup.ball_law, wall_law=makeup.wall_law, grids=grids)
        self.settings = columns(settings)
        self.grids = self.settings.grids or ()
        self.contact_columns = tuple(flatten(self.contact))
        # Each history field's column among the contacts, and in the stash.
        self.history = tuple(zip(flatten(self.contact.history), flatten(self.stashed.history), strict=True))
        self.part_heat = tuple(zip(flatten(self.contact.part_heat), SUMS.part_heat, strict=False))


MARK = columns(Mark)
CONTACT = columns(Contact)
STASHED = columns(Stashed)
SETTINGS = columns(Settings)
SUMS = columns(ChunkSums)
STATUS = columns(Status)
CHUNKS = columns(Chunk)
SPAN = columns(Span)
CELL = columns(Cell)
TOTALS = columns(Totals)
