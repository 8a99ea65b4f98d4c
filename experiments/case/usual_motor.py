"""The nameplate that is assumed for a motor of which only the power is known.

Every value is assumed, as typical of four-pole cage motors. Outside 1.1 to 2.2 kW, the efficiencies are the
IE2 minima of the UK's ecodesign regulations (SI 2021/745, schedule 16, tables 27 and 28), rounded.
"""

import math
from itertools import pairwise

KEYS = (
    "speed_rpm",
    "efficiency",
    "power_factor",
    "starting_torque_ratio",
    "breakdown_torque_ratio",
    "starting_current_ratio",
)
NAMEPLATES = {
    0.12: (1420, 0.59, 0.70, 2.3, 2.6, 4.0),
    0.37: (1420, 0.73, 0.75, 2.3, 2.6, 4.6),
    1.1: (1420, 0.80, 0.80, 2.3, 2.6, 5.5),
    2.2: (1420, 0.80, 0.80, 2.3, 2.6, 5.5),
    4.0: (1445, 0.866, 0.82, 2.3, 2.9, 6.8),
    15.0: (1465, 0.906, 0.85, 2.3, 2.9, 7.0),
    55.0: (1480, 0.935, 0.86, 2.2, 2.8, 7.0),
    200.0: (1487, 0.951, 0.88, 2.0, 2.7, 7.0),
    1000.0: (1492, 0.951, 0.89, 1.4, 2.6, 6.5),
}
"""KEYS at 50 Hz, by the rated power in kW."""
LEAST_OTHER_LOSSES = 0.02
"""Of the power drawn, besides the rotor's, which are the slip's share of it."""


def usual_nameplate(power_kw: float, frequency_hz: float, speed_rpm: float | None) -> dict[str, float]:
    """Interpolated in the logarithm of the power, and level beyond the table. A known speed is kept."""
    power = min(max(power_kw, min(NAMEPLATES)), max(NAMEPLATES))
    small, large = next(pair for pair in pairwise(NAMEPLATES) if power <= pair[1])
    share = math.log(power / small) / math.log(large / small)
    plate = {
        key: round(low + share * (high - low), 3)
        for key, low, high in zip(KEYS, NAMEPLATES[small], NAMEPLATES[large], strict=True)
    }
    speed = plate["speed_rpm"] = speed_rpm or max(float(round(plate["speed_rpm"] * frequency_hz / 50)), 50.0)
    if slip := rated_slip(speed, frequency_hz):
        possible = max(round(1 - slip - LEAST_OTHER_LOSSES, 3), 0.8)
        plate["efficiency"] = min(plate["efficiency"], possible)
    return plate


def rated_slip(speed_rpm: float, frequency_hz: float) -> float | None:
    """Against the nearest synchronous speed above the rated one; None if no induction motor runs so."""
    pole_pairs = math.ceil(60 * frequency_hz / speed_rpm) - 1
    if pole_pairs < 1 or 60 * frequency_hz % speed_rpm == 0:
        return None
    return 1 - speed_rpm * (math.pi / 30) * pole_pairs / (2 * math.pi * frequency_hz)
