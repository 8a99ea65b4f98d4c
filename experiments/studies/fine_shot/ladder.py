"""The runs of an extrapolation: the case's own fill in ever smaller balls, as a study for `sweep`."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from dem.errors import InputError
from experiments.batch.study import SEED
from experiments.case import Case
from experiments.case.schema import MM
from experiments.machine.fit import check_clutch, surface_radius
from experiments.machine.like_chambers import why_unlike
from experiments.machine.shape import BED_FILL, shape_of
from experiments.machine.shape_checks import gaps
from experiments.rigs.frozen_bed import may_freeze
from experiments.studies.fine_shot.trend import FEWEST_SIZES

DIAMETER = "balls.diameter_mm"
ROUND_SIZES = (1, 1.25, 1.6, 2, 2.5, 3.15, 4, 5, 6.3, 8)
"""ISO 3's series R10. Each step down doubles the balls."""
USUAL_SIZES = 6
LEAST_DEPTH, LEAST_WIDTH = 3, 8
"""Of the bed, in diameters. In less, the torque jumps with each new layer or row."""
MOST_REPEATS = 16
MOST_SEEDS = 1000
AT_SLIP = 4
"""Revolutions for a bed that may freeze: to cut only some sizes short would add a trend of its own."""


class Ladder:
    """`sizes` descend, in mm. For a mix they are Sauter means, and all its diameters shrink in proportion."""

    def __init__(self, case: Case, diameters_mm: Sequence[float] | None, seeds: int) -> None:
        if case.balls.bed:
            raise InputError("balls.bed has balls of its own size: leave it out to extrapolate")
        if not isinstance(seeds, int | np.integer) or not 1 <= seeds <= MOST_SEEDS:
            raise InputError(f"--seeds {seeds}: give a whole number from 1 to {MOST_SEEDS}")
        check_clutch(case)
        self.case, self.seeds, self.shot = case, int(seeds), _tidy(case.balls.mean_diameter / MM)
        self.sizes = self._usual_sizes() if diameters_mm is None else self._checked(diameters_mm)
        self._check_gaps()

    @property
    def coarsest(self) -> float:
        """In mm: the largest size at which the bed is deep and wide enough for a smooth trend."""
        case = self.case
        lightest = min(filter(None, case.chamber_masses))
        depth = case.drum.radius_mm - surface_radius(case, lightest, BED_FILL) / MM
        return min(depth / LEAST_DEPTH, case.drum.width_mm / LEAST_WIDTH)

    @property
    def runs(self) -> list[tuple[float, int]]:
        """Each size and seed. Coarse runs are cheap and scatter more, so they get seeds as d squared."""
        repeats = (min((size / self.sizes[-1]) ** 2, MOST_REPEATS) for size in self.sizes[:-1])
        counts = [*(max(round(self.seeds * each), 2) for each in repeats), self.seeds]
        return [
            (size, self.case.solver.seed + number)
            for size, count in zip(self.sizes, counts, strict=True)
            for number in range(count)
        ]

    def study(self) -> dict[str, Any]:
        """Seeds take the place of a precision, and of the other chambers where one can stand for all."""
        chambers = self.case.solver.chambers or (None if why_unlike(self.case) else 1)
        base = self.case.changed({"solver.chambers": chambers, "solver.precision": None})
        if may_freeze(base):
            base = base.changed({"solver.revolutions": AT_SLIP})
        cases = [{DIAMETER: self._diameters(size), SEED: seed} for size, seed in self.runs]
        return base.model_dump(exclude_unset=True) | {"sweep": {"cases": cases}}

    def case_at(self, size: float) -> Case:
        return self.case.changed({DIAMETER: self._diameters(size)})

    def _diameters(self, size: float) -> float | list[float]:
        given = self.case.balls.diameter_mm
        return [_tidy(each * size / self.shot) for each in given] if isinstance(given, tuple) else size

    def _usual_sizes(self) -> list[float]:
        series = (_tidy(size * 10.0**power) for power in range(2, -3, -1) for size in reversed(ROUND_SIZES))
        sizes = [size for size in series if self.shot < size <= self.coarsest][:USUAL_SIZES]
        if len(sizes) <= FEWEST_SIZES:
            raise InputError(
                f"balls of {self.shot:g} mm are too coarse to extrapolate to, since the trend starts at "
                f"{self.coarsest:.2g} mm in this fill: `clutch-dem run` them, or set {DIAMETER} to the shot's"
            )
        return sizes

    def _checked(self, given: Sequence[float]) -> list[float]:
        try:
            sizes = sorted({_tidy(float(size)) for size in np.ravel(given)}, reverse=True)
        except (TypeError, ValueError):
            raise InputError("diameters_mm must be a list of numbers, such as [5, 4, 3.15, 2.5, 2]") from None
        if len(sizes) <= FEWEST_SIZES:
            raise InputError(
                f"--diameters needs {FEWEST_SIZES + 1} different sizes or more: {FEWEST_SIZES} to fit, and "
                "the finest to check the fit"
            )
        for size in sizes:
            if not self.shot < size < math.inf:
                raise InputError(
                    f"--diameters has {size:g}: give sizes above the case's own balls, of {self.shot:g} mm"
                )
        return sizes

    def _check_gaps(self) -> None:
        """No trend leads from a clutch that holds its balls in to one that leaks."""
        coarse = self.case_at(self.sizes[0])
        finest, largest = min(self.case.balls.diameters), max(coarse.balls.diameters)
        opens = shape_of(coarse).sealed != shape_of(self.case).sealed
        for name, gap in gaps(self.case).items():
            if finest < gap <= largest or (opens and 0 < gap <= largest):
                raise InputError(
                    f"{name} is {gap / MM:.4g} mm, which stops balls of {largest / MM:.4g} mm but lets the "
                    "shot in, so no trend leads to its torque: close the gap, or give smaller --diameters"
                )


def _tidy(size: float) -> float:
    return float(f"{size:.6g}")
