"""The contacts of a state, with the forces that the next step will apply."""

from collections.abc import Iterable, Iterator
from dataclasses import fields
from itertools import pairwise

import numpy as np

from dem.mesh_grid import grids_of
from dem.mesh_touches import touches_now
from dem.neighbours import close_pairs, close_walls
from dem.physics.algebra import Vec3
from dem.physics.contact_law import History, stored_energy
from dem.physics.contacts import (
    PairContact,
    WallContact,
    pair_contact,
    reduce_pair,
    reduce_wall,
    wall_contact,
)
from dem.physics.records import from_rows, to_rows, width
from dem.physics.walls import MESH, Wall, with_touch
from dem.system import Contacts, Floats, Indices, Springs, State, System, balls_of

# Bounds the memory of NumPy's temporaries.
ROWS_AT_ONCE = 2048


def pair_contacts(system: System, state: State, dt: float) -> Contacts:
    """Contacts between balls, for a next step of `dt` seconds."""
    return _joined(pair_pieces(system, state, dt))


def wall_contacts(system: System, state: State, dt: float) -> Contacts:
    """Contacts with walls, for a next step of `dt` seconds."""
    return _joined(wall_pieces(system, state, dt))


def pair_pieces(system: System, state: State, dt: float) -> Iterator[Contacts]:
    """`pair_contacts` in one or more pieces of bounded size."""
    touching = (close_pairs(*balls) + first for first, balls in _chambers(system, state))
    for bodies, history in _with_history(touching, state.pair_springs, system.makeup.history):
        a, b = (balls_of(system, state, index) for index in bodies.T)
        yield _table(bodies, pair_contact(a, b, system.ball_law, reduce_pair(a, b), history, dt), dt)


def wall_pieces(system: System, state: State, dt: float) -> Iterator[Contacts]:
    """`wall_contacts` in one or more pieces of bounded size."""
    makeup, touches = system.makeup, touches_now(system, state)
    for bodies, history in _with_history(
        _on_walls(system, state, touches), state.wall_springs, makeup.history
    ):
        index, wall_index = bodies.T
        ball, place = balls_of(system, state, index), (system.chamber[index], wall_index)
        wall, own_numbers = from_rows(makeup.wall_record, system.wall_table[place])
        if makeup.meshes:
            wall = with_touch(wall, from_rows(Vec3, touches[index, system.touch_numbers[place]]))
        law = makeup.law_of_wall(system.wall_law, own_numbers)
        contact = wall_contact(ball, wall, law, reduce_wall(ball), history, state.frame, dt, makeup.shapes)
        yield _table(bodies, contact, dt)


def _on_walls(system: System, state: State, touches: Floats) -> Iterator[Indices]:
    """Each chamber's overlapping (ball, wall)."""
    is_mesh, meshes = from_rows(Wall, system.wall_rows).shape == MESH, grids_of(system)
    for first, (position, radius, chamber) in _chambers(system, state):
        bodies = close_walls(position, radius, chamber, system.wall_rows, state.frame, meshes)
        bodies[:, 0] += first
        if meshes is not None:
            place = system.chamber[bodies[:, 0]], bodies[:, 1]
            bodies = bodies[~is_mesh[place] | touches[bodies[:, 0], system.touch_numbers[place]].any(axis=1)]
        yield bodies


def _chambers(system: System, state: State) -> Iterator[tuple[int, tuple[Floats, Floats, Indices]]]:
    """Each chamber's first ball, and its balls for a search. Searching one at a time saves memory."""
    for first, end in pairwise(system.chamber_starts.tolist()):
        yield first, (state.position[first:end], system.radius[first:end], system.chamber[first:end])


def _with_history(
    touching: Iterable[Indices], springs: Springs, layout: History
) -> Iterator[tuple[Indices, History]]:
    springs = springs.fitted(layout)
    known = _keys(springs.bodies)
    pieces = (
        rows[start : start + ROWS_AT_ONCE]
        for rows in touching
        for start in range(0, max(len(rows), 1), ROWS_AT_ONCE)
    )
    for bodies in pieces:
        wanted = _keys(bodies)
        history = np.zeros((len(wanted), width(layout)))
        if len(known):
            place = np.searchsorted(known, wanted).clip(max=len(known) - 1)
            found = known[place] == wanted
            history[found] = springs.history[place[found]]
        yield bodies, from_rows(layout, history)


def _keys(bodies: Indices) -> np.ndarray:
    keys = bodies[:, 0].astype(np.int64)
    keys <<= 32
    keys |= bodies[:, 1]
    return keys


def _table(bodies: Indices, contact: PairContact | WallContact, dt: float) -> Contacts:
    load, _, motion, response = contact
    return Contacts(
        bodies=bodies,
        normal=to_rows(motion.normal),
        force=to_rows(load.force),
        normal_force=response.normal_force,
        overlap=motion.overlap,
        power=response.heat / dt,
        sliding_power=response.sliding_heat / dt,
        energy=stored_energy(motion.overlap, response),
    )


def _joined(pieces: Iterator[Contacts]) -> Contacts:
    columns = zip(*([getattr(piece, field.name) for field in fields(piece)] for piece in pieces), strict=True)
    return Contacts(*(np.concatenate(column) for column in columns))
