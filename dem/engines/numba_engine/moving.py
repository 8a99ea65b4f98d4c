"""The motion of the shafts and of blocks of balls."""

from numba.core import cgutils

from dem.engines.numba_engine.contact_loops import raise_peak
from dem.engines.numba_engine.layout import BALL_ROW, HEAT, LANES, LOAD_ROW, PEAK_STIFFNESS, SHAFT_TORQUES
from dem.native.lanes import Index, Lanes, Pointer, on_lanes
from dem.native.masks import bits
from dem.pair_search import SPHERE_ROW
from dem.physics.algebra import Vec3, dot
from dem.physics.motion import Ball, Load, move
from dem.physics.records import Record, flatten, unflatten, width
from dem.physics.shafts import Controls, Frame, FrameStep, turn_shafts


@on_lanes(1)
def step_frame(lanes: Lanes, frame: Pointer, controls: Pointer, after: Pointer) -> None:
    torques = lanes.broadcast(lanes.at(frame, SHAFT_TORQUES), 2)
    turned = turn_shafts(_uniform(lanes, Frame, frame), _uniform(lanes, Controls, controls), *torques)
    lanes.store_columns(after, flatten(turned))


@on_lanes(LANES, counts=True)
def move_balls(
    lanes: Lanes,
    first: Index,
    end: Index,
    balls: Pointer,
    loads: Pointer,
    anchors: Pointer,
    frame: Pointer,
    peaks: Pointer,
) -> Index:
    """Moves a run of balls and clears their loads. Returns 0 if each is still inside its anchor's sphere."""
    builder, step = lanes.builder, _uniform(lanes, FrameStep, lanes.at(frame, width(Frame)))
    every = end.type((1 << LANES) - 1)
    inside = cgutils.alloca_once_value(builder, every)

    def move_block(indices: list[Index]) -> None:
        ball_rows, load_rows, anchor_rows = (
            [lanes.at(table, index, stride) for index in indices]
            for table, stride in ((balls, BALL_ROW), (loads, LOAD_ROW), (anchors, SPHERE_ROW))
        )
        row = lanes.gather(ball_rows, BALL_ROW)
        load = unflatten(Load, lanes.gather(load_rows, LOAD_ROW))
        *anchor, reach = lanes.gather(anchor_rows, SPHERE_ROW)
        ball = move(unflatten(Ball, row), load, step)

        lanes.scatter(ball_rows, [*flatten(ball), row[HEAT] + load.heat])
        lanes.scatter(load_rows, [0.0] * LOAD_ROW)
        raise_peak(lanes, peaks, PEAK_STIFFNESS, load.stiffness * ball.inverse_mass)
        moved, margin = ball.position - Vec3(*anchor), reach - ball.radius
        builder.store(
            builder.and_(builder.load(inside), bits(lanes, dot(moved, moved) < margin * margin)), inside
        )

    whole = builder.sub(end, builder.and_(builder.sub(end, first), end.type(LANES - 1)))
    with cgutils.for_range_slice(builder, first, whole, end.type(LANES)) as (start, _):
        move_block([builder.add(start, end.type(lane)) for lane in range(LANES)])
    with builder.if_then(builder.icmp_signed("<", whole, end)):
        move_block(lanes.run_of(whole, end))
    return builder.xor(builder.load(inside), every)


def _uniform(lanes: Lanes, kind: type[Record], row: Pointer) -> Record:
    return unflatten(kind, lanes.broadcast(row, width(kind)))
