"""The physics applied to one block of contacts or balls: what is read, and where the results go."""

from typing import Any

from dem.engines.taichi_engine.device import View
from dem.engines.taichi_engine.layout import MARK, SETTINGS, Contact
from dem.engines.taichi_engine.runtime import ti
from dem.engines.taichi_engine.tables import WALL, wall_field
from dem.engines.taichi_engine.tracing import SCALAR, at, held, inline, put, quads
from dem.physics.algebra import Vec3, dot, maximum
from dem.physics.contacts import pair_contact, wall_contact
from dem.physics.motion import Ball, Load, move
from dem.physics.records import flatten
from dem.physics.shafts import in_drum_axes, turn_shafts
from dem.physics.triangles import TOUCHES
from dem.physics.walls import MESH, with_touch


@inline
def settings_of(a: View, group: Any) -> Any:
    """Read once, outside the loops over blocks; the compiler drops the fields that go unused."""
    return a.lanes.broadcast(a.settings, group, a.records.settings)


@inline
def touch_pairs(a: View, block: Any, settings: Any, direct: bool) -> None:
    """Add the loads to the balls' if `direct`; otherwise leave them in the slots."""
    lanes = a.lanes
    first, second = _bodies(a, block)
    old = lanes.load(a.contacts, a.records.contact, block)
    balls = lanes.gather(a.balls, Ball, first), lanes.gather(a.balls, Ball, second)
    contact = pair_contact(
        *balls, a.makeup.used(settings.ball_law), old.reduced, old.history, settings.controls.dt
    )
    _remember(a, block, old, contact)
    for lane in range(lanes.count):
        slot = block * lanes.count + lane
        if direct:
            lanes.scatter(a.loads, first[lane], contact.first, lane, add=True)
            lanes.scatter(a.loads, second[lane], contact.second, lane, add=True)
        else:
            lanes.scatter(a.on_first, slot, contact.first, lane)
            lanes.scatter(a.on_second, slot, contact.second, lane)


@inline
def touch_walls(a: View, block: Any, first_wall: Any, settings: Any, direct: bool) -> None:
    """As `touch_pairs`; the walls' loads always stay in the slots."""
    lanes = a.lanes
    places, walls = _bodies(a, block)
    old = lanes.load(a.contacts, a.records.contact, block)
    ball = lanes.gather(a.balls, Ball, places)
    rows = [held(first_wall + index) for index in walls]
    wall, own_numbers = lanes.gather(a.walls, a.records.wall, rows)
    if a.makeup.meshes:
        touches = [_touch_row(a, place, row) for place, row in zip(places, rows, strict=True)]
        wall = with_touch(wall, lanes.gather(a.touches, Vec3, touches))
    law, dt = a.makeup.law_of_wall(settings.wall_law, own_numbers), settings.controls.dt
    contact = wall_contact(ball, wall, law, old.reduced, old.history, settings.frame, dt, a.makeup.shapes)
    _remember(a, block, old, contact)
    for lane in range(lanes.count):
        slot = block * lanes.count + lane
        lanes.scatter(a.on_second, slot, contact.wall, lane)
        if direct:
            lanes.scatter(a.loads, places[lane], contact.ball, lane, add=True)
        else:
            lanes.scatter(a.on_first, slot, contact.ball, lane)


@inline
def move_balls(a: View, block: Any, settings: Any) -> Any:
    """Move a block under its loads and clear them. Positive if a ball has passed its allowance."""
    lanes = a.lanes
    places = [held(block * lanes.count + lane) for lane in range(lanes.count)]
    load = lanes.gather(a.loads, Load, places)
    mark = lanes.load(a.marks, a.records.mark, block)
    ball = move(lanes.gather(a.balls, Ball, places), load, settings.felt)
    for lane, place in enumerate(places):
        lanes.scatter(a.balls, place, ball, lane)
        for part in range(quads(Load)):
            put(at(a.loads, place * quads(Load) + part), ti.Vector([0.0] * 4))
    tallied = mark.heat + load.heat, maximum(mark.peak_rate_squared, load.stiffness * ball.inverse_mass)
    lanes.store(a.marks, a.records.mark, block, (MARK.heat, MARK.peak_rate_squared), tallied)
    strayed = ball.position - mark.anchor
    excess = dot(strayed, strayed) - mark.allowance * mark.allowance
    if a.makeup.turning:
        strayed = in_drum_axes(ball.position, settings.frame) - mark.drum_anchor
        excess = maximum(excess, dot(strayed, strayed) - mark.drum_allowance * mark.drum_allowance)
    return held(sum(ti.cast(lanes.lane(excess, lane) > 0.0, ti.i32) for lane in range(lanes.count)))


@inline
def turn_frame(a: View, group: Any, rotor_torque: Any, drum_torque: Any) -> None:
    settings = SCALAR.broadcast(a.settings, group, SETTINGS)
    turned = turn_shafts(
        settings.frame, settings.controls, SCALAR.traced(rotor_torque), SCALAR.traced(drum_torque)
    )
    for column, value in zip(flatten((SETTINGS.frame, SETTINGS.felt)), flatten(turned), strict=True):
        put(at(a.settings, group, column), SCALAR.plain(value))


def _bodies(a: View, block: Any) -> tuple[list[Any], list[Any]]:
    count = a.lanes.count
    bodies = [held(at(a.bodies, block, column)) for column in range(2 * count)]
    return bodies[:count], bodies[count:]


def _touch_row(a: View, place: Any, row: Any) -> Any:
    """The ball's touch that the wall stands for; for a wall that is no mesh's, any will do."""
    number = ti.select(wall_field(a, row, WALL.shape) == MESH, wall_field(a, row, WALL.size), 0.0)
    return held(place * (a.makeup.meshes * TOUCHES) + ti.cast(number, ti.i32))


def _remember(a: View, block: Any, old: Contact, contact: Any) -> None:
    columns, response = a.records.contact, contact.response
    heat = columns.part_heat and response.part_heat
    values = maximum(old.peak_overlap, contact.motion.overlap), response.history, heat
    a.lanes.store(
        a.contacts, columns, block, (columns.peak_overlap, columns.history, columns.part_heat), values
    )
