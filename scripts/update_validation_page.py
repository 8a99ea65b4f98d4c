"""Regenerate the tables and figures of docs/validation.md from a finished study.

clutch-dem validate --out runs/validation
python scripts/update_validation_page.py runs/validation
"""

import argparse
from pathlib import Path

from dem.errors import InputError
from experiments.studies.validation.validate import load_evidence
from validation.report.contents import report_sections
from validation.report.markdown import refresh_page

PAGE = Path(__file__).parents[1] / "docs" / "validation.md"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("study", type=Path, help="the folder that `clutch-dem validate` wrote")
    try:
        evidence = load_evidence(parser.parse_args().study)
        if evidence.scope != "full" or evidence.overlays:
            raise InputError("the page shows the full study alone: run `validate` without --quick and --data")
        refresh_page(PAGE, report_sections(evidence))
    except InputError as error:
        parser.error(str(error))


if __name__ == "__main__":
    main()
