"""Where a run's friction makes heat, how warm that leaves each body, and what it wears off the walls."""

from typing import Any

import numpy as np

from dem.physics.contact_law import PartHeat
from dem.system import Floats
from experiments.case import Case
from experiments.machine.heat import (
    BODIES,
    Network,
    by_body,
    heat_capacities,
    heat_taken,
    wear_per_joule,
)
from experiments.machine.wall_groups import DRUM_KINDS, wall_groups
from experiments.results.series import Series


def heat_made(series: Series) -> dict[str, Floats]:
    """The J of each sample, by place. The hub counts with the vanes."""
    return {**_by_walls(series, "wall_heat"), "balls": series.scale_up * series["pair_heat"].sum(axis=1)}


def temperature_rises(case: Case, series: Series) -> Floats:
    """(samples, bodies) in K, from a cold start."""
    taken = np.vstack([np.zeros(len(BODIES)), heat_taken(case, heat_made(series)).T])
    return Network.of(case).rises(np.concatenate([[0.0], series["time"]]), taken.cumsum(axis=0))[1:]


def summarise_heat(case: Case, series: Series, window: int) -> dict[str, Any]:
    """Rates are means over the last `window` samples; `heating_k_per_s` is before any heat flows on."""
    duration = series.durations[-window:].sum()
    power = {place: float(heat[-window:].sum() / duration) for place, heat in heat_made(series).items()}
    rubbed, slip = _by_walls(series, "wall_sliding_heat"), sample_slips(case, series)
    worn = {name: wear_per_joule(case, name, slip) * heat for name, heat in rubbed.items()}
    return {
        "friction_power_w": {**power, "total": sum(power.values())},
        **_power_by_part(series, window, sum(power.values())),
        "heating_k_per_s": by_body(heat_taken(case, power) / heat_capacities(case)),
        "temperature_rise_k": by_body(temperature_rises(case, series)[-1]),
        "wear_mm3": {name: float(volume.sum()) for name, volume in worn.items()},
        "wear_mm3_per_h": {name: float(3600 * v[-window:].sum() / duration) for name, v in worn.items()},
    }


def sample_slips(case: Case, series: Series) -> Floats:
    """How far the shafts' speeds differ in each sample, in units of drive.speed_rpm."""
    return (series["rotor_speed"] - series["drum_speed"]) / case.drive.speed


def _power_by_part(series: Series, window: int, total: float) -> dict[str, Any]:
    """Only for a law with parts. What these leave is made by dashpots and by dry rolling friction."""
    if "part_heat" not in series:
        return {}
    power = (
        series.scale_up * series["part_heat"][-window:].sum(axis=(0, 1)) / series.durations[-window:].sum()
    )
    parts = dict(zip(PartHeat._fields, power.tolist(), strict=True))
    return {"part_power_w": {**parts, "impact_and_rolling": total - sum(parts.values())}}


def _by_walls(series: Series, column: str) -> dict[str, Floats]:
    groups = wall_groups(series.wall_names)
    places = [place for place in (*DRUM_KINDS, "vanes") if place in groups]
    return {place: series.scale_up * series[column][..., groups[place]].sum(axis=(1, 2)) for place in places}
