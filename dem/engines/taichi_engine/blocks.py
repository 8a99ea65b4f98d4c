"""The physics applied to one block of contacts or balls: what is read, and where the results go."""

from typing import Any

from dem.engines.taichi_engine.device import View
from dem.engines.taichi_engine.layout import CONTACT, MARK, SETTINGS, Contact, Mark
from dem.engines.taichi_engine.runtime import ti
from dem.engines.taichi_engine.tracing import SCALAR, at, held, inline, put, quads
from dem.physics.algebra import dot, maximum
from dem.physics.contacts import pair_contact, wall_contact
from dem.physics.motion import Ball, Load, move
from dem.physics.records import flatten
from dem.physics.shafts import turn_shafts
from dem.physics.walls import Wall


@inline
def settings_of(a: View, group: Any) -> Any:
    """Read once, outside the loops over blocks; the compiler drops the fields that go unused."""
    return a.lanes.broadcast(a.settings, group, SETTINGS)


@inline
def touch_pairs(a: View, block: Any, settings: Any, direct: bool) -> None:
    """Add the loads to the balls' if `direct`; otherwise leave them in the slots."""
    lanes = a.lanes
    first, second = _bodies(a, block)
    old = lanes.load(a.contacts, Contact, block)
    balls = lanes.gather(a.balls, Ball, first), lanes.gather(a.balls, Ball, second)
    contact = pair_contact(*balls, settings.ball_law, old.reduced, old.history, settings.controls.dt)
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
    old = lanes.load(a.contacts, Contact, block)
    ball = lanes.gather(a.balls, Ball, places)
    wall = lanes.gather(a.walls, Wall, [first_wall + index for index in walls])
    contact = wall_contact(
        ball, wall, settings.wall_law, old.reduced, old.history, settings.frame, settings.controls.dt
    )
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
    mark = lanes.load(a.marks, Mark, block)
    ball = move(lanes.gather(a.balls, Ball, places), load, settings.felt)
    for lane, place in enumerate(places):
        lanes.scatter(a.balls, place, ball, lane)
        for part in range(quads(Load)):
            put(at(a.loads, place * quads(Load) + part), ti.Vector([0.0] * 4))
    tallied = mark.heat + load.heat, maximum(mark.peak_rate_squared, load.stiffness * ball.inverse_mass)
    lanes.store(a.marks, Mark, block, (MARK.heat, MARK.peak_rate_squared), tallied)
    strayed = ball.position - mark.anchor
    excess = dot(strayed, strayed) - mark.allowance * mark.allowance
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


def _remember(a: View, block: Any, old: Contact, contact: Any) -> None:
    values = contact.response.history, maximum(old.peak_overlap, contact.motion.overlap)
    a.lanes.store(a.contacts, Contact, block, (CONTACT.history, CONTACT.peak_overlap), values)
