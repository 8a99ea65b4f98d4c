"""Regenerate the tables and figures of docs/oil-study.md from the study, running whatever it lacks.

python scripts/update_oil_page.py runs/validation
"""

import argparse
from pathlib import Path

from experiments.studies.validation.oil_study import validate_in_oil
from validation.report.markdown import refresh_page
from validation.report.oil_section import in_oil

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("study", type=Path, help="the --out of `clutch-dem validate --oil`")
    evidence = validate_in_oil(out=parser.parse_args().study).evidence
    refresh_page(Path(__file__).parents[1] / "docs" / "oil-study.md", [in_oil(evidence)])
