"""The continuum models' equations on plain numbers, in SI units."""

from validation.continuum import (
    MODELS,
    Fill,
    Torque,
    dimensionless_torque,
    implied_friction,
    side_pressure,
    torque,
)
from validation.equilibrium import Bed, out_of_range

__all__ = [
    "MODELS",
    "Bed",
    "Fill",
    "Torque",
    "dimensionless_torque",
    "implied_friction",
    "out_of_range",
    "side_pressure",
    "torque",
]
