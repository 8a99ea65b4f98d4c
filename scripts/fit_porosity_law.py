"""Pour the rings behind the porosity law, fit it, and rewrite packing/porosity_law.json and its figure.

    python scripts/fit_porosity_law.py runs/pours

Finished pours in the folder are reused, so the script can be interrupted.
"""

import argparse
import json
from dataclasses import asdict
from pathlib import Path

from experiments.batch.cases import run_cases
from experiments.case import Case, load_case
from experiments.case.schema import MM
from experiments.running.progress import shown_progress
from packing.porosity_fit import WeighedRing, fit_law
from packing.porosity_law import FORMAT_VERSION, SHIPPED_LAW
from validation.figures import save_figure
from validation.porosity_law_plot import law_against_pours

FIGURE = Path(__file__).parents[1] / "docs" / "images" / "porosity-law.png"
SOURCE = (
    "fitted to this solver's untapped pours of equal balls, with the default material, contacts and cloud"
)
GAP_FACTORS = (0.5, 0.6, 0.7, 0.8, 0.85, 0.9)
# Drum radius, drum width and ball diameter in mm, and gap factor.
RINGS = (
    *((90, 80, diameter, gap_factor) for diameter in (8, 6, 4) for gap_factor in GAP_FACTORS),
    *((90, 80, 4, 0.92), (90, 80, 4, 0.94), (90, 80, 6, 0.88), (90, 80, 6, 0.92)),
    *((60, 40, 8, 0.3), (60, 40, 8, 0.6), (60, 40, 6, 0.75), (60, 40, 3, 0.8)),
    *((24, 120, 4, 0.2), (24, 120, 4, 0.6), (150, 50, 8, 0.4), (150, 50, 8, 0.8)),
)


def ring_case(radius: float, width: float, diameter: float, gap_factor: float) -> Case:
    return load_case(
        settings={
            "drum.radius_mm": radius,
            "drum.width_mm": width,
            "balls.diameter_mm": diameter,
            "packing.gap_factor": gap_factor,
            "packing.pours": 1,
            "output.frames_per_revolution": 0,
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, help="where the pours are kept")
    parser.add_argument("--jobs", type=int, help="worker processes; by default one for each CPU")
    arguments = parser.parse_args()
    with shown_progress() as progress:
        cases = [("pack", ring_case(*ring)) for ring in RINGS]
        outcomes = run_cases(cases, arguments.folder, jobs=arguments.jobs, progress=progress)
    pours = []
    for (radius, width, diameter, gap_factor), outcome in zip(RINGS, outcomes, strict=True):
        summary = outcome.checked()
        if not (summary["steady"] and summary["full"]):
            raise SystemExit(f"the pour in {outcome.folder} did not come to rest above the lid")
        lengths = (round(length * MM, 9) for length in (radius, width, diameter))
        pours.append(WeighedRing._make([*lengths, gap_factor, round(summary["porosity"], 5)]))
    law = fit_law(pours, SOURCE)
    stored = {
        "format_version": FORMAT_VERSION,
        "law": asdict(law),
        "pours": [pour._asdict() for pour in pours],
    }
    SHIPPED_LAW.write_text(json.dumps(stored, indent=1) + "\n", encoding="utf-8")
    save_figure(law_against_pours(law, pours), FIGURE)
    print(law)


if __name__ == "__main__":
    main()
