import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from tests.validation.findings.made_up_evidence import made_up_evidence
from validation.peer_shapes import PEER_SHAPES
from validation.recorded_drums import RecordedDrums, mean_of
from validation.report.contents import report_sections
from validation.report.drum_sections import drum_sections, shaped_walls
from validation.report.markdown import refresh_page

PAGE = Path(__file__).parents[3] / "docs" / "drums.md"


def test_the_manual_shows_the_record(tmp_path):
    copy = Path(shutil.copy(PAGE, tmp_path))
    refresh_page(copy, drum_sections(RecordedDrums.load()))
    assert copy.read_text(encoding="utf-8") == PAGE.read_text(encoding="utf-8")


def test_an_interval_is_student_s():
    assert mean_of([1.0, 2.0, 3.0]).ci95 == pytest.approx(4.303 / 3**0.5, rel=1e-3)


def test_a_gap_that_did_nothing_would_be_shown_as_missed():
    sealed = RecordedDrums.load().torques["no tip gap"]
    *_, table = shaped_walls({"tip gap": sealed, "ribbed mill": PEER_SHAPES["ribbed mill"].torques}).blocks
    assert [row[-1] for row in table.rows] == ["missed", "met"]


def test_the_full_report_holds_the_recorded_sections():
    titles = {section.title for section in report_sections(replace(made_up_evidence(), scope="full"))}
    assert {"A measured flow", "Shaped walls in another solver"} <= titles
