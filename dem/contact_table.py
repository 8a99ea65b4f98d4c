"""The contacts of a state, with the forces that the next step will apply."""

from collections.abc import Iterator
from dataclasses import dataclass, fields

import numpy as np

from dem.neighbours import close_pairs, close_walls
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
from dem.physics.walls import Wall
from dem.system import Floats, Indices, Springs, State, System, balls_of

# Bounds the memory of NumPy's temporaries.
ROWS_AT_ONCE = 16384


@dataclass(frozen=True, eq=False)
class Contacts:
    """One row per overlapping contact, in SI units and the rotor's frame."""

    bodies: Indices  # (n, 2): two balls, or a ball and a wall of its chamber
    normal: Floats  # (n, 3), towards the first body
    force: Floats  # (n, 3), on the first body
    normal_force: Floats
    overlap: Floats
    power: Floats  # W dissipated
    sliding_power: Floats  # W, friction x normal force x sliding speed
    energy: Floats  # J stored


def pair_contacts(system: System, state: State, dt: float) -> Contacts:
    """Contacts between balls, for a next step of `dt` seconds."""
    bodies = close_pairs(state.position, system.radius, system.chamber)
    table = _empty_table(bodies)
    for rows, history in _batches(bodies, state.pair_springs):
        a, b = balls_of(system, state, bodies[rows, 0]), balls_of(system, state, bodies[rows, 1])
        _fill(table, rows, pair_contact(a, b, system.ball_law, reduce_pair(a, b), history, dt), dt)
    return table


def wall_contacts(system: System, state: State, dt: float) -> Contacts:
    """Contacts with walls, for a next step of `dt` seconds."""
    bodies = close_walls(state.position, system.radius, system.chamber, system.wall_rows)
    table = _empty_table(bodies)
    for rows, history in _batches(bodies, state.wall_springs):
        index, wall_index = bodies[rows].T
        ball = balls_of(system, state, index)
        wall = from_rows(Wall, system.wall_rows[system.chamber[index], wall_index])
        contact = wall_contact(ball, wall, system.wall_law, reduce_wall(ball), history, state.frame, dt)
        _fill(table, rows, contact, dt)
    return table


def _empty_table(bodies: Indices) -> Contacts:
    count = len(bodies)
    scalars = [np.empty(count) for _ in fields(Contacts)[3:]]
    return Contacts(bodies, np.empty((count, 3)), np.empty((count, 3)), *scalars)


def _batches(bodies: Indices, springs: Springs) -> Iterator[tuple[slice, History]]:
    known = _keys(springs.bodies)
    for start in range(0, len(bodies), ROWS_AT_ONCE):
        rows = slice(start, start + ROWS_AT_ONCE)
        wanted = _keys(bodies[rows])
        history = np.zeros((len(wanted), width(History)))
        if len(known):
            place = np.searchsorted(known, wanted).clip(max=len(known) - 1)
            found = known[place] == wanted
            history[found] = springs.history[place[found]]
        yield rows, from_rows(History, history)


def _keys(bodies: Indices) -> np.ndarray:
    return bodies[:, 0].astype(np.int64) << 32 | bodies[:, 1]


def _fill(table: Contacts, rows: slice, contact: PairContact | WallContact, dt: float) -> None:
    load, _, motion, response = contact
    table.normal[rows] = to_rows(motion.normal)
    table.force[rows] = to_rows(load.force)
    table.normal_force[rows] = response.normal_force
    table.overlap[rows] = motion.overlap
    table.power[rows] = response.heat / dt
    table.sliding_power[rows] = response.sliding_heat / dt
    table.energy[rows] = stored_energy(motion.overlap, response)
