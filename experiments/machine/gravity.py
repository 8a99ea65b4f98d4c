"""Whether the spin holds the balls against the drum, or gravity makes them tumble."""

import math

from experiments.case import Case
from experiments.case.schema import MM, RPM

LEAST_FROUDE = 3.0
"""A lone ball falls off the drum below 1. A bed's surface lies further in, and is loose up to about this."""


def froude_number(case: Case, speed: float | None = None) -> float:
    """w^2 R / g at the drum's inner wall, for `speed` in rad/s or else the case's own."""
    speed, gravity = case.drive.speed if speed is None else speed, case.drive.gravity_m_s2
    return speed**2 * case.drum.radius_mm * MM / gravity if gravity else math.inf


def gravity_rules(case: Case, speed: float | None = None) -> bool:
    return froude_number(case, speed) < LEAST_FROUDE


def gravity_warnings(case: Case, consequence: str, speed: float | None = None) -> list[str]:
    """One warning that ends in `consequence` if gravity rules, and otherwise none."""
    speed = case.drive.speed if speed is None else speed
    if not gravity_rules(case, speed):
        return []
    least = math.ceil(case.drive.speed_rpm * math.sqrt(LEAST_FROUDE / froude_number(case)))
    return [
        f"gravity rules at {abs(speed) / RPM:.4g} rpm (Froude number {froude_number(case, speed):.2g}): "
        f"below {least} rpm the balls tumble or slide in their chambers, so {consequence}"
    ]
