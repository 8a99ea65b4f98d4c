"""Reference values, each with its source."""

from validation.published import (
    EXPERIMENT,
    MEASURED_TORQUE,
    ORDERED_PACKINGS,
    POURED_RINGS,
    RANDOM_CLOSE_PACKING,
    ROWS_AT_LIGHTEST_FILL,
    SHAPE_TORQUES,
    SOLVER_TORQUES,
    cylinder_porosity,
)

__all__ = [
    "EXPERIMENT",
    "MEASURED_TORQUE",
    "ORDERED_PACKINGS",
    "POURED_RINGS",
    "RANDOM_CLOSE_PACKING",
    "ROWS_AT_LIGHTEST_FILL",
    "SHAPE_TORQUES",
    "SOLVER_TORQUES",
    "cylinder_porosity",
]
