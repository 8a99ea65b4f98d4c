"""Simulate the random clutches behind the `equilibrium` model, and rewrite validation/equilibrium_runs.json.

    python scripts/fit_equilibrium.py runs/equilibrium

It prints the constants that the building set gives, for `Constants` in validation/equilibrium.py, and the
errors of the shipped ones on the held-out set. If those errors lead you to change the model, give HELD_OUT
new seeds. Finished runs are reused, so the script can be interrupted.
"""

import argparse
import json
from dataclasses import asdict
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
from equilibrium.clutches import BUILDING, HELD_OUT, Draw, random_fills

from experiments.batch.cases import run_cases
from experiments.batch.task import Outcome
from experiments.case.schema import MM
from experiments.models.equilibrium import case_bed
from experiments.results.result import Result
from experiments.running.progress import shown_progress
from packing.measures import axis_distance
from validation.equilibrium_runs import FORMAT_VERSION, STORED, WIDE, building_runs, fit_constants
from validation.findings.held_out import held_out_groups

SOURCE = "simulated by clutch-dem's torque test, physics version 1; SI units"


def simulate(draws: tuple[Draw, ...], folder: Path, jobs: int | None) -> list[list[Outcome]]:
    """Each clutch's runs, one for each fill."""
    clutches = [fills for draw in draws for fills in random_fills(draw)]
    with shown_progress() as progress:
        runs = [("run", case) for fills in clutches for case in fills]
        outcomes = iter(run_cases(runs, folder, jobs=jobs, progress=progress))
    return [[next(outcomes) for _ in fills] for fills in clutches]


def clutch_row(fills: list[Outcome]) -> dict[str, Any]:
    case, summaries = fills[0].case, [fill.checked() for fill in fills]
    bed = asdict(case_bed(case, summaries[0]["mass_kg"]))
    return {
        "bed": {name: value for name, value in bed.items() if name not in ("known_porosity", "constants")},
        "speed": case.drive.speed,
        "layers": fmean(summary["mean_layers"] for summary in summaries),
    }


def building_row(fills: list[Outcome]) -> dict[str, Any]:
    shear, inner, sides = np.mean([wall_moments(fill.result()) for fill in fills], axis=0).tolist()
    return {
        **clutch_row(fills),
        "fills": len(fills),
        "porosity": fmean(fill.summary["porosity"] for fill in fills),
        "pressure_moments": [inner, sides],
        "wall_friction": shear / inner,
    }


def wall_moments(result: Result) -> tuple[float, float, float]:
    """About the axis, in N m: of the shear and the pressure on the inner wall, and the pressure on the sides.

    The forces are means over the run's averaging window. The sides' lever is that of the final contacts.
    """
    samples = round(result.summary["averaged_revolutions"] * result.case.solver.samples_per_revolution)
    inner, *sides = result.series["wall_normal_force"][-samples:].mean(axis=0).sum(axis=0)[:3]
    _, walls = result.contacts()
    on_sides = np.abs(walls.normal[:, 2]) > 0.99
    radii = axis_distance(result.state.position[walls.bodies[on_sides, 0]])
    lever = np.average(radii, weights=walls.normal_force[on_sides])
    return result.summary["torque_nm"]["inner"], inner * result.case.drum.radius_mm * MM, sum(sides) * lever


def held_out_row(fills: list[Outcome]) -> dict[str, Any]:
    torques = [[fill.checked()["torque_nm"][wall] for wall in ("inner", "sides")] for fill in fills]
    return {**clutch_row(fills), "torques": torques}


def write(sets: dict[str, list[dict[str, Any]]]) -> None:
    """One clutch a line, to five figures."""

    def line(row: dict[str, Any]) -> str:
        return json.dumps(json.loads(json.dumps(row), parse_float=lambda text: float(f"{float(text):.5g}")))

    head = [f'"format_version": {FORMAT_VERSION}', f'"source": {json.dumps(SOURCE)}']
    lists = [f'"{name}": [\n' + ",\n".join(map(line, rows)) + "\n]" for name, rows in sets.items()]
    STORED.write_text("{\n" + ",\n".join(head + lists) + "\n}\n", encoding="utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, help="where the runs are kept")
    parser.add_argument("--jobs", type=int, help="worker processes; by default one for each CPU")
    parser.add_argument(
        "--building-only", action="store_true", help="leave the held-out set unseen, and empty"
    )
    arguments = parser.parse_args()
    building = simulate(BUILDING, arguments.folder / "building", arguments.jobs)
    tests = [
        held_out_row(fills) | ({"wide_draw": True} if draw.least_width >= WIDE else {})
        for draw in (() if arguments.building_only else HELD_OUT)
        for fills in simulate((draw,), arguments.folder / "held-out", arguments.jobs)
    ]
    write({"building": list(map(building_row, building)), "held_out": tests})
    print(fit_constants(building_runs()))
    for group in held_out_groups():
        print(group)


if __name__ == "__main__":
    main()
