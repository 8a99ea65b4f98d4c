"""What unequal fills do to the bearings, how to correct it, and how closely chambers must be filled."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from dem.errors import InputError
from experiments.case import Case, CaseSource, load_case
from experiments.case.choices import checked_choice
from experiments.case.schema import MM
from experiments.design.assumptions import assumed_in_balance, bed_porosity
from experiments.design.printout import balance_blocks
from experiments.design.simulations import Simulations, unsteady_warnings
from experiments.design.unbalance import GRADES, Unbalance, achieved_grade, angle, weight_angles
from experiments.display import Block, Displayed
from experiments.machine.bodies import drum_body, rotor_body
from experiments.machine.fit import ball_mass, chamber_area, check_clutch, innermost_radius
from experiments.machine.like_chambers import require_all_chambers
from experiments.machine.shape_checks import departures, require_chambers
from experiments.results.plotting import Plotted
from experiments.running.progress import Progress, silent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

GRAM = 1e-3
RINGS = 2000
NOISE = 1e-12
"""Of the chambers' own unbalances: what is left when equal ones cancel."""


@dataclass(frozen=True, eq=False)
class Balancing(Displayed, Plotted):
    case: Case
    model: str
    chamber_masses: tuple[float, ...]  # kg
    unbalance: Unbalance
    warnings: tuple[str, ...]

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What `--json` prints. Angles run from vane 0 in the direction of turning."""
        case, wanted, speed = self.case, self.case.balance, self.case.drive.speed
        mass = drum_body(case).mass + rotor_body(case).mass + sum(self.chamber_masses)
        bearings = _places(wanted.bearings_mm, case.drum.width_mm)
        grade = achieved_grade(self.unbalance, bearings, mass, speed)
        allowed = wanted.grade * MM * mass / speed
        tolerance = filling_tolerance(case, allowed, self.model)
        corrections = self._corrections()
        short = wanted.weight_g and any(plane["weight_angles_deg"] is None for plane in corrections)
        too_light = [f"two weights of balance.weight_g = {wanted.weight_g} are too light"] if short else []
        places = {
            "balance.bearings_mm": [round(place / MM, 9) for place in bearings],
            "balance.planes_mm": [round(plane["place_mm"], 9) for plane in corrections],
            "balance.correction_radius_mm": corrections[0]["radius_mm"],
        }
        return {
            "model": self.model,
            "masses_from": "case" if case.balls.chamber_masses_kg else "weighing_error",
            "chamber_masses_kg": list(self.chamber_masses),
            "rotating_mass_kg": mass,
            "static_g_mm": abs(self.unbalance.static) / (GRAM * MM),
            "static_angle_deg": angle(self.unbalance.static),
            "couple_g_mm2": abs(self.unbalance.couple) / (GRAM * MM**2),
            "couple_angle_deg": angle(self.unbalance.couple),
            "bearings": [
                {"place_mm": place / MM, "force_n": abs(part) * speed**2, "angle_deg": angle(part)}
                for place, part in zip(bearings, self.unbalance.in_planes(*bearings), strict=True)
            ],
            "grade_mm_s": grade,
            "iso_grade": next((step for step in GRADES if grade <= step), None),
            "meets_grade": grade <= wanted.grade,
            "allowed_g_mm": allowed / (GRAM * MM),
            "corrections": corrections,
            "filling_tolerance_g": tolerance / GRAM,
            "filling_tolerance_balls": math.floor(tolerance / ball_mass(case, max(case.balls.diameters))),
            "assumed": assumed_in_balance(case, self.model, places),
            "warnings": [*self.warnings, *too_light],
        }

    def blocks(self) -> list[Block]:
        return balance_blocks(self.case, self.summary)

    def figure(self) -> "Figure":
        """Each chamber's mass against the tolerance, and the directions of unbalance and corrections."""
        from experiments.design.plots import balance_figure

        return balance_figure(self.summary)

    def _corrections(self) -> list[dict[str, Any]]:
        case, wanted = self.case, self.case.balance
        planes = _places(wanted.planes_mm, case.drum.width_mm / 2)
        radius = (wanted.correction_radius_mm or case.drum.radius_mm) * MM
        return [
            {
                "place_mm": place / MM,
                "radius_mm": radius / MM,
                "mass_g": abs(part) / radius / GRAM,
                "angle_deg": angle(0 - part),
                "weight_angles_deg": wanted.weight_g
                and weight_angles(-part, wanted.weight_g * GRAM * radius),
            }
            for place, part in zip(planes, self.unbalance.in_planes(*planes), strict=True)
        ]


def balance(
    case: CaseSource = None,
    settings: Mapping[str, Any] | None = None,
    *,
    model: str = "equilibrium",
    runs: str | Path | None = None,
    engine: str = "auto",
    progress: Progress = silent,
) -> Balancing:
    """The unbalance of the case's fill, as `clutch-dem balance` gives it.

    Without `balls.chamber_masses_kg`, the fill is the worst that `balance.weighing_error_g` allows. The
    models "equilibrium", "free-surface" and "continuum" take even rings of balls: the first at the spinning
    bed's own porosity, and the other two, which are the same, at 0.42. With
    `model="dem"` the balls are where a torque test leaves them; it is kept in `runs` (runs/design).
    """
    case = load_case(case, settings)
    model = checked_choice("model", model, ("equilibrium", "free_surface", "continuum", "dem"))
    require_chambers(case, "balance", "`clutch-dem run`, whose series holds the force on each wall")
    if model != "dem" and (found := departures(case)):
        raise InputError(f"the even rings of balance need flat radial vanes, but {found[0]}: use --model dem")
    check_clutch(case)
    masses = case.balls.chamber_masses_kg or _worst_fill(case)
    offsets = _offsets(case, model)
    if model != "dem":
        parts = np.exp(1j * _chamber_angles(case)) * chamber_moments(case, np.array(masses), model)
        static, couple = Unbalance.of(parts, offsets)
        floor = NOISE * np.abs(parts).sum()
        cleaned = Unbalance(static if abs(static) > floor else 0j, couple if abs(couple) > floor else 0j)
        return Balancing(case, model, masses, cleaned, ())
    require_all_chambers(case, "an unbalance is the difference between them")
    filled = case.changed({"balls.chamber_masses_kg": masses})
    (outcome,) = Simulations(runs, engine, progress=progress).torque_tests([filled])
    result = outcome.result()
    (x, y, z), mass = result.state.position.T, result.system.mass
    masses = tuple(np.bincount(result.system.chamber, mass, len(masses)).tolist())
    return Balancing(case, model, masses, Unbalance.of(mass * (x + 1j * y), z), unsteady_warnings([outcome]))


def chamber_moments(case: Case, masses: np.ndarray, model: str = "continuum") -> np.ndarray:
    """Mass x radius of the centre, in kg m, of each of `masses` lying evenly between two vanes.

    The arc at radius a spans 2 h = 2 pi/vanes - 2 asin(t/2a), and its first moment is 2 a^2 sin h.
    """
    radii = np.linspace(case.drum.radius_mm * MM, innermost_radius(case), RINGS)
    half_vane = case.rotor.vane_thickness_mm * MM / 2
    arcs = 2 * radii**2 * np.sin(math.pi / case.rotor.vanes - np.arcsin(np.minimum(half_vane / radii, 1)))
    moments = np.concatenate([[0.0], np.cumsum((arcs[1:] + arcs[:-1]) / 2)]) * (radii[0] - radii[1])
    areas = np.array([chamber_area(case, radius) for radius in radii])
    solid = 1 - bed_porosity(case, model)
    filled = masses / (solid * case.material.density_kg_m3 * case.drum.width_mm * MM)
    return masses * np.interp(filled, areas[1:], moments[1:] / areas[1:])


def filling_tolerance(case: Case, allowed: float, model: str = "continuum") -> float:
    """The kg by which every chamber may be out, either way, within `allowed` kg m of static unbalance."""
    mass = case.balls.mass_kg / case.rotor.vanes
    lighter, heavier = chamber_moments(case, mass * np.array([0.99, 1.01]), model)
    worst = abs(_worst_signs(case) @ np.exp(1j * _chamber_angles(case)))
    return float(allowed / (worst * (heavier - lighter) / (0.02 * mass)))


def _worst_signs(case: Case) -> np.ndarray:
    """One side heavy and the other light."""
    return np.where(np.arange(case.rotor.vanes) < case.rotor.vanes / 2, 1.0, -1.0)


def _worst_fill(case: Case) -> tuple[float, ...]:
    mass, error = case.chamber_masses[0], case.balance.weighing_error_g
    if error * GRAM >= mass:
        raise InputError(
            f"balance.weighing_error_g = {error:g} is more than a chamber's {mass / GRAM:.4g} g: lower it"
        )
    return tuple((mass + error * GRAM * _worst_signs(case)).tolist())


def _chamber_angles(case: Case) -> np.ndarray:
    return 2 * math.pi * (np.arange(case.rotor.vanes) + 0.5) / case.rotor.vanes


def _offsets(case: Case, model: str) -> np.ndarray:
    if (offsets := case.balance.chamber_offsets_mm) is None:
        return np.zeros(case.rotor.vanes)
    if model == "dem":
        raise InputError("DEM finds where the balls lie by itself: leave balance.chamber_offsets_mm out")
    if len(offsets) != case.rotor.vanes or max(map(abs, offsets)) >= case.drum.width_mm / 2:
        raise InputError(
            f"balance.chamber_offsets_mm = {list(offsets)}: give one for each of the {case.rotor.vanes} "
            f"chambers, under {case.drum.width_mm / 2:g} mm either way"
        )
    return np.array(offsets) * MM


def _places(given: tuple[float, float] | None, usual: float) -> tuple[float, float]:
    first, second = given or (-usual, usual)
    return first * MM, second * MM
