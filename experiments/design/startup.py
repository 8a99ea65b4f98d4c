"""A drive's start with the ball clutch, beside four other couplings."""

import csv
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from dem.errors import InputError
from dem.system import Floats
from experiments.case import Case, CaseSource, load_case
from experiments.case.choices import checked_choice
from experiments.design.assumptions import assumed_in_startup
from experiments.design.judder import judder, judder_warnings
from experiments.design.printout import startup_blocks
from experiments.design.run_up import RunUp
from experiments.design.simulations import Simulations
from experiments.design.torque_map import ClutchMap
from experiments.display import Block, Displayed
from experiments.machine.couplings import rival_laws, rubbing
from experiments.machine.drive_train import DriveTrain
from experiments.machine.fit import check_clutch
from experiments.machine.heat import heat_taken, wear_per_joule
from experiments.machine.motor import belt_ratio, rated_torque
from experiments.machine.shape_checks import require_chambers
from experiments.models.continuum import TORQUE_MODELS, TorqueModel
from experiments.results.folder import check_writable, make_folder
from experiments.results.plotting import Plotted, save_plot
from experiments.results.storage import replacing, write_json
from experiments.running.progress import Progress, silent

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUMMARY, TABLE, PLOT = "startup.json", "startup.csv", "startup.png"
SAMPLES = 600
USUAL_LONGEST_SLIP = 20.0
"""In s (Kıraç 1988)."""
ALL_TO_THE_DRUM, NO_HEAT = np.array([0.0, 1.0, 0.0]), np.zeros(3)


@dataclass(frozen=True, eq=False)
class Startup(Displayed, Plotted):
    case: Case
    model: str
    torque_map: ClutchMap
    starts: dict[str, RunUp]  # "ball" first

    @cached_property
    def summary(self) -> dict[str, Any]:
        """What `--json` prints."""
        case, clutch, ball = self.case, self.torque_map, self.starts["ball"]
        ringing = judder(ball, clutch)
        return {
            "model": self.model,
            "belt_ratio": belt_ratio(case),
            "rated_torque_nm": rated_torque(case),
            "rated_current_a": ball.train.motor and ball.train.motor.rated_current,
            "clutch_torque_nm": clutch.torque(case.drive.speed, 0.0),
            "torque_map": clutch.summary,
            "wear_mm3_per_start": _wear(ball, clutch),
            "judder": ringing,
            "couplings": {name: start.summary for name, start in self.starts.items()},
            "assumed": assumed_in_startup(case, self.model),
            "warnings": [*clutch.warnings, *start_warnings(ball, clutch), *judder_warnings(ringing)],
        }

    @cached_property
    def series(self) -> dict[str, dict[str, Floats]]:
        """Each coupling's columns, on one time axis that is finer where the motor runs up."""
        started = [start.duration for start in self.starts.values() if start.summary["started"]]
        limit = self.case.transient.max_time_s
        time = min(1.15 * max(started, default=limit), limit) * np.linspace(0, 1, SAMPLES) ** 1.5
        return {name: start.series(time) for name, start in self.starts.items()}

    def blocks(self) -> list[Block]:
        return startup_blocks(self.case, self.summary)

    def figure(self) -> "Figure":
        """Speed, torque, current, energy, heat and temperature against time, for every coupling."""
        from experiments.design.plots import startup_figure

        return startup_figure(self.series)

    def save(self, out: str | Path | None = None, *, overwrite: bool = False) -> Path:
        """Write the summary, the series and their plot to `out`, or to a new folder under runs/."""
        folder = None if out is None else Path(out)
        check_out(folder, overwrite=overwrite)
        folder = make_folder(folder, "startup")
        write_json(folder / SUMMARY, "start-up", {"case": self.case.model_dump(mode="json"), **self.summary})
        with replacing(folder / TABLE) as temporary, temporary.open("w", newline="") as file:
            table = csv.writer(file)
            table.writerow(["coupling", *self.series["ball"]])
            for name, columns in self.series.items():
                for row in zip(*columns.values(), strict=True):
                    table.writerow([name, *("" if np.isnan(value) else f"{value:.7g}" for value in row)])
        save_plot(self.figure(), folder / PLOT)
        return folder


def startup(
    case: CaseSource = None,
    settings: Mapping[str, Any] | None = None,
    *,
    model: str = "equilibrium",
    runs: str | Path | None = None,
    engine: str = "auto",
    jobs: int | None = None,
    progress: Progress = silent,
) -> Startup:
    """Start the drive with each coupling, as `clutch-dem startup` does. `save` writes the files.

    The ball clutch's torque is from `model`: "equilibrium", "free_surface", "paper", or "dem", which measures
    the map of `[torque_map]` and keeps its runs in `runs` (by default runs/design) for the next call.
    """
    case, model = load_case(case, settings), checked_choice("model", model, (*TORQUE_MODELS, "dem"))
    require_chambers(case, "startup", "`clutch-dem transient start`")
    train = checked_train(case)
    check_clutch(case)
    rival_laws(case, 1.0)  # Bad input is refused before any simulation.
    if model == "dem":
        clutch = ClutchMap.from_dem(case, Simulations(runs, engine, jobs, progress))
    else:
        clutch = ClutchMap.from_continuum(case, cast(TorqueModel, model))
    rivals = rival_laws(case, clutch.torque(case.drive.speed, 0.0))
    starts = {
        name: RunUp(train, law, NO_HEAT if name == "rigid" else ALL_TO_THE_DRUM, locks=name != "fluid")
        for name, law in rivals.items()
    }
    return Startup(case, model, clutch, {"ball": ball_start(train, clutch), **starts})


def checked_train(case: Case) -> DriveTrain:
    if not case.contact.friction_on_walls:
        raise InputError("with no wall friction the clutch carries nothing: raise contact.wall_friction")
    return DriveTrain.of(case)


def check_out(folder: Path | None, *, overwrite: bool) -> None:
    if folder is None:
        return
    check_writable(folder)
    if not overwrite and any((folder / name).exists() for name in (SUMMARY, TABLE, PLOT)):
        raise InputError(f"{folder} already holds a start-up: choose another --out, or add --overwrite")


def ball_start(train: DriveTrain, clutch: ClutchMap) -> RunUp:
    def holding(time: float, rotor: float, drum: float) -> float:
        return clutch.holding_torque(rotor)

    law = rubbing(train.case, lambda time, rotor, drum: clutch.torque(rotor, drum), holding)
    return RunUp(train, law, heat_taken(train.case, clutch.heat_shares))


def _wear(start: RunUp, clutch: ClutchMap) -> dict[str, float]:
    """In mm3, with the friction at the slip at which half of the heat has been made."""
    case, heat = start.train.case, start.summary["energy_j"]["heat"]
    motion = start.motion(np.linspace(0, start.duration, SAMPLES))
    slip = np.interp(heat / 2, motion.heat, motion.rotor - motion.drum) / case.drive.speed
    return {
        wall: float(share * (wear_per_joule(case, wall, slip) * heat))
        for wall, share in clutch.sliding_shares.items()
    }


def start_warnings(start: RunUp, clutch: ClutchMap) -> list[str]:
    case, motor, summary, warnings = start.train.case, start.train.motor, start.summary, []
    if not summary["started"]:
        warnings.append(
            f"the ball clutch has not started the load after transient.max_time_s = {start.duration:g}: "
            f"the rotor turns at {summary['rotor_speed_rpm']:.0f} rpm and the drum at "
            f"{summary['drum_speed_rpm']:.0f} rpm; check the fill, the motor and the load"
        )
    elif summary["slip_time_s"] > USUAL_LONGEST_SLIP:
        warnings.append(
            f"the clutch slips for {summary['slip_time_s']:.3g} s, longer than the usual 10 to 20 s: "
            "check the motor's overload relay, or use more balls"
        )
    if (rise := max(summary["temperature_rise_k"].values())) > case.thermal.allowed_rise_k:
        warnings.append(
            f"one start heats the clutch by {rise:.0f} K, past thermal.allowed_rise_k = "
            f"{case.thermal.allowed_rise_k:g}: use a larger clutch"
        )
    if motor and clutch.torque(motor.breakdown_speed, 0.0) > motor.breakdown_torque:
        warnings.append(
            "the clutch drags the motor below its breakdown speed, so it draws nearly its starting current "
            "in a start or a jam: use fewer balls"
        )
    return warnings
