"""The contact physics on blocks of lanes: load the records, call it, store what it returns."""

from functools import cache, partial
from itertools import chain
from typing import Any

from dem.engines.numba_engine.layout import (
    BALL_ROW,
    CACHE_LINE,
    FIRST_BODY,
    FIRST_LOAD,
    LANES,
    LINK_ROW,
    LOAD_ROW,
    PAST_ROUNDING,
    PEAK_OVERLAP,
    SECOND_BODY,
    SECOND_LOAD,
    contact_row,
    kept,
    wall_row,
)
from dem.makeup import Makeup
from dem.mesh_touches import TOUCH_ROW
from dem.native.lanes import QUAD, Index, Lanes, Pointer
from dem.native.pipeline import LONG, SHORT, USUAL, Pipeline, Stages
from dem.native.routines import COUNT, INTEGERS, REALS, Routine, compile_routine
from dem.physics.algebra import Real, Traced, Vec3, maximum
from dem.physics.contact_law import ContactLaw, History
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
from dem.physics.walls import Wall, clearance_at, with_touch

ADDED, FORCE_OPPOSED = (1.0,) * LOAD_ROW, (-1.0,) * 3 + (1.0,) * (LOAD_ROW - 3)
BLOCKS_AHEAD = 4
STREAM_LINES = (7, 6, 4, 2)
"""The cache lines that a block of eight fetches from each row of `Tile.upcoming`."""
_LIST, _WALLS = (INTEGERS, REALS, INTEGERS, COUNT), (REALS, REALS, REALS, INTEGERS)
PAIR_ARGUMENTS = (*_LIST, *[REALS] * 6, COUNT.as_pointer())
WALL_ARGUMENTS = (*_LIST, *[REALS] * 6, *_WALLS)
GAP_ARGUMENTS = (*_LIST, REALS, *_WALLS)


class ContactLoop:
    """A pass over the `chosen` contacts of a list, in blocks, whose records are traced into a pipeline."""

    def __init__(
        self,
        makeup: Makeup,
        alike: bool,
        lanes: Lanes,
        links: Pointer,
        rows: Pointer,
        chosen: Pointer,
        stages: Stages,
    ) -> None:
        self.makeup, self.lanes, self.links, self.rows, self.chosen = makeup, lanes, links, rows, chosen
        self.alike = alike
        self.pipeline = Pipeline(lanes, stages)
        self._contact = cache(self._read_contact)

    def body(self, layout: Layout, table: Pointer, link: int, placed_by: int) -> Any:
        """Its first `placed_by` numbers are needed at once, and the rest only when the distance is known."""

        def read(start: int, count: int, block: Index) -> list[Traced]:
            rows = [self.lanes.at(self._linked(block, table, link, lane), start) for lane in range(LANES)]
            return self.lanes.gather(rows, count)

        spans = (0, placed_by, 0), (placed_by, width(layout) - placed_by, 1)
        parts = (
            self.pipeline.source(partial(read, start, count), count, wait) for start, count, wait in spans
        )
        return unflatten(layout, chain(*parts))

    def balls(self, balls: Pointer, *links: int) -> list[Ball]:
        """If all are alike, the first stands for them, and what follows from its size is computed once."""
        found = [self.body(Ball, balls, link, QUAD) for link in links]
        if not self.alike:
            return found
        first = self.uniform(Ball, balls)
        return [ball._replace(radius=first.radius, inverse_mass=first.inverse_mass) for ball in found]

    def wall(self, walls: Pointer, touches: Pointer, touch_numbers: Pointer) -> tuple[Wall, tuple[Real, ...]]:
        """As the ball meets it, with its own numbers of the law. A mesh's wall stands for one touch."""
        lanes, makeup = self.lanes, self.makeup
        wall, own_numbers = self.body(makeup.wall_record, walls, SECOND_BODY, width(Wall))
        if not makeup.meshes:
            return wall, own_numbers

        def row_of(block: Index, lane: int) -> Pointer:
            ball, wall = (
                lanes.builder.udiv(self._link(block, link, lane), COUNT(stride))
                for link, stride in ((FIRST_BODY, BALL_ROW), (SECOND_BODY, wall_row(makeup)))
            )
            own = lanes.at(touches, ball, makeup.meshes * TOUCHES * TOUCH_ROW)
            return lanes.at(own, lanes.index(touch_numbers, wall), TOUCH_ROW)

        def read(block: Index) -> list[Traced]:
            return lanes.gather([row_of(block, lane) for lane in range(LANES)], 3)

        return with_touch(wall, Vec3(*self.pipeline.source(read, 3))), own_numbers

    def uniform(self, layout: Layout, row: Pointer) -> Any:
        return unflatten(layout, self.pipeline.given(self.lanes.broadcast(row, width(layout))))

    def history(self) -> History:
        layout = kept(self.makeup, self.makeup.history)
        count = width(layout)
        return unflatten(
            layout,
            self.pipeline.source(lambda block: self.lanes.gather(self._own(block), count), count, wait=1),
        )

    def look_ahead(self, blocks: Index, balls: Pointer, loads: Pointer, upcoming: Pointer) -> None:
        """In a bed too large for the cache, fetch from memory while the arithmetic goes on."""
        lanes, builder = self.lanes, self.lanes.builder
        large = builder.icmp_unsigned("!=", builder.load(upcoming), COUNT(0))

        def fetch(block: Index) -> None:
            ahead = builder.add(block, COUNT(BLOCKS_AHEAD))
            with builder.if_then(builder.and_(large, builder.icmp_signed("<", ahead, blocks))):
                for lane, row in enumerate(self._own(ahead)):
                    lanes.prefetch(row)
                    lanes.prefetch(self._linked(ahead, balls, SECOND_BODY, lane), BALL_ROW - 1)
                    lanes.prefetch(self._linked(ahead, loads, SECOND_LOAD, lane))
                for stream, lines in enumerate(STREAM_LINES):
                    start, step = (builder.load(lanes.at(upcoming, 2 * stream + i)) for i in range(2))
                    address = builder.inttoptr(builder.add(start, builder.mul(block, step)), REALS)
                    for line in range(lines * LANES // 8):
                        lanes.prefetch(address, line * CACHE_LINE // 8, soon=False)

        self.pipeline.each_turn = fetch

    def apply(
        self,
        blocks: Index,
        contact: PairContact | WallContact,
        loads: Pointer,
        part_heat: Pointer,
        peaks: Pointer,
    ) -> None:
        on_first, on_second, motion, response = contact
        history, by_part = kept(self.makeup, response.history), self.makeup.part_heat and response.part_heat
        # The second force is the first with its sign changed. Changing it last saves a transpose.
        outputs = motion.overlap, history, on_first, on_second._replace(force=on_first.force), by_part

        def write(block: Index, values: list[Real]) -> None:
            overlap, springs, first, second, heat = unflatten(outputs, values)
            raise_peak(self.lanes, peaks, PEAK_OVERLAP, overlap)
            self.lanes.scatter(self._own(block), _filled(springs, contact_row(self.makeup)))
            self.lanes.scatter_add(
                (partial(self._linked, block, loads, FIRST_LOAD), flatten(first), ADDED),
                (partial(self._linked, block, loads, SECOND_LOAD), flatten(second), FORCE_OPPOSED),
            )
            if heat is not None:
                self.lanes.scatter_add(
                    (partial(self._linked, block, part_heat, FIRST_LOAD), _filled(heat, LANES), ADDED[:LANES])
                )

        self.pipeline.run(blocks, flatten(outputs), write)

    def _own(self, block: Index) -> list[Pointer]:
        stride = contact_row(self.makeup) // LINK_ROW
        return [self.lanes.at(self.rows, self._contact(block, lane), stride) for lane in range(LANES)]

    def _linked(self, block: Index, table: Pointer, link: int, lane: int) -> Pointer:
        return self.lanes.at(table, self._link(block, link, lane))

    def _link(self, block: Index, link: int, lane: int) -> Index:
        return self.lanes.index(self.lanes.at(self.links, self._contact(block, lane)), link)

    def _read_contact(self, block: Index, lane: int) -> Index:
        return self.lanes.index(self.lanes.at(self.chosen, block, LANES), lane)


def _stages(law: ContactLaw) -> Stages:
    return USUAL if law.oil is None else LONG


def _filled(record: Any, columns: int) -> list[Real]:
    return [*flatten(record), *[0.0] * (columns - width(record))]


@cache
def contact_routines(makeup: Makeup, alike: bool) -> tuple[Routine, Routine, Routine]:
    """`touch_pairs`, `touch_walls` and `measure_walls`, for one makeup and balls that are `alike` or not."""
    pairs_key = f"pairs {makeup.ball_law} {makeup.history} {makeup.part_heat} {makeup.rolls} {alike}"
    return (
        compile_routine(pairs_key, partial(touch_pairs, makeup, alike), LANES, PAIR_ARGUMENTS),
        compile_routine(
            f"walls {makeup} {alike}", partial(touch_walls, makeup, alike), LANES, WALL_ARGUMENTS
        ),
        compile_routine(f"gaps {makeup}", partial(measure_walls, makeup), LANES, GAP_ARGUMENTS),
    )


def touch_pairs(
    makeup: Makeup,
    alike: bool,
    lanes: Lanes,
    links: Pointer,
    rows: Pointer,
    chosen: Pointer,
    count: Index,
    balls: Pointer,
    law: Pointer,
    controls: Pointer,
    loads: Pointer,
    part_heat: Pointer,
    peaks: Pointer,
    upcoming: Pointer,
) -> None:
    loop = ContactLoop(makeup, alike, lanes, links, rows, chosen, _stages(makeup.ball_law))
    loop.look_ahead(count, balls, loads, upcoming)
    a, b = loop.balls(balls, FIRST_BODY, SECOND_BODY)
    used, dt = makeup.used(loop.uniform(makeup.ball_law, law)), loop.uniform(Controls, controls).dt
    loop.apply(
        count, pair_contact(a, b, used, reduce_pair(a, b), loop.history(), dt), loads, part_heat, peaks
    )


def touch_walls(
    makeup: Makeup,
    alike: bool,
    lanes: Lanes,
    links: Pointer,
    rows: Pointer,
    chosen: Pointer,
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
    loop = ContactLoop(makeup, alike, lanes, links, rows, chosen, _stages(makeup.wall_law))
    (ball,) = loop.balls(balls, FIRST_BODY)
    wall, own_numbers = loop.wall(walls, touches, touch_numbers)
    contact = wall_contact(
        ball,
        wall,
        makeup.law_of_wall(loop.uniform(makeup.wall_law, law), own_numbers),
        reduce_wall(ball),
        loop.history(),
        loop.uniform(Frame, frame),
        loop.uniform(Controls, controls).dt,
        makeup.shapes,
    )
    loop.apply(count, contact, loads, part_heat, peaks)


def measure_walls(
    makeup: Makeup,
    lanes: Lanes,
    links: Pointer,
    gaps: Pointer,
    chosen: Pointer,
    count: Index,
    balls: Pointer,
    walls: Pointer,
    frame: Pointer,
    touches: Pointer,
    touch_numbers: Pointer,
) -> None:
    """Write each ball's gap to its wall, which is negative wherever `touch_walls` could find an overlap."""
    loop = ContactLoop(makeup, False, lanes, links, gaps, chosen, SHORT)
    (ball,), (wall, _) = loop.balls(balls, FIRST_BODY), loop.wall(walls, touches, touch_numbers)
    distance, _ = clearance_at(wall, ball.position, loop.uniform(Frame, frame), makeup.shapes)

    def write(block: Index, values: list[Real]) -> None:
        lanes.store_columns(lanes.at(gaps, block, LANES), values)

    loop.pipeline.run(count, [distance - PAST_ROUNDING * ball.radius], write)


def raise_peak(lanes: Lanes, peaks: Pointer, which: int, value: Real) -> None:
    peak = lanes.at(peaks, which, LANES)
    lanes.store_columns(peak, [maximum(value, lanes.load_columns(peak, 1)[0])])
