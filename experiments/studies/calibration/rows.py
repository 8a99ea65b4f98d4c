"""A table of torques as operating points, each of which is modelled once."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dem.errors import InputError
from dem.system import Floats
from experiments.case import Case
from experiments.case.schema import MM, RPM
from experiments.models import continuum
from experiments.models.equilibrium import range_warnings
from experiments.rigs import rig_class
from experiments.studies.table_rows import blaming, fills_of, row_case
from validation.measured.fitting import Fit, fit_coefficients
from validation.measured.tables import Measurements

MOST_SIMULATED_FILLS = 50
HIGHEST_FRICTION = 2.0
ALIKE = 1.25
"""Slips, and in oil speeds, that lie within this factor share a point."""
_UNIT_FRICTION = {"contact.friction": 1.0, "contact.static_friction": None}


class Rows:
    """A point is one fill at one slip. It is modelled at one speed, and scaled to its rows by speed squared.

    That law fails in oil and with a friction table, so `by_speed` parts the speeds too.
    """

    def __init__(self, base: Case, table: Measurements, *, by_speed: bool) -> None:
        if table.kind != "torque":
            raise InputError(
                f"{table.name} holds porosities: calibrate needs torques; `validate --data` takes either"
            )
        self.base, self.table, self.has_slip = base, table, "slip" in table.rows[0]
        self.speed_rpm, self.measured, self.slip = (
            np.array([row.get(name, base.drive.slip) for row in table.rows])
            for name in ("speed_rpm", "torque_nm", "slip")
        )
        fills = fills_of(table)
        self.fills, self.groups = len(fills), _parted(fills, self.slip)
        if by_speed:
            self.groups = _parted(self.groups, self.speed_rpm)
        self.point = [0] * len(table.rows)
        self.cases, self.estimates = [], []
        for number, group in enumerate(self.groups):
            typical = {"speed_rpm": float(f"{np.median(self.speed_rpm[group]):.2g}")}
            if self.has_slip:
                typical["slip"] = float(f"{np.median(self.slip[group]):.3g}")
            with blaming(table, group[0]):
                self.cases.append(row_case(base, {**table.given(group[0]), **typical}))
                self.estimates.append(continuum.model(self.cases[-1], _UNIT_FRICTION, fill_from="mass"))
            for index in group:
                self.point[index] = number
        self.depths = [each.depth for each in self.estimates]

    @property
    def fastest(self) -> float:
        """The highest speed, in m/s, at which a bed slides on the drum."""
        speed = float(np.max(self.slip * self.speed_rpm)) * RPM * self.base.drum.radius_mm * MM
        return float(f"{max(speed, 1e-3):.3g}")

    def kind(self, case: Case) -> str:
        """A row without slip gives the torque at which a locked clutch breaks away."""
        return "breakaway" if self.has_slip and case.drive.slip == 0 else "run"

    def fit_continuum(self, model: Any) -> Fit:
        def at_each_row(torques: list[float]) -> Floats:
            by_point = np.array(torques) / [each.case.drive.speed_rpm**2 for each in self.estimates]
            return by_point[self.point] * self.speed_rpm**2

        unit = at_each_row([each.torque(model).total for each in self.estimates])
        beds = [(each.bed, each.case.drive.speed) for each in self.estimates]

        def predict(coefficients: Floats) -> Floats:
            mu = float(coefficients[0])
            if model != "equilibrium":  # The other two are in proportion to the friction.
                return mu * unit
            return at_each_row(
                [replace(bed, friction=mu, ball_friction=mu).torque(w).total for bed, w in beds]
            )

        fit = fit_coefficients(predict, self.measured, self.point, [0.1])
        if fit.coefficients[0] > HIGHEST_FRICTION:
            raise InputError(
                f"{self.table.name} needs a friction of {fit.coefficients[0]:.3g}: "
                "check its units, and that the case describes the clutch that was measured"
            )
        return fit

    def range_notes(self, friction: float) -> list[str]:
        """What the equilibrium model says of the first fill that it doubts, and how many it does."""
        fitted = (each.case.changed({"contact.friction": friction}) for each in self.estimates)
        doubts = [texts[0] for case in fitted if (texts := range_warnings(case))]
        return (
            [f"for {len(doubts)} of {len(self.estimates)} fills, as for this one, {doubts[0]}"]
            if doubts
            else []
        )

    def check_simulations(self) -> None:
        if len(self.groups) > MOST_SIMULATED_FILLS:
            what = "fills" if len(self.groups) == self.fills else "fills, slips and speeds"
            raise InputError(
                f"{self.table.name} has {len(self.groups)} different {what}, past the limit of "
                f"{MOST_SIMULATED_FILLS} for --model dem: keep fewer, or use --model equilibrium"
            )
        for group, each in zip(self.groups, self.estimates, strict=True):
            with blaming(self.table, group[0]):
                rig_class(self.kind(each.case)).check(each.case)


def _parted(groups: Sequence[list[int]], values: Floats) -> list[list[int]]:
    """Each group's rows, in bands of like value."""
    parts: list[list[int]] = []
    for group in groups:
        bands: list[list[int]] = []
        for row in sorted(group, key=values.__getitem__):
            if not bands or values[row] > ALIKE * values[bands[-1][0]]:
                bands.append([])
            bands[-1].append(row)
        parts += map(sorted, bands)
    return parts
