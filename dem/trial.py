"""A short trial of an engine: is it right, and how fast is it beside the Numba engine?

The bed is boxes of steel balls on a cubic lattice, pressed together and shaken. Its contacts last, as in a
running clutch, and its load on the walls has a closed form.
"""

import time
from dataclasses import replace

import numpy as np

from dem.engines import start_engine
from dem.engines.interface import Engine, Stretch
from dem.engines.trials import Trial
from dem.materials import Material, contact_law
from dem.physics.shafts import Controls, Frame
from dem.physics.walls import plane
from dem.system import Floats, State, System

BOXES = 6
RADIUS, OVERLAP, DENSITY, SHAKE = 3e-3, 3e-5, 7850.0, 0.02  # m, m, kg/m3, m/s
SOFTENED_STEEL = Material(2e9, 0.3)
CONTROLS = Controls(dt=1e-6)
CHECKED_STEPS, TIMED_S, ROUNDS = 20, 0.15, 2


def trial(engine: str, balls: int, threads: int) -> Trial:
    side = max(2, round((balls / BOXES) ** (1 / 3)))
    system, still = _box(side)
    shaken = replace(still, velocity=np.random.default_rng(1).normal(0, SHAKE, still.position.shape))
    states = [still, *[shaken] * (BOXES - 1)]
    engines = {name: start_engine([system] * BOXES, states, name, threads) for name in {"numba", engine}}

    tallies = {name: each.advance([Stretch(1, CONTROLS)] * BOXES) for name, each in engines.items()}
    load = tallies[engine][0].walls.normal_force.sum()
    for each in engines.values():
        each.advance([Stretch(CHECKED_STEPS, CONTROLS)] * BOXES)
    own, expected = (_motion(engines[name].state(BOXES - 1)) for name in (engine, "numba"))
    errors = [abs(load / _hertz_load(side) - 1), np.abs(own - expected).max() / np.abs(expected).max()]

    # In turns, and the best of each, so that a busy moment counts against neither.
    speeds = [{name: _steps_per_s(each) for name, each in engines.items()} for _ in range(ROUNDS)]
    own_speed, numba_speed = (
        BOXES * side**3 * max(turn[name] for turn in speeds) for name in (engine, "numba")
    )
    return Trial(float(np.nan_to_num(errors, nan=1.0).max()), own_speed, numba_speed)


def _box(side: int) -> tuple[System, State]:
    """Every contact, with a ball or a wall, has the same overlap."""
    spacing = 2 * RADIUS - OVERLAP
    position: Floats = spacing * np.indices((side,) * 3, np.float64).reshape(3, -1).T
    gap, ones = RADIUS - OVERLAP, np.ones(len(position))
    near = [plane(tuple(axis), -gap) for axis in np.eye(3)]
    far = [plane(tuple(-axis), -spacing * (side - 1) - gap) for axis in np.eye(3)]
    law = contact_law(SOFTENED_STEEL, SOFTENED_STEEL, restitution=0.8, friction=0.1, rolling_friction=0.01)
    mass = DENSITY * 4 / 3 * np.pi * RADIUS**3
    system = System(RADIUS * ones, mass * ones, np.zeros(len(ones), np.int32), ((*near, *far),), law, law)
    return system, State(position, np.zeros_like(position), np.zeros_like(position), Frame())


def _hertz_load(side: int) -> float:
    """On six walls, each touched by side^2 balls with 4/3 E* sqrt(R) overlap^1.5."""
    modulus = SOFTENED_STEEL.youngs_modulus / (2 * (1 - SOFTENED_STEEL.poisson_ratio**2))
    return 6 * side**2 * 4 / 3 * modulus * RADIUS**0.5 * OVERLAP**1.5


def _motion(state: State) -> np.ndarray:
    return np.hstack([state.velocity, RADIUS * state.spin])


def _steps_per_s(engine: Engine) -> float:
    steps = 2
    while True:
        start = time.perf_counter()
        engine.advance([Stretch(steps, CONTROLS)] * BOXES)
        if (seconds := time.perf_counter() - start) >= TIMED_S:
            return steps / seconds
        steps *= 2
