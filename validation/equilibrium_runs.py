"""The simulated clutches that the `equilibrium` model was fitted to, and those that test it.

They are this solver's results, not measurements. scripts/fit_equilibrium.py makes them again.
"""

import json
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from statistics import fmean, stdev
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from dem.errors import InputError
from validation.continuum import Torque
from validation.equilibrium import Bed, Constants

FORMAT_VERSION = 2
STORED = Path(__file__).with_suffix(".json")
DEEP = 3.0
"""In layers."""
WIDE = 10.0
"""In ball diameters."""


@dataclass(frozen=True)
class MeasuredBed:
    """One clutch's bed and the stresses on its walls, as means over its fills."""

    bed: Bed
    speed: float  # rad/s
    layers: float
    fills: int
    porosity: float
    pressure_moments: Torque  # N m: of the normal stress on the walls, about the axis
    wall_friction: float  # shear stress over normal stress on the inner wall


@dataclass(frozen=True)
class HeldOut:
    """One clutch, run with several random fills."""

    bed: Bed
    speed: float  # rad/s
    layers: float
    torques: list[Torque]  # one for each fill
    wide_draw: bool = False  # from a later draw, of drums at least WIDE balls wide

    def mean(self, part: str) -> float:
        return fmean(getattr(torque, part) for torque in self.torques)

    def error(self, part: str) -> float:
        """The model's, on "inner", "sides" or "total", as a share of the mean of the fills."""
        return getattr(self.bed.torque(self.speed), part) / self.mean(part) - 1

    def noise(self, part: str) -> float:
        """The standard error of that mean, as a share of it."""
        values = [getattr(torque, part) for torque in self.torques]
        return stdev(values) / len(values) ** 0.5 / self.mean(part)


def building_runs() -> list[MeasuredBed]:
    return [
        MeasuredBed(**row | {"bed": Bed(**row["bed"]), "pressure_moments": Torque(*row["pressure_moments"])})
        for row in _stored()["building"]
    ]


def held_out_runs() -> list[HeldOut]:
    return [
        HeldOut(**row | {"bed": Bed(**row["bed"]), "torques": [Torque(*each) for each in row["torques"]]})
        for row in _stored()["held_out"]
    ]


def fit_constants(runs: list[MeasuredBed]) -> Constants:
    """One law after another, each to the one quantity that it stands for.

    Thin beds, narrow drums and the means of few chambers scatter more widely, and so count for less. So do
    balls that slide on each other more easily than on the walls, which are outside the model's range.
    """
    weights = np.array([_weight(run) for run in runs])
    misses: dict[str, Any] = {
        "porosity": lambda bed, run: bed.porosity / run.porosity,
        "hoop": lambda bed, run: bed.pressure_moments(run.speed).inner / run.pressure_moments.inner,
        "axial": lambda bed, run: bed.pressure_moments(run.speed).sides / run.pressure_moments.sides,
        "grip": lambda bed, run: bed.grip * bed.friction / run.wall_friction,
    }
    # Past its law's usual scatter a run counts for less, as its balls may have ordered into a crystal.
    scatter = {"porosity": 0.02, "hoop": 0.02, "axial": 0.08, "grip": 0.03}
    constants = Constants(
        (0.4, 0.1, 0.1), (1.0, 1.0, 0.1, 0.1), (1.0, 1.0, 0.1, 0.1, 0.1), (2.0, 0.2, 4.0, 0.1, 0.01)
    )
    for name, ratio in misses.items():

        def residuals(
            values: np.ndarray, name: str = name, ratio: Any = ratio, known: Any = constants
        ) -> Any:
            trial = known._replace(**{name: tuple(values)})
            return weights * np.log([ratio(replace(run.bed, constants=trial), run) for run in runs])

        start = getattr(constants, name)
        upper = [np.inf] * (len(start) - 1) + [0.89] if name == "axial" else np.inf
        found = least_squares(residuals, start, bounds=(0, upper), loss="soft_l1", f_scale=scatter[name]).x
        constants = constants._replace(**{name: tuple(float(f"{value:.3g}") for value in found)})
    return constants


def _weight(run: MeasuredBed) -> float:
    bed = run.bed
    by_depth = 1.0 if run.layers >= DEEP - 0.2 else 0.5 if run.layers >= 1 else 0.12
    by_width = min(bed.width / bed.diameter / 8, 1) ** 2
    by_chambers = min(run.fills * bed.vanes / 12, 1) ** 0.5
    return by_depth * by_width * by_chambers * (1.0 if bed.ball_friction >= 0.8 * bed.friction else 0.2)


@cache
def _stored() -> dict[str, Any]:
    stored = json.loads(STORED.read_text(encoding="utf-8"))
    if (version := stored.get("format_version")) != FORMAT_VERSION:
        raise InputError(
            f"{STORED} has format_version {version!r}, not {FORMAT_VERSION}: reinstall clutch-dem"
        )
    return stored
