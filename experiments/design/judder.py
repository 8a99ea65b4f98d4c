"""Whether a start judders: a torque that falls as the slip grows feeds the ringing of the driven shaft.

The drum (inertia Jd) rings against the load (Jl) on a shaft of stiffness k and damping ratio z. With
J = Jd Jl/(Jd + Jl), w = sqrt(k/J) and the clutch's slope s = -dT/d(slip speed), a small ringing grows as

    exp of the integral of (s J/(2 Jd^2) - z w) dt

along the rigid start. The rotor, held by the motor and its inertia, is taken not to ring.
"""

import math
from typing import Any

import numpy as np
from scipy.integrate import cumulative_trapezoid

from experiments.case import Case
from experiments.design.run_up import RunUp
from experiments.design.torque_map import ClutchMap
from experiments.machine.bodies import drum_body
from experiments.machine.motor import rated_torque

USUAL_TWIST = math.radians(1.0)
"""Of the driven shaft and its coupling under the motor's rated torque (assumed)."""
JUDDER_GROWTH = 10.0
"""A start judders if a ringing grows by this factor (assumed)."""
LARGEST_GROWTH = 1e6
SAMPLES = 400


def shaft_stiffness(case: Case) -> float:
    """In N m/rad."""
    return case.shaft.stiffness_nm_rad or rated_torque(case) / USUAL_TWIST


def judder(start: RunUp, clutch: ClutchMap) -> dict[str, Any] | None:
    """None if the load has no inertia to ring against."""
    case = start.train.case
    drum, load = drum_body(case).inertia, case.load.inertia_kg_m2
    if not load:
        return None
    reduced = drum * load / (drum + load)
    frequency = math.sqrt(shaft_stiffness(case) / reduced)
    time = np.linspace(0, start.slip_time or start.duration, SAMPLES)
    motion = start.motion(time)
    speeds = np.column_stack([motion.rotor, motion.drum])
    falls = np.array([clutch.fall(*pair) for pair in speeds.tolist()])
    # A drum that the load still holds cannot ring.
    falls[motion.drum < 1e-3 * case.drive.speed] = 0.0
    feeding = falls * reduced / (2 * drum**2)
    exponent = cumulative_trapezoid(feeding - case.shaft.damping_ratio * frequency, time, initial=0)
    growth = math.exp(min(np.max(exponent - np.minimum.accumulate(exponent)), math.log(LARGEST_GROWTH)))
    return {
        "judders": growth > JUDDER_GROWTH,
        "growth": growth,
        "frequency_hz": frequency / (2 * math.pi),
        "steepest_fall_nm_s_rad": max(float(falls.max()), 0.0),
        "damping_ratio_needed": max(float(feeding.max()), 0.0) / frequency,
    }


def judder_warnings(found: dict[str, Any] | None) -> list[str]:
    if not (found and found["judders"]):
        return []
    return [
        f"the start judders at {found['frequency_hz']:.3g} Hz, because the torque falls as the slip grows: "
        f"a shaft.damping_ratio of {found['damping_ratio_needed']:.2g} would stop it"
    ]
