"""Copies the contacts' history out of the lists: for new lists, or with the balls for a checkpoint."""

from typing import Any

from dem.engines.taichi_engine.layout import OWNER, PARTNER, STASHED
from dem.engines.taichi_engine.passes import EACH_PLACE, EACH_SLOT, over
from dem.engines.taichi_engine.runtime import ti
from dem.engines.taichi_engine.tables import Index, Kernel, assign, body, contact, stashed, wall_sum
from dem.engines.taichi_engine.tallies import WALL_FIELDS
from dem.engines.taichi_engine.target import View
from dem.engines.taichi_engine.tracing import at, held, inline, put, quads
from dem.makeup import Makeup
from dem.physics.motion import Ball
from dem.physics.triangles import TOUCHES


def stash_everything(a: View) -> None:
    """After the contacts come each place's ball and touches, so that one download holds every state."""
    stash_contacts(a)
    _stash_balls(a)


def quads_per_place(makeup: Makeup) -> int:
    return quads(Ball) + makeup.meshes * TOUCHES


@over(EACH_SLOT, 8192)
def stash_contacts(a: Kernel, slot: Index) -> None:
    owner, partner, size = body(a, slot, OWNER), body(a, slot, PARTNER), 0.0
    for column, kept in ti.static(a.records.history):
        value = contact(a, slot, column)
        size += ti.abs(value)
        assign(stashed(a, slot, kept), value)
    if partner < 0:
        for column in ti.static(range(WALL_FIELDS)):
            size += ti.abs(wall_sum(a, a.wall_sums, slot, column))
    assign(stashed(a, slot, STASHED.owner), owner)
    assign(stashed(a, slot, STASHED.partner), ti.select(size != 0.0, partner, owner))


@over(EACH_PLACE, 16384)
def _stash_balls(a: Kernel, place: Index) -> None:
    _copy_place(a, place)


@inline
def _copy_place(a: View, place: Any) -> None:
    start = held(EACH_SLOT.size(a) * quads(a.records.stashed) + place * quads_per_place(a.makeup))
    sources = (a.balls, quads(Ball)), (a.touches, a.makeup.meshes * TOUCHES)
    own = [at(array, place * size + part) for array, size in sources for part in range(size)]
    for part, quad in enumerate(own):
        put(at(a.stash, start + part), quad)
