"""The contact physics on blocks of lanes: load the records, call it, store what it returns."""

from functools import cache, partial
from typing import Any

from dem.engines.numba_engine.layout import (
    BALL_ROW,
    CACHE_LINE,
    LANES,
    LINK_ROW,
    LOAD_ROW,
    REDUCED,
    contact_columns,
    wall_row,
)
from dem.makeup import Makeup
from dem.mesh_touches import TOUCH_ROW
from dem.native.lanes import Index, Lanes, Pointer, on_lanes
from dem.native.pipeline import Pipeline
from dem.native.routines import COUNT, INTEGERS, REALS, Routine, compile_routine
from dem.physics.algebra import Real, Traced, Vec3, maximum
from dem.physics.contact_law import History, Reduced
from dem.physics.contacts import (
    PairContact,
    WallContact,
    pair_contact,
    reduce_pair,
    reduce_wall,
    wall_contact,
)
from dem.physics.motion import Ball
from dem.physics.records import Layout, flatten, unflatten, width
from dem.physics.shafts import Controls, Frame
from dem.physics.triangles import TOUCHES
from dem.physics.walls import with_touch

BLOCKS_IN_CACHE, BLOCKS_AHEAD = 2048, 10
FIRST_BODY, SECOND_BODY, FIRST_LOAD, SECOND_LOAD = range(LINK_ROW)
PAIR_ARGUMENTS = (INTEGERS, REALS, COUNT, *[REALS] * 6)
WALL_ARGUMENTS = (*PAIR_ARGUMENTS, REALS, REALS, REALS, INTEGERS)


class ContactLoop:
    """A pass over the blocks of a contact list, whose records are traced into a pipeline."""

    def __init__(
        self,
        lanes: Lanes,
        links: Pointer,
        blocks: Pointer,
        count: Index,
        columns: Index | int,
        *,
        oiled: bool = False,
    ) -> None:
        self.lanes, self.links, self.blocks, self.count, self.columns = lanes, links, blocks, count, columns
        self.pipeline = Pipeline(lanes, long=oiled)

    def body(self, layout: Layout, table: Pointer, link: int, stride: int) -> Any:
        def read(block: Index) -> list[Traced]:
            return self.lanes.gather(self._rows(block, table, link, stride), width(layout))

        return unflatten(layout, self.pipeline.source(read, width(layout)))

    def balls(self, balls: Pointer, *links: int) -> list[Ball]:
        return [self.body(Ball, balls, link, BALL_ROW) for link in links]

    def touch(self, touches: Pointer, touch_numbers: Pointer, per_ball: int) -> Vec3:
        """The ball's touch that its wall stands for."""
        lanes = self.lanes

        def read(block: Index) -> list[Traced]:
            own = self._rows(block, touches, FIRST_BODY, per_ball * TOUCH_ROW)
            numbers = [lanes.index(row, 0) for row in self._rows(block, touch_numbers, SECOND_BODY, 1)]
            return lanes.gather([lanes.at(*pair, TOUCH_ROW) for pair in zip(own, numbers, strict=True)], 3)

        return Vec3(*self.pipeline.source(read, 3))

    def uniform(self, layout: Layout, row: Pointer) -> Any:
        count = width(layout)
        return unflatten(
            layout, self.pipeline.source(lambda _: self.lanes.broadcast(row, count), count, cheap=True)
        )

    def memory(self, history: History) -> tuple[Reduced, History]:
        count = REDUCED + width(history)

        def read(block: Index) -> list[Traced]:
            return self.lanes.load_columns(self._columns(block, 0), count)

        values = self.pipeline.source(read, count, cheap=True)
        return unflatten(Reduced, values), unflatten(history, values[REDUCED:])

    def look_ahead(self, balls: Pointer, loads: Pointer) -> None:
        """In a list too long for the cache, ask early for the scattered rows of second bodies."""
        lanes, builder, constant = self.lanes, self.lanes.builder, self.count.type

        def fetch(block: Index) -> None:
            ahead = builder.add(block, constant(BLOCKS_AHEAD))
            large = builder.icmp_signed(">", self.count, constant(BLOCKS_IN_CACHE))
            with builder.if_then(builder.and_(large, builder.icmp_signed("<", ahead, self.count))):
                for row in self._rows(ahead, balls, SECOND_BODY, BALL_ROW):
                    lanes.prefetch(row, 0)
                    lanes.prefetch(row, BALL_ROW - 1)
                for row in self._rows(ahead, loads, SECOND_LOAD, LOAD_ROW):
                    lanes.prefetch(row, 0)
                for item in range(0, LANES * self.columns, CACHE_LINE // 8):
                    lanes.prefetch(self._columns(ahead, 0), item)

        self.pipeline.each_turn = fetch

    def remember(self, reduced: Reduced) -> None:
        def write(block: Index, values: list[Real]) -> None:
            self.lanes.store_columns(self._columns(block, 0), values)

        self.pipeline.run(self.count, reduced, write)

    def apply(
        self, contact: PairContact | WallContact, loads: Pointer, part_heat: Pointer | None, peaks: Pointer
    ) -> None:
        on_first, on_second, motion, response = contact
        outputs = motion.overlap, response.history, on_first, on_second, part_heat and response.part_heat

        def write(block: Index, values: list[Real]) -> None:
            overlap, history, first, second, heat = unflatten(outputs, values)
            raise_peak(self.lanes, peaks, 0, overlap)
            self.lanes.store_columns(self._columns(block, REDUCED), flatten(history))
            self.lanes.scatter_add(
                (self._rows(block, loads, FIRST_LOAD, LOAD_ROW), flatten(first)),
                (self._rows(block, loads, SECOND_LOAD, LOAD_ROW), flatten(second)),
            )
            if heat is not None:
                row = [*heat, *[0.0] * (LANES - len(heat))]
                self.lanes.scatter_add((self._rows(block, part_heat, FIRST_LOAD, LANES), row))

        self.pipeline.run(self.count, flatten(outputs), write)

    def _columns(self, block: Index, first: int) -> Pointer:
        start = self.lanes.at(self.blocks, self.lanes.times(block, self.columns), LANES)
        return self.lanes.at(start, first, LANES)

    def _rows(self, block: Index, table: Pointer, link: int, stride: int) -> list[Pointer]:
        links = self.lanes.at(self.links, block, LANES * LINK_ROW)
        indices = (self.lanes.index(links, lane * LINK_ROW + link) for lane in range(LANES))
        return [self.lanes.at(table, index, stride) for index in indices]


@cache
def contact_routines(makeup: Makeup) -> tuple[Routine, Routine]:
    """`touch_pairs` and `touch_walls`, compiled for one makeup."""
    pairs_key = f"pairs {makeup.ball_law} {makeup.history} {makeup.part_heat} {makeup.rolls}"
    return (
        compile_routine(pairs_key, partial(touch_pairs, makeup), LANES, PAIR_ARGUMENTS),
        compile_routine(f"walls {makeup}", partial(touch_walls, makeup), LANES, WALL_ARGUMENTS),
    )


def touch_pairs(
    makeup: Makeup,
    lanes: Lanes,
    links: Pointer,
    blocks: Pointer,
    count: Index,
    balls: Pointer,
    law: Pointer,
    controls: Pointer,
    loads: Pointer,
    part_heat: Pointer,
    peaks: Pointer,
) -> None:
    loop = ContactLoop(
        lanes, links, blocks, count, contact_columns(makeup), oiled=makeup.ball_law.oil is not None
    )
    loop.look_ahead(balls, loads)
    a, b = loop.balls(balls, FIRST_BODY, SECOND_BODY)
    dt = loop.uniform(Controls, controls).dt
    contact = pair_contact(
        a, b, makeup.used(loop.uniform(makeup.ball_law, law)), *loop.memory(makeup.history), dt
    )
    loop.apply(contact, loads, makeup.part_heat and part_heat, peaks)


def touch_walls(
    makeup: Makeup,
    lanes: Lanes,
    links: Pointer,
    blocks: Pointer,
    count: Index,
    balls: Pointer,
    law: Pointer,
    controls: Pointer,
    loads: Pointer,
    part_heat: Pointer,
    peaks: Pointer,
    walls: Pointer,
    frame: Pointer,
    touches: Pointer,
    touch_numbers: Pointer,
) -> None:
    loop = ContactLoop(
        lanes, links, blocks, count, contact_columns(makeup), oiled=makeup.wall_law.oil is not None
    )
    (ball,) = loop.balls(balls, FIRST_BODY)
    wall, own_numbers = loop.body(makeup.wall_record, walls, SECOND_BODY, wall_row(makeup))
    if makeup.meshes:
        wall = with_touch(wall, loop.touch(touches, touch_numbers, makeup.meshes * TOUCHES))
    contact = wall_contact(
        ball,
        wall,
        makeup.law_of_wall(loop.uniform(makeup.wall_law, law), own_numbers),
        *loop.memory(makeup.history),
        loop.uniform(Frame, frame),
        loop.uniform(Controls, controls).dt,
        makeup.shapes,
    )
    loop.apply(contact, loads, makeup.part_heat and part_heat, peaks)


@on_lanes(LANES)
def prepare_pairs(
    lanes: Lanes, links: Pointer, blocks: Pointer, count: Index, columns: Index, balls: Pointer
) -> None:
    loop = ContactLoop(lanes, links, blocks, count, columns)
    loop.remember(reduce_pair(*loop.balls(balls, FIRST_BODY, SECOND_BODY)))


@on_lanes(LANES)
def prepare_walls(
    lanes: Lanes, links: Pointer, blocks: Pointer, count: Index, columns: Index, balls: Pointer
) -> None:
    loop = ContactLoop(lanes, links, blocks, count, columns)
    loop.remember(reduce_wall(*loop.balls(balls, FIRST_BODY)))


def raise_peak(lanes: Lanes, peaks: Pointer, which: int, value: Real) -> None:
    peak = lanes.at(peaks, which, LANES)
    lanes.store_columns(peak, [maximum(value, lanes.load_columns(peak, 1)[0])])
