"""The physics applied to one block of contacts or balls: what is read, and what is remembered.

In mixed precision, only positions and radii reach the contacts in double precision.
"""

from typing import Any

from dem.engines.taichi_engine.layout import OWNER, PARTNER, SETTINGS, STATUS, Contact, Felt
from dem.engines.taichi_engine.runtime import ti
from dem.engines.taichi_engine.tables import WALL, body, wall_field
from dem.engines.taichi_engine.target import View
from dem.engines.taichi_engine.tracing import SCALAR, at, held, inline, put
from dem.physics.algebra import Real, Vec3, dot, maximum
from dem.physics.contacts import WallLoad, pair_contact, wall_contact
from dem.physics.motion import Ball, move
from dem.physics.records import blank, columns, flatten
from dem.physics.shafts import in_drum_axes, turn_shafts
from dem.physics.triangles import TOUCHES
from dem.physics.walls import MESH, with_touch

# Lists are renewed at this age, so that a bed which has calmed down gets thin ones.
OLDEST_LISTS = 1024


@inline
def settings_of(a: View, group: Any) -> Any:
    """Read once, outside the loops over blocks; the compiler drops the fields that go unused."""
    return a.lanes.broadcast(a.settings, group, a.records.settings)


@inline
def bodies_of(a: View, block: Any, side: int) -> list[Any]:
    """Each lane's OWNER or PARTNER."""
    if a.lanes.count == 1:
        return [held(body(a, block, side))]
    return [held(at(a.bodies, block, side * a.lanes.count + lane)) for lane in range(a.lanes.count)]


@inline
def touch_pairs(a: View, block: Any, settings: Any) -> tuple[Felt, Felt]:
    """What the owners feel, and what their partners do."""
    old = a.lanes.load(a.contacts, a.records.contact, block, a.records.contact)
    lower, higher = (_touching(a, bodies_of(a, block, side)) for side in (PARTNER, OWNER))
    law, dt = _for_law(a, (a.makeup.used(settings.ball_law), settings.controls.dt))
    contact = pair_contact(lower, higher, law, old.reduced, old.history, dt)
    _remember(a, block, old, contact)
    part_heat = a.makeup.part_heat and contact.response.part_heat
    return Felt(contact.second, part_heat), Felt(contact.first, blank(a.makeup.part_heat))


@inline
def touch_walls(a: View, block: Any, first_wall: Any, settings: Any) -> tuple[Felt, Real, Real]:
    """What the balls feel, the torque on each wall, and whether it is the drum's."""
    lanes, places = a.lanes, bodies_of(a, block, OWNER)
    old = lanes.load(a.contacts, a.records.contact, block, a.records.contact)
    rows = [held(first_wall - 1 - partner) for partner in bodies_of(a, block, PARTNER)]
    wall, own_numbers = lanes.gather(a.walls, a.records.wall, rows)
    if a.makeup.meshes:
        touches = [_touch_row(a, place, row) for place, row in zip(places, rows, strict=True)]
        wall = with_touch(wall, lanes.gather(a.touches, Vec3, touches))
    law, dt = _for_law(a, (a.makeup.law_of_wall(settings.wall_law, own_numbers), settings.controls.dt))
    ball = _touching(a, places)
    contact = wall_contact(ball, wall, law, old.reduced, old.history, settings.frame, dt, a.makeup.shapes)
    _remember(a, block, old, contact)
    load = lanes.converted(contact.wall, ti.f64)
    sums = lanes.load(a.wall_sums, WallLoad, block, columns(WallLoad))
    lanes.store(a.wall_sums, WallLoad, block, columns(WallLoad), _added(sums, load))
    return Felt(contact.ball, a.makeup.part_heat and contact.response.part_heat), load.torque, wall.on_drum


@inline
def move_balls(a: View, block: Any, felt: Felt, settings: Any) -> Any:
    """Positive if a ball has passed its allowance."""
    lanes, places, kind = a.lanes, places_in(a, block), a.records.mark
    mark = lanes.load(a.marks, kind, block, kind)
    ball = move(lanes.gather(a.balls, Ball, places), felt.load, settings.felt)
    lanes.scatter(a.balls, places, ball)
    _, peak, *heats = mark.tallied
    peak = maximum(peak, felt.load.stiffness * ball.inverse_mass)
    heats_now = _added(tuple(heats), (felt.load.heat, felt.part_heat))
    lanes.store(a.marks, kind, block, kind.tallied[1:], (peak, heats_now))
    strayed = ball.position - mark.anchor
    excess = dot(strayed, strayed) - mark.allowance * mark.allowance
    if a.makeup.turning:
        strayed = in_drum_axes(ball.position, settings.frame) - mark.drum_anchor
        excess = maximum(excess, dot(strayed, strayed) - mark.drum_allowance * mark.drum_allowance)
    return held(sum(ti.cast(lanes.lane(excess, lane) > 0.0, ti.i32) for lane in range(lanes.count)))


@inline
def places_in(a: View, block: Any) -> list[Any]:
    return [held(block * a.lanes.count + lane) for lane in range(a.lanes.count)]


@inline
def turn_frame(a: View, group: Any, rotor_torque: Any, drum_torque: Any) -> None:
    """Turn the group's shafts, and count the step."""
    settings = SCALAR.broadcast(a.settings, group, SETTINGS)
    turned = turn_shafts(
        settings.frame, settings.controls, SCALAR.traced(rotor_torque), SCALAR.traced(drum_torque)
    )
    for column, value in zip(flatten((SETTINGS.frame, SETTINGS.felt)), flatten(turned), strict=True):
        put(at(a.settings, group, column), SCALAR.plain(value))
    steps, age, stale = (at(a.status, group, column) for column in (STATUS.steps, STATUS.age, STATUS.stale))
    put(steps, steps - 1)
    put(age, age + 1)
    put(stale, age >= OLDEST_LISTS)


def _touching(a: View, places: list[Any]) -> Ball:
    ball = a.lanes.gather(a.balls, Ball, places)
    return ball._replace(velocity=_for_law(a, ball.velocity), spin=_for_law(a, ball.spin))


def _for_law(a: View, record: Any) -> Any:
    return a.lanes.converted(record, ti.f32) if a.mixed else record


def _added(first: Any, second: Any) -> tuple[Real, ...]:
    return tuple(one + other for one, other in zip(flatten(first), flatten(second), strict=True))


def _touch_row(a: View, place: Any, row: Any) -> Any:
    """The ball's touch that the wall stands for; for a wall that is no mesh's, any will do."""
    number = ti.select(wall_field(a, row, WALL.shape) == MESH, wall_field(a, row, WALL.size), 0.0)
    return held(place * (a.makeup.meshes * TOUCHES) + ti.cast(number, ti.i32))


def _remember(a: View, block: Any, old: Contact, contact: Any) -> None:
    kind = a.records.contact
    values = maximum(old.peak_overlap, contact.motion.overlap), contact.response.history
    a.lanes.store(a.contacts, kind, block, (kind.peak_overlap, kind.history), values)
