"""Draw the figure of docs/shapes.md.

clutch-dem sweep examples/studies/vane_sweep.toml --out runs/vane-sweep
clutch-dem sweep examples/studies/tip_gap.toml --out runs/tip-gap
python scripts/draw_shape_study.py runs/vane-sweep runs/tip-gap
"""

import argparse
import csv
from pathlib import Path

from experiments.results.labels import label
from validation.figures import new_figure, save_figure

PICTURE = Path(__file__).parents[1] / "docs" / "images" / "shape-study.png"
KEYS = ("rotor.vane_sweep_deg", "rotor.vane_tip_gap_mm")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("sweeps", type=Path, nargs=2, help="the two finished sweeps")
    figure, panels = new_figure(1, 2, size=(8.0, 3.2))
    for axes, folder, key in zip(panels, parser.parse_args().sweeps, KEYS, strict=True):
        rows = list(csv.DictReader((folder / "summary.csv").read_text(encoding="utf-8-sig").splitlines()))
        columns = (key, "torque_nm.total", "torque_ci95_nm.total")
        axes.errorbar(*([float(row[name]) for row in rows] for name in columns), fmt="o", capsize=3)
        axes.set(xlabel=label(key), ylabel=label("torque_nm.total"), ylim=(0, None))
    save_figure(figure, PICTURE)


if __name__ == "__main__":
    main()
