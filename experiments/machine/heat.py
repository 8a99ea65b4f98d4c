"""Where friction heat goes. Fill, drum and rotor each have one temperature; only the drum meets the air."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from dem.physics.algebra import Real
from dem.system import Floats
from experiments.case import Case
from experiments.case.schema import MM
from experiments.machine.bodies import drum_body, drum_outer_area, gap_factor, rotor_body
from experiments.machine.contacts import material_value, sliding_friction
from experiments.machine.wall_groups import DRUM_KINDS

BODIES = ("fill", "drum", "rotor")
WALLS = ("inner", "sides", "vanes")
PLACES = (*WALLS, "balls")
"""Where heat is made: on three groups of walls, and between balls. Ribs and a drum's mesh add theirs."""
LEAST_ROTOR_MASS = 0.01
"""Of the fill's, so that a rotor with no hub and vanes of no thickness still has a temperature."""
LEAST_VANES = 1e-3
"""A rotor with no vanes is all but cut off from the fill. Wholly so, it would never cool."""


def heat_capacities(case: Case) -> Floats:
    """Of BODIES, in J/K."""
    fill = case.balls.mass_kg
    masses = [fill, drum_body(case).mass, max(rotor_body(case).mass, LEAST_ROTOR_MASS * fill)]
    return np.array([material_value(case, body, "specific_heat_j_kg_k") for body in BODIES]) * masses


def heat_taken(case: Case, made: Mapping[str, float | Floats]) -> Floats:
    """What each of BODIES takes of the heat made at PLACES, in the same unit."""
    share, on_drum = case.thermal.ball_share, sum(made[kind] for kind in DRUM_KINDS if kind in made)
    to_fill = made["balls"] + share * (on_drum + made["vanes"])
    return np.array([to_fill, (1 - share) * on_drum, (1 - share) * made["vanes"]])


def wear_per_joule(case: Case, surface: str = "inner", slip: Real = None) -> Real:
    """In mm3 for each J of sliding heat on that kind of wall, at `slip` or else at the case's."""
    wear, rough = case.wear, wearing_friction(case, surface, slip)
    return archard(wear.coefficient, wear.hardness_gpa * 1e9, rough, unit=MM**3)


def wearing_friction(case: Case, surface: str, slip: Real = None) -> Real:
    """What sliding heat is divided by to give force x distance. A frictionless wall shows no wear."""
    friction = sliding_friction(case, surface, slip)
    return np.where(friction > 0, friction, np.inf)[()]


def archard(coefficient: float, hardness: float, friction: Real, unit: float = 1.0) -> Real:
    """K/(H mu): the volume worn, in `unit` m3, for each J of sliding heat, which is mu x force x distance."""
    return coefficient / (hardness * friction * unit)


def by_body(values: Floats) -> dict[str, float]:
    return dict(zip(BODIES, values.tolist(), strict=True))


@dataclass(frozen=True)
class Network:
    """C T' = q - K T for the rises T over ambient, solved exactly in its modes."""

    rates: Floats  # 1/s, at which each mode decays
    shapes: Floats  # (bodies, modes), with shapes' C shapes = 1
    capacities: Floats  # J/K

    @classmethod
    def of(cls, case: Case) -> Self:
        radius, width, psi = case.drum.radius_mm * MM, case.drum.width_mm * MM, gap_factor(case)
        contact = case.thermal.contact_w_m2_k
        drum = contact * 2 * math.pi * radius * (width + radius * (1 - psi**2))
        vanes = contact * 2 * (case.rotor.vanes or LEAST_VANES) * width * radius * (1 - psi)
        air = case.thermal.cooling_w_m2_k * drum_outer_area(case)
        conductance = np.array([[drum + vanes, -drum, -vanes], [-drum, drum + air, 0], [-vanes, 0, vanes]])
        capacities = heat_capacities(case)
        scale = capacities**-0.5
        rates, vectors = np.linalg.eigh(scale[:, None] * conductance * scale)
        return cls(rates, scale[:, None] * vectors, capacities)

    def rises(self, time: Floats, heat: Floats) -> Floats:
        """(times, bodies) in K from cold, given the J that each body has taken by each time."""
        modes = np.zeros_like(heat)
        for row, (dt, gained) in enumerate(zip(np.diff(time), np.diff(heat, axis=0), strict=True), start=1):
            decay = self.rates * dt
            kept = -np.expm1(-decay) / decay
            modes[row] = modes[row - 1] * np.exp(-decay) + kept * (gained @ self.shapes)
        return modes @ self.shapes.T

    def steady_rises(self, power: Floats) -> Floats:
        """In K, if each body takes `power` W for ever."""
        return self.shapes @ (power @ self.shapes / self.rates)

    def shortest_period(self, time: Floats, rises: Floats, room: Floats) -> float:
        """How often, in s, a start with these `rises` from cold may recur and keep each body within `room` K.

        In each mode, the earlier starts leave a geometric series on top of the present one.
        """
        left = (rises[-1] * self.capacities) @ self.shapes

        def is_cool(period: float) -> bool:
            decays = np.exp(-np.outer(time + period - time[-1], self.rates)) / -np.expm1(-self.rates * period)
            return bool(np.all(rises + (left * decays) @ self.shapes.T <= room))

        if np.any(rises >= room):
            return math.inf
        short, long = float(time[-1]), float(time[-1] + 40 / self.rates.min())
        for _ in range(50):
            middle = math.sqrt(short * long)
            short, long = (short, middle) if is_cool(middle) else (middle, long)
        return long
