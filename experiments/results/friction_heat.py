"""Where a run's friction makes heat, how warm that leaves each body, and what it wears off the walls."""

from typing import Any

import numpy as np

from dem.system import Floats
from experiments.case import Case
from experiments.machine.heat import (
    BODIES,
    WALLS,
    Network,
    by_body,
    heat_capacities,
    heat_taken,
    wear_per_joule,
)
from experiments.machine.shape import WALL_GROUPS
from experiments.results.series import Series


def heat_made(series: Series) -> dict[str, Floats]:
    """The J of each sample, by place. The hub counts with the vanes."""
    return {**_by_walls(series["wall_heat"]), "balls": series["pair_heat"].sum(axis=1)}


def temperature_rises(case: Case, series: Series) -> Floats:
    """(samples, bodies) in K, from a cold start."""
    taken = np.vstack([np.zeros(len(BODIES)), heat_taken(case, heat_made(series)).T])
    return Network.of(case).rises(np.concatenate([[0.0], series["time"]]), taken.cumsum(axis=0))[1:]


def summarise_heat(case: Case, series: Series, window: int) -> dict[str, Any]:
    """Rates are means over the last `window` samples; `heating_k_per_s` is before any heat flows on."""
    duration = series.durations[-window:].sum()
    power = {place: float(heat[-window:].sum() / duration) for place, heat in heat_made(series).items()}
    worn = {
        name: wear_per_joule(case) * heat for name, heat in _by_walls(series["wall_sliding_heat"]).items()
    }
    return {
        "friction_power_w": {**power, "total": sum(power.values())},
        "heating_k_per_s": by_body(heat_taken(case, power) / heat_capacities(case)),
        "temperature_rise_k": by_body(temperature_rises(case, series)[-1]),
        "wear_mm3": {name: float(volume.sum()) for name, volume in worn.items()},
        "wear_mm3_per_h": {name: float(3600 * v[-window:].sum() / duration) for name, v in worn.items()},
    }


def _by_walls(column: Floats) -> dict[str, Floats]:
    return {name: column[..., WALL_GROUPS[name]].sum(axis=(1, 2)) for name in WALLS}
