"""From a motor's nameplate and a duty to the balls in each chamber."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from scipy.optimize import brentq

from dem.errors import InputError
from experiments.batch.task import Outcome
from experiments.case import Case, CaseSource, load_case
from experiments.case.choices import checked_choice
from experiments.case.writing import case_text
from experiments.design.assumptions import assumed_in_size
from experiments.design.drum import drum_summary, with_proposed_drum
from experiments.design.printout import size_blocks
from experiments.design.run_up import RunUp
from experiments.design.simulations import Simulations
from experiments.design.startup import ball_start, checked_train, start_warnings
from experiments.design.torque_map import ClutchMap
from experiments.display import Block, Displayed
from experiments.machine.fit import (
    MOST_MISSING,
    ball_counts,
    ball_mass,
    chamber_capacity,
    check_clutch,
    missing_share,
)
from experiments.machine.motor import belt_ratio, rated_torque
from experiments.machine.shape_checks import require_chambers
from experiments.models.continuum import TORQUE_MODELS, Estimate, TorqueModel
from experiments.models.continuum import model as continuum
from experiments.results.folder import check_writable, make_folder
from experiments.results.plotting import Plotted
from experiments.results.storage import replacing
from experiments.running.progress import Progress, silent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

CASE_FILE = "sized.toml"
MOST_TRIALS = 4
CLOSE_ENOUGH = 0.03
"""Of the wanted torque: about what two random fills of one mass differ by."""
WIDE_INTERVAL = 0.1
LARGEST_STEP = 1.5
"""In mass, between trials: a thin bed's torque grows far faster than its mass."""


@dataclass(frozen=True, eq=False)
class Sized(Displayed, Plotted):
    case: Case  # with the fill that was found
    model: str
    torque_map: ClutchMap
    start: RunUp
    trials: tuple[Outcome, ...]  # of `verify`, in order
    warnings: tuple[str, ...]
    drum_proposed: bool = False

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What `--json` prints. `balls_per_chamber` is a list for a mix of diameters."""
        case, start = self.case, self.start.summary
        counts = ball_counts(case, case.chamber_masses[0])
        return {
            "model": self.model,
            "belt_ratio": belt_ratio(case),
            "rated_torque_nm": rated_torque(case),
            "required_torque_nm": required_torque(case),
            "torque_nm": self.torque_map.torque(case.drive.speed, (1 - case.drive.slip) * case.drive.speed),
            "proposed_drum": drum_summary(case) if self.drum_proposed else None,
            "mass_kg": case.balls.mass_kg,
            "mass_per_chamber_kg": case.chamber_masses[0],
            "balls": sum(counts) * case.rotor.vanes,
            "balls_per_chamber": counts[0] if len(counts) == 1 else counts,
            **{
                key: start[key] for key in ("started", "slip_time_s", "temperature_rise_k", "starts_per_hour")
            },
            "why_no_starts": start["why_no_starts"],
            "verified": any(map(_is_close, self.trials)),
            "trials": [
                {
                    "mass_kg": trial.case.balls.mass_kg,
                    "torque_nm": _torque(trial),
                    "torque_ci95_nm": trial.summary["torque_ci95_nm"]["total"],
                    "folder": str(trial.folder),
                }
                for trial in self.trials
            ],
            "assumed": assumed_in_size(case, self.model),
            "warnings": list(self.warnings),
        }

    def blocks(self) -> list[Block]:
        return size_blocks(self.case, self.summary)

    def figure(self) -> "Figure":
        """Torque against fill by the continuum model, with the required torque and any DEM trials."""
        from experiments.design.plots import size_figure

        case, name = self.case, cast(TorqueModel, "equilibrium" if self.model == "dem" else self.model)
        masses = np.linspace(0.05, 1, 25) * min(1.6 * case.balls.mass_kg, _heaviest(case))
        estimates = (continuum(case, {"balls.mass_kg": mass}, fill_from="mass") for mass in masses.tolist())
        return size_figure(self.summary, name, masses, [each.torque(name).total for each in estimates])

    def save(self, out: str | Path, *, overwrite: bool = False) -> Path:
        """Write the sized case as the TOML file `out`, or as sized.toml if that is a folder."""
        path = case_file(out, overwrite=overwrite)
        make_folder(path.parent, "size")
        title = f"Sized by clutch-dem ({self.model}) to carry {required_torque(self.case):.4g} N m."
        with replacing(path) as temporary:
            temporary.write_text(case_text(self.case, title), encoding="utf-8")
        return path


def size(
    case: CaseSource = None,
    settings: Mapping[str, Any] | None = None,
    *,
    model: str = "equilibrium",
    propose_drum: bool = False,
    verify: bool = False,
    runs: str | Path | None = None,
    engine: str = "auto",
    progress: Progress = silent,
) -> Sized:
    """The fill that carries the service factor times the motor's torque, as `clutch-dem size` gives it.

    The case's own ball mass is ignored. `verify` refines the mass with up to four torque tests at
    `drive.slip`, which are kept in `runs` (by default runs/design). `propose_drum` first scales the case's
    drum and rotor until the fill takes about 60 % of the chambers, and chooses balls if the case gives none.
    """
    case, name = load_case(case, settings), cast(TorqueModel, checked_choice("model", model, TORQUE_MODELS))
    require_chambers(case, "size", "a sweep of balls.mass_kg")
    checked_train(case)
    if propose_drum:
        case = with_proposed_drum(case, required_torque(case), name)
    check_clutch(_filled(case, 0.0))
    case = _filled(case, _continuum_mass(case, name))
    check_clutch(case)
    trials, warnings = [], []
    if verify:
        trials = _refine(case, Simulations(runs, engine, progress=progress))
        best = min(trials, key=_miss)
        case, clutch = _filled(case, best.case.balls.mass_kg), ClutchMap.from_outcomes([best])
        if not _is_close(best):
            warnings.append(f"the nearest DEM trial misses the required torque by {_miss(best):.0%}")
        if (half_width := best.summary["torque_ci95_nm"]["total"]) is None:
            warnings.append("one chamber gives no interval: raise solver.chambers, or set solver.precision")
        elif (interval := half_width / required_torque(case)) > WIDE_INTERVAL:
            warnings.append(
                f"the chambers disagree, so the torque is only known to {interval:.0%}: use smaller balls"
            )
    else:
        clutch = ClutchMap.from_continuum(case, name)
        if name == "paper":
            warnings.append("the paper's side-wall torque is too large, so this fill is too light")
    start = ball_start(checked_train(case), clutch)
    warnings = [*warnings, *clutch.warnings, *start_warnings(start, clutch)]
    return Sized(case, "dem" if verify else name, clutch, start, tuple(trials), tuple(warnings), propose_drum)


def case_file(out: str | Path, *, overwrite: bool) -> Path:
    """Where `Sized.save` writes. Refuses a file that would be lost."""
    path = Path(out) / CASE_FILE if Path(out).is_dir() else Path(out)
    check_writable(path.parent)
    if path.exists() and not (overwrite and path.is_file()):
        raise InputError(f"{path} already exists: choose another --out, or add --overwrite")
    return path


def required_torque(case: Case) -> float:
    return case.sizing.service_factor * rated_torque(case)


def _filled(case: Case, mass: float) -> Case:
    """With `mass` kg rounded up to whole balls, equal in every chamber. A rare size need not get one."""
    vanes, balls = case.rotor.vanes, [ball_mass(case, diameter) for diameter in case.balls.diameters]
    mix = list(zip(case.balls.shares, balls, strict=True))
    counts = [(share * mass / vanes / ball, ball) for share, ball in mix]
    whole = sum((math.ceil(count - 1e-6) if count > 1 else count) * ball for count, ball in counts)
    firsts = (ball / share for share, ball in mix)  # the fill at which each size gets one ball
    lightest = min(fill for fill in firsts if missing_share(case, fill) <= MOST_MISSING)
    return case.changed({"balls.mass_kg": vanes * max(whole, lightest)})


def _heaviest(case: Case) -> float:
    """The most kg that fit, with room to round up."""
    return case.rotor.vanes * chamber_capacity(case) - _filled(case, 0.0).balls.mass_kg


def _estimate(case: Case, gap_factor: float) -> Estimate:
    return continuum(case, {"packing.gap_factor": gap_factor}, fill_from="gap-factor")


def _continuum_mass(case: Case, name: TorqueModel) -> float:
    wanted, thinnest = required_torque(case), 1 - 1e-12
    fullest = case.rotor.hub_radius_mm / case.drum.radius_mm
    if _estimate(case, fullest).fill.mass > (heaviest := max(_heaviest(case), 1e-6)):
        fullest = brentq(lambda gap: _estimate(case, gap).fill.mass - heaviest, fullest, thinnest)
    if (most := _estimate(case, fullest).torque(name).total) < wanted:
        raise InputError(
            f"motor.power_kw = {case.motor.power_kw:g} at drive.speed_rpm = {case.drive.speed_rpm:g} needs "
            f"{wanted:.4g} N m, but this drum carries {most:.4g} N m when full: raise drum.radius_mm to "
            f"about {case.drum.radius_mm * (1.5 * wanted / most) ** 0.25:.0f}, widen it, "
            "or add --propose-drum"
        )
    gap_factor = brentq(lambda gap: _estimate(case, gap).torque(name).total - wanted, fullest, thinnest)
    return _estimate(case, gap_factor).fill.mass


def _refine(case: Case, simulations: Simulations) -> list[Outcome]:
    trials = simulations.torque_tests([case])
    while not _is_close(trials[-1]) and len(trials) < MOST_TRIALS:
        case = _filled(case, min(_next_mass(trials, required_torque(case)), _heaviest(case)))
        if any(trial.case.balls.mass_kg == case.balls.mass_kg for trial in trials):
            break
        trials += simulations.torque_tests([case])
    return trials


def _next_mass(trials: list[Outcome], wanted: float) -> float:
    """Between the nearest trials on either side; until there are both, in proportion to the torque."""
    points = [(_torque(trial), trial.case.balls.mass_kg) for trial in trials]
    below, above = [p for p in points if p[0] < wanted], [p for p in points if p[0] >= wanted]
    if below and above:
        (low, light), (high, heavy) = max(below), min(above)
        return light + (heavy - light) * (wanted - low) / (high - low)
    torque, mass = points[-1]
    return mass * max(wanted / max(torque, wanted / LARGEST_STEP), 1 / LARGEST_STEP)


def _torque(trial: Outcome) -> float:
    return trial.summary["torque_nm"]["total"]


def _miss(trial: Outcome) -> float:
    return abs(_torque(trial) / required_torque(trial.case) - 1)


def _is_close(trial: Outcome) -> bool:
    return _miss(trial) <= CLOSE_ENOUGH
