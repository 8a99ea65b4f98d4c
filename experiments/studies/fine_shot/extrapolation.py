"""The torque at the shot's size, from the finished runs of a ladder."""

import math
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from experiments.batch.gathering import Sweep
from experiments.batch.pooling import seed_groups
from experiments.display import Block, Displayed
from experiments.results.plotting import Plotted
from experiments.rigs.clutch import stiffness_scale
from experiments.running.fills import averaged
from experiments.studies.fine_shot.ladder import Ladder
from experiments.studies.fine_shot.printout import WALLS, extrapolation_blocks
from experiments.studies.fine_shot.trend import Trend

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LIKE_MODULI = 2.0
"""The largest ratio between the moduli of runs that count as one material."""
_OF_A_SIZE = ("balls", "mean_layers", "porosity", "stiffness_scale", "steady")


class Extrapolation(Displayed, Plotted):
    """`sweep` holds the runs, and `trends` the fit of each wall's torque through all of them."""

    def __init__(self, ladder: Ladder, sweep: Sweep) -> None:
        self.case, self.sweep, self.folder, self._ladder = ladder.case, sweep, sweep.folder, ladder
        self._diameters = np.array([size for size, _ in ladder.runs])
        self.trends = {wall: Trend(self._diameters, self._torques(wall)) for wall in WALLS}

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What `--json` prints."""
        found = {wall: trend.at(self._ladder.shot) for wall, trend in self.trends.items()}
        sizes = [self._size(index, members) for index, members in enumerate(seed_groups(self.sweep.plan))]
        check = self._check(sizes[-1])
        return {
            "diameter_mm": self._ladder.shot,
            "torque_nm": {wall: each.value for wall, each in found.items()},
            "error_nm": {wall: each.error for wall, each in found.items()},
            "scatter_error_nm": {wall: each.scatter for wall, each in found.items()},
            "form_error_nm": {wall: each.form for wall, each in found.items()},
            "torque_by_form_nm": {wall: each.by_form for wall, each in found.items()},
            "check": check,
            "sizes": sizes,
            "warnings": self._warnings(sizes, check),
        }

    def blocks(self) -> list[Block]:
        return extrapolation_blocks(self.summary, self.folder)

    def figure(self) -> "Figure":
        """Each torque against ball size: the runs, the fit with its error, the check and the shot."""
        from experiments.studies.fine_shot.plot import extrapolation_figure

        return extrapolation_figure(self.summary, self.trends)

    def _torques(self, wall: str) -> np.ndarray:
        return self.sweep.column(f"torque_nm.{wall}")

    def _size(self, index: int, members: list[int]) -> dict[str, Any]:
        place = -1 - index  # A trend's sizes ascend.
        return {
            "diameter_mm": self._ladder.sizes[index],
            "runs": len(members),
            **{key: averaged([self.sweep.rows[member][key] for member in members]) for key in _OF_A_SIZE},
            "torque_nm": {wall: float(trend.means[place]) for wall, trend in self.trends.items()},
            "torque_ci95_nm": {wall: float(trend.intervals[place]) for wall, trend in self.trends.items()},
        }

    def _check(self, finest: dict[str, Any]) -> dict[str, Any]:
        """The same fit without the finest size, held against it."""
        size, simulated, own = finest["diameter_mm"], finest["torque_nm"], finest["torque_ci95_nm"]
        rest = self._diameters > size
        found = {wall: Trend(self._diameters[rest], self._torques(wall)[rest]).at(size) for wall in WALLS}
        return {
            "diameter_mm": size,
            "predicted_nm": {wall: each.value for wall, each in found.items()},
            "error_nm": {wall: each.error for wall, each in found.items()},
            "simulated_nm": simulated,
            "simulated_ci95_nm": own,
            "agrees": {
                wall: abs(each.value - simulated[wall]) <= math.hypot(each.error, own[wall])
                for wall, each in found.items()
            },
        }

    def _warnings(self, sizes: list[dict[str, Any]], check: dict[str, Any]) -> list[str]:
        case, ladder = self.case, self._ladder
        missed = " and ".join(WALLS[wall] for wall, agrees in check["agrees"].items() if not agrees)
        unsteady = ", ".join(f"{size['diameter_mm']:g}" for size in sizes if not size["steady"])
        moduli = [*self.sweep.column("stiffness_scale"), stiffness_scale(case)]
        doubts = {
            f"the fit missed the left-out {check['diameter_mm']:g} mm balls in {missed}, so its error is too "
            "small: add a finer size to --diameters": missed,
            f"runs of {unsteady} mm balls were not shown to be steady: raise solver.max_revolutions, or "
            "solver.revolutions if that is set": unsteady,
            f"balls over {ladder.coarsest:.2g} mm make too few layers or rows here for a smooth trend: give "
            "smaller --diameters": ladder.sizes[0] > ladder.coarsest,
            f"the modulus is scaled by {min(moduli):g} to {max(moduli):g}, which adds a trend of its own: "
            f"set solver.stiffness_scale = {max(moduli):g}": max(moduli) > LIKE_MODULI * min(moduli),
            "oil's drag grows against inertia as balls shrink, so the trend may bend below the sizes that "
            "were run": case.oil.viscosity,
            "the shot may enter details of the ribs or the mesh that these balls do not": (
                case.drum.ribs or case.meshes
            ),
        }
        return [doubt for doubt, holds in doubts.items() if holds]
