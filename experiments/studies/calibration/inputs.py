"""The contact inputs that `calibrate` can fit, and how their values enter a case."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from dem.errors import InputError
from experiments.case import Case
from experiments.case.choices import spelled_choice
from experiments.case.sections import shown
from experiments.machine.contacts import friction_points


class Ladder(NamedTuple):
    """The values at which one input is simulated."""

    name: str  # in the JSON
    words: str
    origin: float
    step: float
    centres: range  # the rungs that a design may be centred on
    widest_factor: float  # it counts as fixed if its interval reaches no further either way

    def value(self, rung: int) -> float:
        return float(f"{self.origin * self.step**rung:.3g}")

    def nearest(self, value: float) -> int:
        rung = round(math.log(max(value, 1e-9) / self.origin, self.step))
        return min(max(rung, self.centres[0]), self.centres[-1])


def _coefficient(name: str, words: str) -> Ladder:
    return Ladder(name, words, 0.1, 1.4, range(-6, 6), 1.5)


FRICTION = _coefficient("friction", "friction")
ROLLING = Ladder("rolling_friction", "rolling friction", 0.01, 3.0, range(-2, 3), 3.0)
VISCOSITY = Ladder("viscosity_pa_s", "viscosity", 0.1, 3.0, range(-3, 4), 3.0)
STATIC = _coefficient("static_friction", "static friction")
FAST = _coefficient("fast_friction", "friction at the fastest sliding")
WALL = _coefficient("wall_friction", "wall friction")
SIDE = _coefficient("side_wall_friction", "side-wall friction")
LADDERS = {ladder.name: ladder for ladder in (FRICTION, ROLLING, VISCOSITY, STATIC, FAST, WALL, SIDE)}
MOST_FITTED = 4


def chosen_ladders(names: str | Sequence[str]) -> list[Ladder]:
    """From "friction,viscosity". A name may also be written as its key, such as `oil.viscosity_pa_s`."""
    choices, found = {**LADDERS, "viscosity": VISCOSITY}, []
    for name in names.split(",") if isinstance(names, str) else names:
        if not (known := spelled_choice(str(name).rpartition(".")[2], list(choices))):
            raise InputError(f"calibrate cannot fit {shown(name)}: choose from {', '.join(LADDERS)}")
        found.append(choices[known])
    ladders = [ladder for ladder in LADDERS.values() if ladder in found]
    if not 1 <= len(ladders) <= MOST_FITTED:
        raise InputError(f"--fit names {len(ladders)} inputs: name 1 to {MOST_FITTED}")
    return ladders


def value_in(case: Case, ladder: Ladder, fastest: float) -> float | None:
    """What the case holds. `fastest` is the highest sliding speed of the measurements, in m/s."""
    if ladder is VISCOSITY:
        return case.oil.viscosity
    if ladder in (FRICTION, FAST):
        speeds, coefficients = zip(*friction_points(case, "balls"), strict=True)
        return float(np.interp(fastest if ladder is FAST else 0.0, speeds, coefficients))
    return getattr(case.contact, ladder.name)


def with_values(case: Case, values: Mapping[str, float], fastest: float) -> Case:
    """A friction table keeps its shape: it is scaled to meet `friction` at rest and `fast_friction`."""
    slow = values.get(FRICTION.name, friction_points(case, "balls")[0][1])
    settings: dict[str, Any] = {
        f"{'oil' if name == VISCOSITY.name else 'contact'}.{name}": value
        for name, value in values.items()
        if name != FAST.name
    }
    if FAST.name in values or (case.contact.friction_table and FRICTION.name in values):
        settings["contact.friction_table"] = _scaled_table(case, slow, values.get(FAST.name), fastest)
    if (static := values.get(STATIC.name, case.contact.static_friction)) is not None:
        settings["contact.static_friction"] = max(static, slow)
    return case.changed(settings)


def _scaled_table(case: Case, slow: float, fast: float | None, fastest: float) -> list[list[float]]:
    table = case.contact.friction_table
    if table is None or len(table) == 1 or not all(coefficient for _, coefficient in table):
        return [[0.0, slow], [fastest, slow if fast is None else fast]]
    speeds, coefficients = np.transpose(table)
    factor = slow / coefficients[0]
    if fast is not None:
        # Between its own points a table is straight, so it meets both values only as nearly as those allow.
        way = np.interp(speeds, [speeds[0], max(min(fastest, speeds[-1]), speeds[1])], [0.0, 1.0])
        factor = factor + way * (fast / np.interp(fastest, speeds, coefficients) - factor)
    scaled = np.minimum(factor * coefficients, 2.0)
    scaled[0] = slow
    return np.column_stack([speeds, scaled]).tolist()
