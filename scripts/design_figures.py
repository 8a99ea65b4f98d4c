"""Regenerate the figures and print the numbers of docs/design.md and docs/startup.md.

python scripts/design_figures.py [--runs DIR] [--jobs N]

It takes about three core-minutes; finished DEM runs in DIR are reused.
"""

import argparse
import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from experiments.batch.cases import run_cases
from experiments.case import load_case
from experiments.case.schema import RPM
from experiments.design.balance import balance
from experiments.design.size import size
from experiments.design.startup import Startup, startup
from experiments.machine.bodies import fill_inertia
from experiments.machine.drive_train import DriveTrain
from experiments.machine.heat import heat_capacities, heat_taken
from experiments.machine.wall_groups import wall_groups
from experiments.results.result import Result
from validation.figures import new_figure, save_figure
from validation.published_starts import MEASURED_STARTS

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES, IMAGES = ROOT / "examples", ROOT / "docs" / "images"
NO_FRAMES = {"output.frames_per_revolution": 0}
PUMP_DISPLACEMENT = 25e-6
"""In m3 a revolution (assumed)."""
KIRAC_WINDOW = 0.3
"""In s: how long he says a start lasts."""


def show(title: str, values: Any) -> None:
    rounded = json.loads(json.dumps(values), parse_float=lambda text: float(f"{float(text):.4g}"))
    print(f"{title}: {json.dumps(rounded)}\n")


def fan_drive(runs: Path, jobs: int | None) -> None:
    file = EXAMPLES / "fan-drive.toml"
    show("size", size(file).summary)
    show("size --verify", size(file, verify=True, runs=runs).summary)
    # Not the fill just found: the page's commands read the file's rounded mass, which packs another way.
    drive = load_case(file)
    start = startup(drive, model="dem", runs=runs, jobs=jobs)
    show("startup --model dem", start.summary)
    start.plot(IMAGES / "startup.png")
    for model in ("equilibrium", "dem"):
        show(f"balance --model {model}", balance(drive, model=model, runs=runs).summary)
    grades = [
        balance(drive, {"solver.seed": seed}, model="dem", runs=runs).summary["grade_mm_s"]
        for seed in range(1, 6)
    ]
    show("balance --model dem, mm/s for seeds 1 to 5", grades)
    (jam,) = run_cases([("jam", drive.changed(NO_FRAMES))], runs, jobs=jobs)
    show("transient jam", jam.checked())
    for share in (0.0, 0.25, 0.5, 1.0):
        case = drive.changed({"thermal.ball_share": share})
        fill, drum, _ = heat_taken(case, start.torque_map.heat_shares) / heat_capacities(case)
        show(f"heating at ball_share {share}, K/kJ", {"fill": 1e3 * fill, "drum": 1e3 * drum})


def short_start(runs: Path, jobs: int | None) -> None:
    case = load_case(EXAMPLES / "short-start.toml", NO_FRAMES)
    unloaded = case.changed({"motor.kind": "constant_speed", "load.torque_nm": 0, "load.inertia_kg_m2": 0.3})
    seeds = [case.changed({"solver.seed": seed}) for seed in (1, 2, 3)]
    free, *full = run_cases([("start", each) for each in (unloaded, *seeds)], runs, jobs=jobs)
    for outcome in full:
        show(f"transient start, seed {outcome.case.solver.seed}", outcome.checked())
    quick = {
        model: startup(case, model=model, runs=runs, jobs=jobs)
        for model in ("dem", "equilibrium", "free_surface")
    }
    for model, start in quick.items():
        show(f"startup --model {model}", [start.torque_map.summary, start.summary["couplings"]["ball"]])
    plot_agreement(full[0].result(), quick)
    heats = {
        "J w^2/2": DriveTrain.of(unloaded).output_inertia * case.drive.speed**2 / 2,
        "startup": startup(unloaded).summary["couplings"]["ball"]["energy_j"]["heat"],
        "transient start": free.checked()["drive_energy_j"],
    }
    show("unloaded at constant speed", heats)


def plot_agreement(full: Result, quick: dict[str, Startup]) -> None:
    series, rows = full.series, full.series["phase"] == full.phases.index("starting")
    time = np.cumsum(series.durations[rows])
    figure, (speeds, torques) = new_figure(1, 2, size=(9.0, 3.6))
    speeds.plot(time, series["drum_speed"][rows] / RPM, label="every ball simulated")
    speeds.plot(time, series["rotor_speed"][rows] / RPM, color=speeds.lines[0].get_color())
    torques.plot(
        time,
        series["wall_torque"][rows][..., wall_groups(full.wall_names)["total"]].sum(axis=(1, 2)),
        linewidth=0.8,
    )
    for model, label, style in (("dem", "DEM torque map", "--"), ("free_surface", "free-surface model", ":")):
        columns = quick[model].starts["ball"].series(np.concatenate([[0.0], time]))
        (line,) = speeds.plot(columns["time_s"], columns["drum_speed_rpm"], style, label=label)
        speeds.plot(columns["time_s"], columns["rotor_speed_rpm"], style, color=line.get_color())
        torques.plot(columns["time_s"], columns["torque_nm"], style)
    speeds.set(xlabel="Time (s)", ylabel="Rotor and drum speed (rpm)")
    torques.set(xlabel="Time (s)", ylabel="Torque on the drum (N m)")
    speeds.legend()
    save_figure(figure, IMAGES / "start-agreement.png")


def gear_pump() -> None:
    case = load_case(EXAMPLES / "gear-pump.toml")
    train = DriveTrain.of(case)
    show("inertias", {"input": train.input_inertia + fill_inertia(case), "output": train.output_inertia})
    for measured in MEASURED_STARTS:
        torque = measured.pressure * PUMP_DISPLACEMENT / (2 * math.pi)
        found = compared(startup(case, {"load.torque_nm": torque}))
        show(f"{measured.pressure / 1e5:g} bar, measured saving {measured.saving:.1%}", found)
    for inertia in (0.0, 0.25):
        show(f"6 bar, load inertia {inertia}", compared(startup(case, {"load.inertia_kg_m2": inertia})))


def compared(start: Startup) -> dict[str, Any]:
    """Shoe clutch against rigid coupling, each with the saving."""
    pair = start.starts["shoe"], start.starts["rigid"]
    measures = {
        "power in the window": [run.motion(KIRAC_WINDOW).drawn / KIRAC_WINDOW for run in pair],
        "power over each start": [run.summary["mean_power_w"] for run in pair],
        "energy": [run.summary["energy_j"]["drawn"] for run in pair],
        "time": [run.duration for run in pair],
    }
    return {name: [shoe, rigid, 1 - shoe / rigid] for name, (shoe, rigid) in measures.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=Path, default=Path("runs/design"))
    parser.add_argument("--jobs", type=int)
    options = parser.parse_args()
    IMAGES.mkdir(parents=True, exist_ok=True)
    gear_pump()
    short_start(options.runs, options.jobs)
    fan_drive(options.runs, options.jobs)


if __name__ == "__main__":
    main()
