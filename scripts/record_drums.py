"""Record our runs of the measured drum and of LAMMPS's shapes, and redraw docs/drums.md.

clutch-dem run examples/measured-drum.toml --out runs/measured-drum
python scripts/record_drums.py --drum runs/measured-drum --shapes runs/shapes --report drums.html

Whatever is not named keeps its record.
"""

import argparse
from dataclasses import replace
from pathlib import Path

from dem.errors import InputError
from experiments.results.result import load_result
from experiments.studies.validation.drums import predicted_flow, shape_torques
from validation.peer_shapes import PEER_SHAPES
from validation.recorded_drums import RecordedDrums
from validation.report.drum_sections import drum_sections
from validation.report.markdown import refresh_page
from validation.report.page import html_page

PAGE = Path(__file__).parents[1] / "docs" / "drums.md"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--drum", type=Path, help="a finished run of examples/measured-drum.toml")
    parser.add_argument("--shapes", type=Path, help="a folder to run the shapes in; its runs are reused")
    parser.add_argument("--report", type=Path, help="also write these sections alone, as an HTML file")
    parser.add_argument("--jobs", type=int, help="runs at a time")
    options, recorded = parser.parse_args(), RecordedDrums.load()
    try:
        if options.drum:
            recorded = replace(recorded, prediction=predicted_flow(load_result(options.drum)))
        if options.shapes:
            torques = {name: shape_torques(name, options.shapes, options.jobs) for name in PEER_SHAPES}
            recorded = replace(recorded, torques=torques)
        recorded.save()
        sections = drum_sections(recorded)
        refresh_page(PAGE, sections)
    except InputError as error:
        parser.error(str(error))
    if options.report:
        options.report.write_text(html_page("Drums and shaped walls", sections), encoding="utf-8")


if __name__ == "__main__":
    main()
