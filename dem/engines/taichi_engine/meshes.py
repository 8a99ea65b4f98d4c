"""Finds each ball's touches on the meshes, on the device. `dem.physics.triangles` holds the rules."""

from typing import Any

from dem.engines.taichi_engine.layout import CHUNK, SETTINGS
from dem.engines.taichi_engine.runtime import ti
from dem.engines.taichi_engine.tables import BALL, Fixed, Index, Kernel, field, group_of
from dem.engines.taichi_engine.target import View
from dem.engines.taichi_engine.tracing import SCALAR, at, held, inline
from dem.mesh_grid import FLOOR, FLOOR_STEPS, START
from dem.physics.algebra import Vec3
from dem.physics.motion import Ball
from dem.physics.records import choose, flatten, unflatten, width
from dem.physics.shafts import in_drum_axes
from dem.physics.triangles import TOUCHES, Touches, Triangle, in_their_places, is_hidden, offset_from

FOUND = width(Touches)


@ti.func
def find_touches(a: Kernel, place: Index) -> None:
    for mesh in ti.static(range(a.makeup.meshes)):
        _touch_mesh(a, place, mesh)


@inline
def least_distance(a: View, place: Any, mesh: int) -> Any:
    """The mesh is no nearer than this to the ball's centre."""
    grid, point = _in_grid(a, place, mesh)
    return at(a.mesh_cells, _cell_at(grid, point), FLOOR) * grid.cell_size.value / FLOOR_STEPS


@ti.func
def _touch_mesh(a: Kernel, place: Index, mesh: Fixed) -> None:
    """Nearest first, the overlaps that no earlier one hides."""
    grid, point = ti.static(_in_grid(a, place, mesh))
    cell, radius = _cell_at(grid, point), field(a.balls, Ball, place, BALL.radius)
    found = [0.0 for _ in ti.static(range(FOUND))]
    touch, overlaps = 0, 2
    while touch < TOUCHES and overlaps > 1:
        nearest, overlaps = radius * radius, 0
        x, y, z = 0.0, 0.0, 0.0
        for member in range(a.mesh_cells[cell, START], a.mesh_cells[cell + 1, START]):
            dx, dy, dz = _offset(a, a.mesh_cells[member, 0], point)
            square = dx * dx + dy * dy + dz * dz
            if square < radius * radius:  # noqa: SIM102  Taichi's `and` would compute both sides.
                if _is_hidden(dx, dy, dz, found) < 0.5:
                    overlaps += 1
                    if square < nearest:
                        nearest, x, y, z = square, dx, dy, dz
        for which in ti.static(range(TOUCHES)):
            if touch == which:
                found[3 * which], found[3 * which + 1], found[3 * which + 2] = x, y, z
        touch += 1
    _place(a, (place * a.makeup.meshes + mesh) * TOUCHES, found)


@inline
def _in_grid(a: View, place: Any, mesh: int) -> tuple[Any, Vec3]:
    """The mesh's grid, and the ball's centre in the mesh's own axes."""
    group = held(group_of(a, place // CHUNK))
    grid = SCALAR.broadcast(a.settings, group, a.records.grids[mesh])
    centre = SCALAR.gather(a.balls, Ball, [place]).position
    turned = in_drum_axes(centre, SCALAR.broadcast(a.settings, group, SETTINGS.frame))
    return grid, choose(grid.on_drum > 0.5, turned, centre)


@inline
def _cell_at(grid: Any, point: Vec3) -> Any:
    cell = 0
    for offset, count in zip(flatten(point - grid.origin), flatten(grid.cells), strict=True):
        place = ti.max(ti.min((offset / grid.cell_size).value, count.value - 1), 0.0)
        # The second bound is for a position that is not a number.
        whole, counted = (held(ti.cast(value, ti.i32)) for value in (place, count.value))
        cell = cell * counted + ti.max(ti.min(whole, counted - 1), 0)
    return held(cell + ti.cast(grid.first_cell.value, ti.i32))


@inline
def _offset(a: View, row: Any, point: Vec3) -> list[Any]:
    return [
        part.value for part in flatten(offset_from(SCALAR.gather(a.triangles, Triangle, [held(row)]), point))
    ]


@inline
def _is_hidden(x: Any, y: Any, z: Any, found: list[Any]) -> Any:
    return is_hidden(Vec3(*map(SCALAR.traced, (x, y, z))), _touches(found)).value


@inline
def _place(a: View, first: Any, found: list[Any]) -> None:
    rows = [held(first + touch) for touch in range(TOUCHES)]
    before = Touches(*(SCALAR.gather(a.touches, Vec3, [row]) for row in rows))
    for row, touch in zip(rows, in_their_places(_touches(found), before), strict=True):
        SCALAR.scatter(a.touches, [row], touch)


def _touches(values: list[Any]) -> Touches:
    return unflatten(Touches, map(SCALAR.traced, values))
