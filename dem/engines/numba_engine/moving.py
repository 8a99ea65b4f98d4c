"""The motion of the shafts and of blocks of balls."""

from dem.engines.numba_engine.contact_loops import raise_peak
from dem.engines.numba_engine.layout import ANCHOR_ROW, BALL_ROW, HEAT, LOAD_ROW, MOVE_LANES, SHAFT_TORQUES
from dem.native.lanes import Index, Lanes, Pointer, Value, on_lanes
from dem.physics.algebra import Vec3, dot, where
from dem.physics.motion import Ball, Load, move
from dem.physics.records import Record, flatten, unflatten, width
from dem.physics.shafts import Controls, Frame, FrameStep, in_drum_axes, turn_shafts


@on_lanes(1)
def step_frame(lanes: Lanes, frame: Pointer, controls: Pointer) -> None:
    torques = lanes.broadcast(lanes.at(frame, SHAFT_TORQUES), 2)
    turned = turn_shafts(_uniform(lanes, Frame, frame), _uniform(lanes, Controls, controls), *torques)
    lanes.store_columns(frame, flatten(turned))


@on_lanes(MOVE_LANES)
def move_balls(
    lanes: Lanes,
    first: Index,
    end: Index,
    balls: Pointer,
    loads: Pointer,
    anchors: Pointer,
    frame: Pointer,
    peaks: Pointer,
) -> Value:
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
    raise_peak(lanes, peaks, 1, load.stiffness * ball.inverse_mass)
    moved = ball.position - Vec3(*anchor)
    return lanes.total(where(dot(moved, moved) < allowance * allowance, 0.0, 1.0))


@on_lanes(1)
def passed_walls(lanes: Lanes, ball: Pointer, anchor: Pointer, frame: Pointer) -> Value:
    """1 if the ball has outrun the lists in the drum's axes, where the turning walls stand still."""
    *place, allowance = lanes.broadcast(anchor, ANCHOR_ROW)
    moved = in_drum_axes(_uniform(lanes, Vec3, ball), _uniform(lanes, Frame, frame)) - Vec3(*place)
    return lanes.first(where(dot(moved, moved) < allowance * allowance, 0.0, 1.0))


def _uniform(lanes: Lanes, kind: type[Record], row: Pointer) -> Record:
    return unflatten(kind, lanes.broadcast(row, width(kind)))
