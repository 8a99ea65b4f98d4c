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

__all__ = ["MODELS", "Fill", "Torque", "dimensionless_torque", "implied_friction", "side_pressure", "torque"]
