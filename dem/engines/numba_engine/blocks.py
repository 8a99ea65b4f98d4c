"""The physics on one block of lanes: load the records, call it, store what it returns."""

from typing import Any

from dem.engines.numba_engine.layout import (
    ANCHOR_ROW,
    BALL_ROW,
    CONTACT_COLUMNS,
    HEAT,
    HISTORY,
    LANES,
    LINK_ROW,
    LOAD_ROW,
    WALL_ROW,
)
from dem.native.lanes import Lanes, on_lanes
from dem.physics.algebra import Real, Vec3, dot, maximum, where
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


class ContactBlock:
    """Block `number` of a contact list."""

    def __init__(self, lanes: Lanes, links: Any, blocks: Any, number: Any) -> None:
        self.lanes = lanes
        self.links = lanes.at(links, number, LANES * LINK_ROW)
        self.history = lanes.at(blocks, number, LANES * CONTACT_COLUMNS)
        self.reduced = lanes.at(self.history, HISTORY, LANES)

    def rows(self, table: Any, link: int, stride: int) -> list[Any]:
        indices = (self.lanes.index(self.links, lane * LINK_ROW + link) for lane in range(LANES))
        return [self.lanes.at(table, index, stride) for index in indices]

    def body(self, kind: type[Record], table: Any, link: int, stride: int) -> Record:
        return unflatten(kind, self.lanes.gather(self.rows(table, link, stride), width(kind)))

    def memory(self) -> tuple[Reduced, History]:
        reduced = self.lanes.load_columns(self.reduced, width(Reduced))
        return unflatten(Reduced, reduced), unflatten(History, self.lanes.load_columns(self.history, HISTORY))

    def apply(self, contact: PairContact | WallContact, loads: Any, peaks: Any) -> None:
        first, second, motion, response = contact
        _raise_peak(self.lanes, peaks, 0, motion.overlap)
        self.lanes.store_columns(self.history, flatten(response.history))
        self.lanes.scatter_add(
            (self.rows(loads, 2, LOAD_ROW), flatten(first)), (self.rows(loads, 3, LOAD_ROW), flatten(second))
        )


@on_lanes(LANES)
def touch_pairs(
    lanes: Lanes,
    links: Any,
    blocks: Any,
    number: Any,
    balls: Any,
    law: Any,
    controls: Any,
    loads: Any,
    peaks: Any,
) -> None:
    block = ContactBlock(lanes, links, blocks, number)
    a, b = (block.body(Ball, balls, link, BALL_ROW) for link in (0, 1))
    dt = _uniform(lanes, Controls, controls).dt
    block.apply(pair_contact(a, b, _uniform(lanes, ContactLaw, law), *block.memory(), dt), loads, peaks)


@on_lanes(LANES)
def touch_walls(
    lanes: Lanes,
    links: Any,
    blocks: Any,
    number: Any,
    balls: Any,
    walls: Any,
    law: Any,
    controls: Any,
    frame: Any,
    loads: Any,
    peaks: Any,
) -> None:
    block = ContactBlock(lanes, links, blocks, number)
    contact = wall_contact(
        block.body(Ball, balls, 0, BALL_ROW),
        block.body(Wall, walls, 1, WALL_ROW),
        _uniform(lanes, ContactLaw, law),
        *block.memory(),
        _uniform(lanes, Frame, frame),
        _uniform(lanes, Controls, controls).dt,
    )
    block.apply(contact, loads, peaks)


@on_lanes(LANES)
def prepare_pairs(lanes: Lanes, links: Any, blocks: Any, number: Any, balls: Any) -> None:
    block = ContactBlock(lanes, links, blocks, number)
    a, b = (block.body(Ball, balls, link, BALL_ROW) for link in (0, 1))
    lanes.store_columns(block.reduced, reduce_pair(a, b))


@on_lanes(LANES)
def prepare_walls(lanes: Lanes, links: Any, blocks: Any, number: Any, balls: Any) -> None:
    block = ContactBlock(lanes, links, blocks, number)
    lanes.store_columns(block.reduced, reduce_wall(block.body(Ball, balls, 0, BALL_ROW)))


@on_lanes(1)
def step_frame(lanes: Lanes, frame: Any, controls: Any) -> None:
    torques = lanes.broadcast(lanes.at(frame, SHAFT_TORQUES), 2)
    turned = turn_shafts(_uniform(lanes, Frame, frame), _uniform(lanes, Controls, controls), *torques)
    lanes.store_columns(frame, flatten(turned))


@on_lanes(LANES)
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
