"""Single impacts with a known outcome, run on the solver. Each function takes an engine's name."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from dem.engines import start_engine
from dem.engines.interface import Stretch, Tally
from dem.guards import check_stretch
from dem.materials import Material, contact_law
from dem.physics.contact_law import ContactLaw
from dem.physics.shafts import Controls
from dem.physics.walls import Wall, bore, core, plane
from dem.system import Floats, State, System
from validation.published import Kind

STEPS_PER_CONTACT = 1000
"""Steps in the elastic contact time. The dashpot's error is first order in the step."""

KHARAZ_TANGENTIAL_RESTITUTION = {20.0: 0.597, 30.1: 0.688, 39.4: 0.771, 49.7: 0.848, 60.0: 0.901}
"""Measured, by degrees from the normal; as digitised in Lethe's oblique-impact example."""

_DRUM_RADIUS = 0.09
_DRUM = bore(_DRUM_RADIUS, on_drum=True)
_SIDE = plane((0.0, 0.0, 1.0), 0.0, on_drum=True)


@dataclass(frozen=True)
class Comparison:
    """A simulated value beside its reference. The numbers, tolerance included, are in the quantity's unit."""

    quantity: str
    simulated: float
    reference: float
    tolerance: float
    source: str
    kind: Kind

    @property
    def agrees(self) -> bool:
        return bool(abs(self.simulated - self.reference) <= self.tolerance)


class _Solid(NamedTuple):
    material: Material
    density: float  # kg/m3

    def mass(self, radius: float) -> float:
        return 4 / 3 * math.pi * radius**3 * self.density


class _Hertz(NamedTuple):
    duration: float  # s
    overlap: float  # m, at the peak
    force: float  # N, at the peak


class _Impact(NamedTuple):
    """Bodies that are just touching, and what Hertz's theory expects of them."""

    system: System
    state: State
    hertz: _Hertz

    @property
    def dt(self) -> float:
        return self.hertz.duration / STEPS_PER_CONTACT


def hertz_impact(engine: str = "auto") -> list[Comparison]:
    """Contact time, peak overlap and peak force of two elastic glass balls, 20 mm across, at 10 m/s each."""
    glass, radius, closing = _Solid(Material(48e9, 0.2), 2800), 0.01, 20.0
    law = contact_law(glass.material, glass.material, restitution=1, friction=0)
    impact = _ball_on_ball(glass, law, (radius, radius), closing)
    stages = (STEPS_PER_CONTACT // 2, 1, STEPS_PER_CONTACT)
    ((before, _), (peak, tally), (after, _)), *_ = _run(engine, [impact], stages)

    gap = np.ptp(after.position[:, 0]) - 2 * radius
    simulated = _Hertz(
        duration=after.frame.time - gap / _parting_speed(after),
        overlap=tally.peak_overlap,
        force=glass.mass(radius) * (peak.velocity[1, 0] - before.velocity[1, 0]) / impact.dt,
    )
    quantities = (("contact time, µs", 1e6), ("peak overlap, µm", 1e6), ("peak force, N", 1.0))
    source = "Hertz; the first case of Chung and Ooi (2011)"
    return [
        Comparison(name, float(unit * value), unit * exact, 1e-4 * unit * exact, source, "closed-form")
        for (name, unit), value, exact in zip(quantities, simulated, impact.hertz, strict=True)
    ]


def normal_restitution(engine: str = "auto") -> list[Comparison]:
    """The rebound of a 6 mm steel ball from larger balls and from each wall, against the value asked for."""
    steel, radius, hub_radius = _Solid(Material(210e9, 0.3), 7850), 0.003, 0.025
    x, y, z = np.eye(3)
    walls = {  # the wall, a point on it, and its normal there
        "the drum": (_DRUM, _DRUM_RADIUS * x, -x),
        "a side wall": (_SIDE, 0.05 * x, z),
        "a vane": (plane((0.0, 1.0, 0.0), 0.0), 0.05 * x, y),
        "the hub": (core(hub_radius), hub_radius * x, x),
    }
    impacts, asked = [], []
    for restitution, speed in product((0.3, 0.6, 0.9), (0.1, 1.0, 10.0)):
        law = contact_law(steel.material, steel.material, restitution=restitution, friction=0.1)
        for ratio in (1, 2, 5):
            impacts.append(_ball_on_ball(steel, law, (radius, ratio * radius), speed))
            asked.append((f"a ball, radii 1:{ratio}", restitution, speed))
        for name, (wall, point, normal) in walls.items():
            start = point + radius * normal
            impacts.append(_ball_on_wall(steel, law, radius, wall, start, -speed * normal, speed))
            asked.append((name, restitution, speed))

    rows = []
    for (target, restitution, speed), end in zip(asked, _rebounds(engine, impacts), strict=True):
        rebound = end.velocity[0] @ walls[target][2] if target in walls else _parting_speed(end)
        name = f"restitution {restitution} on {target}, at {speed:g} m/s"
        source = "the restitution asked for"
        rows.append(
            Comparison(name, float(rebound / speed), restitution, restitution / 100, source, "closed-form")
        )
    return rows


def oblique_impact(engine: str = "auto") -> list[Comparison]:
    """The share of its centre's tangential speed that a 5 mm alumina ball keeps on glass, at 3.9 m/s."""
    alumina, glass, radius, speed = _Solid(Material(380e9, 0.23), 4000), Material(70e9, 0.25), 0.0025, 3.9
    law = contact_law(alumina.material, glass, restitution=0.98, friction=0.092)
    impacts = []
    for angle in np.radians(list(KHARAZ_TANGENTIAL_RESTITUTION)):
        velocity = speed * np.array([math.sin(angle), 0.0, -math.cos(angle)])
        impacts.append(
            _ball_on_wall(alumina, law, radius, _SIDE, np.array([0, 0, radius]), velocity, -velocity[2])
        )
    kept = [
        float(end.velocity[0, 0] / impact.state.velocity[0, 0])
        for impact, end in zip(impacts, _rebounds(engine, impacts), strict=True)
    ]
    source = "Kharaz, Gorham and Salman (2001), as digitised in Lethe's oblique-impact example"
    return [
        Comparison(f"tangential restitution at {degrees}°", value, measured, 0.04, source, "measured")
        for (degrees, measured), value in zip(KHARAZ_TANGENTIAL_RESTITUTION.items(), kept, strict=True)
    ]


def _hertz(law: ContactLaw, radius: float, mass: float, speed: float) -> _Hertz:
    """An elastic impact of reduced radius and mass: F = 4/3 E* sqrt(R*) d^1.5 stops m* v^2/2."""
    constant = 2 / 3 * law.root_normal_modulus**2 * math.sqrt(radius)
    overlap = (5 * mass * speed**2 / (4 * constant)) ** 0.4
    shape = 0.8 * math.sqrt(math.pi) * math.gamma(0.4) / math.gamma(0.9)
    return _Hertz(shape * overlap / speed, overlap, constant * overlap**1.5)


def _ball_on_ball(solid: _Solid, law: ContactLaw, radii: tuple[float, float], closing: float) -> _Impact:
    radius, mass = np.array(radii), np.array([solid.mass(r) for r in radii])
    outward = np.array([[-1.0, 0.0, 0.0], [1.0, 0.0, 0.0]])
    return _Impact(
        System(radius, mass, np.zeros(2, np.int32), ((_DRUM,),), law, law),
        State(radius[:, None] * outward, -closing / 2 * outward, np.zeros((2, 3))),
        _hertz(law, float(radius.prod() / radius.sum()), float(mass.prod() / mass.sum()), closing),
    )


def _ball_on_wall(
    solid: _Solid, law: ContactLaw, radius: float, wall: Wall, start: Floats, velocity: Floats, closing: float
) -> _Impact:
    mass = solid.mass(radius)
    return _Impact(
        System(np.array([radius]), np.array([mass]), np.zeros(1, np.int32), ((wall,),), law, law),
        State(start[None], velocity[None], np.zeros((1, 3))),
        _hertz(law, radius, mass, closing),
    )


def _parting_speed(pair: State) -> float:
    return float(pair.velocity[1, 0] - pair.velocity[0, 0])


def _rebounds(engine: str, impacts: Sequence[_Impact]) -> list[State]:
    """A damped contact that cannot pull lets go before an elastic one would."""
    return [state for ((state, _),) in _run(engine, impacts, [STEPS_PER_CONTACT * 6 // 5])]


def _run(engine: str, impacts: Sequence[_Impact], stages: Sequence[int]) -> list[list[tuple[State, Tally]]]:
    """For each impact, where it stands after each stage's steps. All run as one batch."""
    batch = start_engine(
        [impact.system for impact in impacts], [impact.state for impact in impacts], engine, 1
    )
    records: list[list[tuple[State, Tally]]] = [[] for _ in impacts]
    for steps in stages:
        stretches = [Stretch(steps, Controls(impact.dt)) for impact in impacts]
        for index, tally in enumerate(batch.advance(stretches)):
            check_stretch(impacts[index].system, stretches[index], tally)
            records[index].append((batch.state(index), tally))
    return records
