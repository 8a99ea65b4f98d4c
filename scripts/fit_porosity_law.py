"""Pour the rings behind the porosity law, fit it, check it on other rings, and write its table and figures.

    python scripts/fit_porosity_law.py runs/pours

The rings to fit are listed in scripts/porosity_rings.csv, in ball diameters. They are scrambled Sobol points,
thinned where pours are dear and crowded where the porosity swings or the bed may crystallise. A few are
repeated, to show their scatter. Finished pours in the folder are reused, so the script can be interrupted.

The check is fair only once. After changing the fit in the light of it, change CHECK_SEED.
"""

import argparse
import csv
import json
import math
import re
from concurrent.futures import ProcessPoolExecutor
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy.stats import qmc, t

from dem.simulation import Simulation
from experiments.batch.cases import run_cases
from experiments.case import Case, load_case
from experiments.case.schema import MM
from experiments.results.storage import replacing
from experiments.running.job import fill_rig
from experiments.running.progress import shown_progress
from experiments.studies.porosity_curve import porosity_curve
from packing.porosity_fit import WeighedRing
from packing.porosity_law import FORMAT_VERSION, SHIPPED_LAW, SHIPPED_TABLE, shipped_law
from packing.porosity_table import Pour
from packing.porosity_table_fit import Bed, fit_table
from validation.figures import COLOURS, save_figure
from validation.porosity_law_plot import law_against_pours

RINGS = Path(__file__).with_name("porosity_rings.csv")
FIGURE = Path(__file__).parents[1] / "docs" / "images" / "porosity-law.png"
SOURCE = (
    "fitted to this solver's pours of equal balls, with the default rolling friction, restitution and cloud"
)
CHECKS, CHECK_SEED = 24, 1961
CHECK_BALLS, MOST_CHECK_POURS = 9000, 12


def ring_case(pour: Pour, diameter_mm: float, pours: int, seed: int) -> Case:
    return load_case(
        settings={
            "drum.radius_mm": pour.radius * diameter_mm,
            "drum.width_mm": pour.width * diameter_mm,
            "balls.diameter_mm": diameter_mm,
            "contact.friction": pour.friction,
            "packing.gap_factor": 1 - pour.gap / pour.radius,
            "packing.pours": pours,
            "packing.taps": pour.taps,
            "packing.tap_lift_mm": pour.lift * diameter_mm,
            "solver.seed": seed,
            "output.frames_per_revolution": 0,
        }
    )


def poured_bed(folder: Path, row: dict[str, str]) -> Bed:
    """As `pack` pours it, but keeping the bed from before each tap too."""
    pour = Pour._make(json.loads(row[name]) for name in Pour._fields)
    path = folder / f"{'_'.join(row.values())}.npy"
    if not path.exists():
        rig, state = fill_rig("pack", ring_case(pour, 6.0, 1, int(row["seed"])))
        simulation, heights = Simulation(rig.system, state, "numba", threads=1), []
        while (stretch := rig.next_stretch()) is not None:
            if rig.phase == "tap":
                heights.append(simulation.state().position[:, 2].copy())
            rig.record(stretch, simulation.advance(stretch.steps, stretch.controls))
        summary = rig.summarise(simulation.state())
        if not (summary["steady"] and summary["full"]):
            raise SystemExit(f"the ring {row} did not come to rest above the lid")
        tops = np.array([*heights, simulation.state().position[:, 2]]) / (6.0 * MM) + (pour.width + 1) / 2
        with replacing(path) as temporary, temporary.open("wb") as file:
            np.save(file, np.sort(tops))
    return Bed(pour, np.load(path))


def check_rings(seed: int = CHECK_SEED) -> list[tuple[Pour, float]]:
    """Random rings and their balls' diameters in mm: a Latin hypercube over the logarithm of the whole range.

    Every third, counted by gap, is tapped.
    """
    shares = qmc.LatinHypercube(7, seed=seed).random(CHECKS)
    rings = []
    for number, share in enumerate(sorted(shares.tolist())):
        gap = 1.05 * (12 / 1.05) ** share[0]
        low, high = np.array([(max(5, gap), 4, 0.02, 1, 0.3, 3), (45, 30, 0.6, 20, 1.2, 10)])
        radius, width, friction, taps, lift, diameter = (low * (high / low) ** share[1:]).round(3).tolist()
        pour = Pour(round(gap, 3), radius, width, friction, round(taps) * (number % 3 == 1), lift)
        rings.append((pour, round(diameter, 1)))
    return rings


def check_pours(pour: Pour) -> int:
    """A small ring scatters more, so it is poured more often."""
    return min(math.ceil(CHECK_BALLS / pour.balls), MOST_CHECK_POURS)


def weigh_checks(folder: Path, jobs: int | None) -> list[tuple[Pour, dict[str, Any]]]:
    """Each check ring, and what `pack` finds of it."""
    rings = check_rings()
    cases = [("pack", ring_case(pour, diameter, check_pours(pour), CHECK_SEED)) for pour, diameter in rings]
    with shown_progress() as progress:
        summaries = [each.checked() for each in run_cases(cases, folder, jobs=jobs, progress=progress)]
    return [(pour, _weighing(summary)) for (pour, _), summary in zip(rings, summaries, strict=True)]


def _weighing(summary: dict[str, Any]) -> dict[str, Any]:
    pours = summary["pours"]
    error = round(summary["porosity_ci95"] / t.ppf(0.975, pours - 1), 5) if pours > 1 else None
    return {"pours": pours, "porosity": round(summary["porosity"], 5), "standard_error": error}


def print_cross_validation(beds: list[Bed], folds: int = 5) -> None:
    """Each bed, before and after its taps, against the fit to the other folds. Repeats share a fold."""
    rings = list(dict.fromkeys(bed.pour for bed in beds))
    rows = []
    for fold in range(folds):
        held_out = set(rings[fold::folds])
        table = fit_table([bed for bed in beds if bed.pour not in held_out])
        for bed in (bed for bed in beds if bed.pour in held_out):
            for pour in {bed.pour.untapped, bed.pour}:
                rows.append((pour.width, abs(table.porosity(pour) - bed.weighed(pour.taps, pour.width))))
    width, error = np.transpose(rows)
    for name, part in {"8 diameters and wider": error[width >= 8], "narrower": error[width < 8]}.items():
        rms, within = np.sqrt(np.mean(part**2)), np.mean(part <= 0.01)
        print(
            f"Drums {name}: {rms:.4f} rms, {within:.0%} of {len(part)} within 0.01, at most {part.max():.3f}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, help="where the pours are kept")
    parser.add_argument("--jobs", type=int, help="worker processes; by default one for each CPU")
    arguments = parser.parse_args()
    (arguments.folder / "beds").mkdir(parents=True, exist_ok=True)
    with RINGS.open(encoding="utf-8") as file, ProcessPoolExecutor(arguments.jobs) as pool:
        beds = list(pool.map(partial(poured_bed, arguments.folder / "beds"), csv.DictReader(file)))
    table = fit_table(beds)

    checks = weigh_checks(arguments.folder / "checks", arguments.jobs)
    errors = np.array([table.porosity(pour) - found["porosity"] for pour, found in checks])
    stored = {
        "format_version": FORMAT_VERSION,
        "law": {
            "rms_error": np.sqrt(np.mean(errors**2)),
            "largest_error": abs(errors).max(),
            "source": SOURCE,
        },
        "table": asdict(table),
        "checks": [pour._asdict() | found for pour, found in checks],
    }
    # One line for each column and each check.
    text = re.sub(
        r"[\[{][^\[\]{}]*[\]}]", lambda inner: " ".join(inner[0].split()), json.dumps(stored, indent=1)
    )
    SHIPPED_TABLE.write_text(text + "\n", encoding="utf-8")

    others = [WeighedRing(**ring) for ring in json.loads(SHIPPED_LAW.read_text(encoding="utf-8"))["pours"]]
    figure = law_against_pours(shipped_law(), others)
    gaps = [pour.gap for pour, _ in checks]
    figure.axes[1].plot(gaps, errors, "s", color=COLOURS[4], markersize=4, label="random rings")
    figure.axes[1].legend(frameon=False)
    save_figure(figure, FIGURE)
    porosity_curve().plot(FIGURE.with_name("porosity-curve.png"))
    print(shipped_law())
    print_cross_validation(beds)


if __name__ == "__main__":
    main()
