"""A clutch that starts from a given bed, in place of a random fill."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np

from dem.contact_table import pair_contacts, wall_contacts
from dem.errors import InputError
from dem.guards import OVERLAP_LIMIT
from dem.physics.algebra import Vec3
from dem.physics.records import from_rows, to_rows
from dem.physics.shafts import Frame, in_drum_axes
from dem.physics.walls import clearance_at
from dem.system import State, System
from experiments.case import Case
from experiments.case.schema import MM
from experiments.machine.meshed import meshed_parts
from experiments.machine.shape import shape_of
from experiments.rigs.clutch import clutch_system
from packing.fill import parted

GENTLE_RELEASE = 0.1
"""Of the rim's speed. Overlaps that would throw the balls faster than this are first eased apart."""
SHAKES = (0.0, 0.15, 0.4)
"""In radii, along each axis: too little to carry a centre through a wall."""
_ANY_STEP = 1e-9


def check_bed(case: Case) -> None:
    """Refuse a bed that does not lie in this clutch."""
    _placed(_geometry(case))


def clutch_with_bed(case: Case, *, spinning: bool) -> tuple[System, State]:
    """At rest; or if `spinning`, with the rotor at full speed, the drum held, and the bed's own motion."""
    placed, state = _placed(_geometry(case))
    if (
        not case.drive.gravity_m_s2
    ):  # Only the lead matters, and a start with no wait counts its turns from 0.
        state = replace(
            state,
            frame=Frame(rotor_speed=state.frame.rotor_speed)._replace(
                lead_cos=state.frame.lead_cos, lead_sin=state.frame.lead_sin
            ),
        )
    system = clutch_system(case, placed.radius, placed.chamber)
    still = State.at_rest(state.position, state.frame._replace(rotor_speed=0.0))
    energy = sum(table(system, still, _ANY_STEP).energy.sum() for table in (pair_contacts, wall_contacts))
    radius, speed = case.drum.radius_mm * MM, case.drive.speed
    usual = max(speed * radius, math.sqrt(case.drive.gravity_m_s2 * radius))
    if 2 * energy / system.mass.sum() > (GENTLE_RELEASE * usual) ** 2:
        still = _eased(case, system, still)
    if not spinning:
        return system, still
    faster = speed / state.frame.rotor_speed
    frame = state.frame._replace(rotor_speed=speed)
    return system, State(still.position, faster * state.velocity, faster * state.spin, frame)


def _geometry(case: Case) -> Case:
    """Only what decides whether the bed fits, so that a sweep over anything else checks it once."""
    return Case().model_copy(update={"drum": case.drum, "rotor": case.rotor, "balls": case.balls})


@lru_cache(maxsize=2)
def _placed(case: Case) -> tuple[System, State]:
    """The bed, chamber by chamber, with the shafts where they were."""
    assert case.balls.bed is not None
    bed, shape = case.balls.bed.arrays, shape_of(case)
    chamber = shape.chamber_at(bed["position"]) * np.int32(shape.sealed)
    order = np.argsort(chamber, kind="stable")
    system = clutch_system(case, bed["radius"][order], chamber[order])
    speed, rotor, lead = bed["shafts"].tolist()
    turns = (turn(angle) for angle in (rotor, lead) for turn in (math.cos, math.sin))
    frame = Frame(0.0, speed, 0.0, rotor % math.tau, rotor % math.tau + lead, *turns)
    state = State(bed["position"][order], bed["velocity"][order], bed["spin"][order], frame)
    if fault := _in_a_wall(case, system, state) or _overlapping(system, state):
        raise InputError(f"balls.bed = {str(case.balls.bed)!r} does not fit this case: {fault}")
    return system, state


def _in_a_wall(case: Case, system: System, state: State) -> str | None:
    names, radius = shape_of(case).wall_names, system.radius
    buried = {name: np.zeros(len(radius), bool) for name in names}
    for chamber, walls in enumerate(system.walls):
        own = system.chamber == chamber
        centres = from_rows(Vec3, state.position[own])
        for name, wall in zip(names, walls, strict=True):
            gap = clearance_at(wall, centres, state.frame).distance
            buried[name][own] = gap < (1 - 2 * OVERLAP_LIMIT) * radius[own]
    on_drum = to_rows(in_drum_axes(from_rows(Vec3, state.position), state.frame))
    for member, part in meshed_parts(case).items():
        buried[f"{member}_mesh_0"] = part.is_solid(on_drum if member == "drum" else state.position)
    if not any(balls.any() for balls in buried.values()):
        contacts = wall_contacts(system, state, _ANY_STEP)
        for ball, wall in contacts.bodies[
            contacts.overlap > 2 * OVERLAP_LIMIT * radius[contacts.bodies[:, 0]]
        ]:
            buried[names[wall]][ball] = True
    for name, balls in buried.items():
        if balls.any():
            x, y, z = state.position.T
            return (
                f"{balls.sum():,} of its {len(radius):,} balls lie in or beyond {_spoken(name)}. The bed "
                f"reaches from radius {(np.hypot(x, y) - radius).min() / MM:.4g} to "
                f"{(np.hypot(x, y) + radius).max() / MM:.4g} mm, and from z = {(z - radius).min() / MM:.4g} "
                f"to {(z + radius).max() / MM:.4g} mm: give the case the drum and rotor that the bed lay in"
            )
    return None


def _spoken(wall: str) -> str:
    stem = wall.partition("_")[0]
    words = {
        "inner": "the inner wall",
        "side": "a side wall",
        "hub": "the hub",
        "vane": "a vane",
        "rib": "a rib",
    }
    return words.get(stem, f"{stem}.mesh")


def _overlapping(system: System, state: State) -> str | None:
    pairs = pair_contacts(system, state, _ANY_STEP)
    depth = pairs.overlap / (2 * system.radius[pairs.bodies].min(axis=1))
    if not (deep := depth > OVERLAP_LIMIT).any():
        return None
    return (
        f"{deep.sum():,} pairs of its balls overlap by up to {depth.max():.0%} of a diameter, past the limit "
        f"of {OVERLAP_LIMIT:.0%}: let the bed relax, with stiffer contacts, before writing it"
    )


def _eased(case: Case, system: System, state: State) -> State:
    """An arch of balls may have no room to lengthen, until it is shaken."""
    jolt = np.random.default_rng(0).uniform(-1, 1, state.position.shape) * system.radius[:, None]
    for share in SHAKES:
        with suppress(InputError):
            return parted(system, replace(state, position=state.position + share * jolt))
    raise InputError(
        f"balls.bed = {str(case.balls.bed)!r} is pressed together, and has no room to spring back at "
        "this stiffness: lower solver.stiffness_scale"
    )
