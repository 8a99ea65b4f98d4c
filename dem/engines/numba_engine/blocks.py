"""The physics on blocks of lanes: load the records, call it, store what it returns."""

from typing import Any

from dem.engines.numba_engine.layout import (
    ANCHOR_ROW,
    BALL_ROW,
    CACHE_LINE,
    CONTACT_COLUMNS,
    HEAT,
    HISTORY,
    LANES,
    LINK_ROW,
    LOAD_ROW,
    MOVE_LANES,
    WALL_ROW,
)
from dem.native.lanes import Lanes, on_lanes
from dem.native.pipeline import Pipeline
from dem.physics.algebra import Real, Traced, Vec3, dot, maximum, where
from dem.physics.contact_law import ContactLaw, History, Reduced
from dem.physics.contacts import (
    PairContact,
    WallContact,
    pair_contact,
    reduce_pair,
    reduce_wall,
    wall_contact,
)
from dem.physics.motion import Ball, Load, move
from dem.physics.records import Record, flatten, unflatten, width
from dem.physics.shafts import Controls, Frame, FrameStep, turn_shafts
from dem.physics.walls import Wall

SHAFT_TORQUES = width(Frame) + width(FrameStep)
BLOCKS_IN_CACHE, BLOCKS_AHEAD = 2048, 10


class ContactLoop:
    """A pass over the blocks of a contact list, whose records are traced into a pipeline."""

    def __init__(self, lanes: Lanes, links: Any, blocks: Any, count: Any) -> None:
        self.lanes, self.links, self.blocks, self.count = lanes, links, blocks, count
        self.pipeline = Pipeline(lanes)

    def body(self, kind: type[Record], table: Any, link: int, stride: int) -> Record:
        def read(block: Any) -> list[Traced]:
            return self.lanes.gather(self._rows(block, table, link, stride), width(kind))

        return unflatten(kind, self.pipeline.source(read, width(kind)))

    def balls(self, balls: Any, *links: int) -> list[Ball]:
        return [self.body(Ball, balls, link, BALL_ROW) for link in links]

    def uniform(self, kind: type[Record], row: Any) -> Record:
        count = width(kind)
        return unflatten(
            kind, self.pipeline.source(lambda _: self.lanes.broadcast(row, count), count, cheap=True)
        )

    def memory(self) -> tuple[Reduced, History]:
        def read(block: Any) -> list[Traced]:
            return self.lanes.load_columns(self._columns(block, 0), CONTACT_COLUMNS)

        values = self.pipeline.source(read, CONTACT_COLUMNS, cheap=True)
        return unflatten(Reduced, values[HISTORY:]), unflatten(History, values)

    def look_ahead(self, balls: Any, loads: Any) -> None:
        """In a list too long for the cache, ask early for the scattered rows of second bodies."""
        lanes, builder, constant = self.lanes, self.lanes.builder, self.count.type

        def fetch(block: Any) -> None:
            ahead = builder.add(block, constant(BLOCKS_AHEAD))
            large = builder.icmp_signed(">", self.count, constant(BLOCKS_IN_CACHE))
            with builder.if_then(builder.and_(large, builder.icmp_signed("<", ahead, self.count))):
                for row in self._rows(ahead, balls, 1, BALL_ROW):
                    lanes.prefetch(row, 0)
                    lanes.prefetch(row, BALL_ROW - 1)
                for row in self._rows(ahead, loads, 3, LOAD_ROW):
                    lanes.prefetch(row, 0)
                for item in range(0, LANES * CONTACT_COLUMNS, CACHE_LINE // 8):
                    lanes.prefetch(self._columns(ahead, 0), item)

        self.pipeline.each_turn = fetch

    def remember(self, reduced: Reduced) -> None:
        def write(block: Any, values: list[Real]) -> None:
            self.lanes.store_columns(self._columns(block, HISTORY), values)

        self.pipeline.run(self.count, reduced, write)

    def apply(self, contact: PairContact | WallContact, loads: Any, peaks: Any) -> None:
        def write(block: Any, values: list[Real]) -> None:
            overlap, history, both = values[0], values[1 : 1 + HISTORY], values[1 + HISTORY :]
            _raise_peak(self.lanes, peaks, 0, overlap)
            self.lanes.store_columns(self._columns(block, 0), history)
            self.lanes.scatter_add(
                (self._rows(block, loads, 2, LOAD_ROW), both[: width(Load)]),
                (self._rows(block, loads, 3, LOAD_ROW), both[width(Load) :]),
            )

        first, second, motion, response = contact
        self.pipeline.run(self.count, flatten((motion.overlap, response.history, first, second)), write)

    def _columns(self, block: Any, first: int) -> Any:
        return self.lanes.at(self.lanes.at(self.blocks, block, LANES * CONTACT_COLUMNS), first, LANES)

    def _rows(self, block: Any, table: Any, link: int, stride: int) -> list[Any]:
        links = self.lanes.at(self.links, block, LANES * LINK_ROW)
        indices = (self.lanes.index(links, lane * LINK_ROW + link) for lane in range(LANES))
        return [self.lanes.at(table, index, stride) for index in indices]


@on_lanes(LANES)
def touch_pairs(
    lanes: Lanes,
    links: Any,
    blocks: Any,
    count: Any,
    balls: Any,
    law: Any,
    controls: Any,
    loads: Any,
    peaks: Any,
) -> None:
    loop = ContactLoop(lanes, links, blocks, count)
    loop.look_ahead(balls, loads)
    a, b = loop.balls(balls, 0, 1)
    dt = loop.uniform(Controls, controls).dt
    loop.apply(pair_contact(a, b, loop.uniform(ContactLaw, law), *loop.memory(), dt), loads, peaks)


@on_lanes(LANES)
def touch_walls(
    lanes: Lanes,
    links: Any,
    blocks: Any,
    count: Any,
    balls: Any,
    walls: Any,
    law: Any,
    controls: Any,
    frame: Any,
    loads: Any,
    peaks: Any,
) -> None:
    loop = ContactLoop(lanes, links, blocks, count)
    contact = wall_contact(
        loop.balls(balls, 0)[0],
        loop.body(Wall, walls, 1, WALL_ROW),
        loop.uniform(ContactLaw, law),
        *loop.memory(),
        loop.uniform(Frame, frame),
        loop.uniform(Controls, controls).dt,
    )
    loop.apply(contact, loads, peaks)


@on_lanes(LANES)
def prepare_pairs(lanes: Lanes, links: Any, blocks: Any, count: Any, balls: Any) -> None:
    loop = ContactLoop(lanes, links, blocks, count)
    loop.remember(reduce_pair(*loop.balls(balls, 0, 1)))


@on_lanes(LANES)
def prepare_walls(lanes: Lanes, links: Any, blocks: Any, count: Any, balls: Any) -> None:
    loop = ContactLoop(lanes, links, blocks, count)
    loop.remember(reduce_wall(*loop.balls(balls, 0)))


@on_lanes(1)
def step_frame(lanes: Lanes, frame: Any, controls: Any) -> None:
    torques = lanes.broadcast(lanes.at(frame, SHAFT_TORQUES), 2)
    turned = turn_shafts(_uniform(lanes, Frame, frame), _uniform(lanes, Controls, controls), *torques)
    lanes.store_columns(frame, flatten(turned))


@on_lanes(MOVE_LANES)
def move_balls(
    lanes: Lanes, first: Any, end: Any, balls: Any, loads: Any, anchors: Any, frame: Any, peaks: Any
) -> Any:
    """Moves a block of balls and clears their loads. Returns how many have outrun the contact lists."""
    indices = lanes.run_of(first, end)
    ball_rows, load_rows, anchor_rows = (
        [lanes.at(table, index, stride) for index in indices]
        for table, stride in ((balls, BALL_ROW), (loads, LOAD_ROW), (anchors, ANCHOR_ROW))
    )
    row = lanes.gather(ball_rows, BALL_ROW)
    load = unflatten(Load, lanes.gather(load_rows, LOAD_ROW))
    *anchor, allowance = lanes.gather(anchor_rows, ANCHOR_ROW)
    ball = move(unflatten(Ball, row), load, _uniform(lanes, FrameStep, lanes.at(frame, width(Frame))))

    lanes.scatter(ball_rows, [*flatten(ball), row[HEAT] + load.heat])
    lanes.scatter(load_rows, [0.0] * LOAD_ROW)
    _raise_peak(lanes, peaks, 1, load.stiffness * ball.inverse_mass)
    moved = ball.position - Vec3(*anchor)
    return lanes.total(where(dot(moved, moved) < allowance * allowance, 0.0, 1.0))


def _uniform(lanes: Lanes, kind: type[Record], row: Any) -> Record:
    return unflatten(kind, lanes.broadcast(row, width(kind)))


def _raise_peak(lanes: Lanes, peaks: Any, which: int, value: Real) -> None:
    peak = lanes.at(peaks, which, LANES)
    lanes.store_columns(peak, [maximum(value, lanes.load_columns(peak, 1)[0])])
