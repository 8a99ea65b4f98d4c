import re

import pytest

from dem.errors import InputError
from tests.validation.findings.made_up_evidence import made_up_evidence
from validation.findings.evidence import Overlay
from validation.measured.tables import Measurements
from validation.report.contents import report_sections
from validation.report.markdown import refresh_page
from validation.report.page import html_page
from validation.report.your_data import your_data

ROWS = [
    {"diameter_mm": 6.0, "mass_kg": 3.032, "speed_rpm": 416.0, "torque_nm": 5.0},
    {"diameter_mm": 5.0, "mass_kg": 3.032, "speed_rpm": 832.0, "torque_nm": 20.0},
]
TORQUES = Overlay(
    Measurements("<script>&.csv", "torque", ROWS, [2, 3], ["<i>note"]), [{"paper": 6.0}, {"paper": 24.0}]
)


@pytest.fixture(scope="module")
def sections():
    return report_sections(made_up_evidence(overlays=[TORQUES]))


@pytest.fixture(scope="module")
def page(sections):
    return html_page("Report", sections)


def test_the_page_needs_no_other_file(page):
    links = re.findall(r'(?:src|href)="(.{1,10})', page)
    assert links.count("data:image") == 9
    assert all(link.startswith(("#", "data:")) for link in links)


def test_a_users_text_stays_text(page):
    assert "&lt;script&gt;&amp;.csv" in page
    assert "<script" not in page
    assert "<i>" not in page


def test_a_missed_benchmark_is_shown_as_missed(page):
    assert re.search(r'a rebound.*class="bad">missed', page)


def test_a_users_row_is_set_beside_dem_only_where_dem_was_run():
    evidence = made_up_evidence()
    *_, errors, rows = your_data(evidence, TORQUES).blocks
    assert [row[4] for row in rows.rows] == [f"{evidence.measured_case.total.mean / 4:.4g}", ""]
    assert errors.rows[1] == ["Published model", "2", "+20.0%", "20.0%"]


def test_a_markdown_page_keeps_its_prose_and_gets_fresh_blocks(sections, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "Above\n<!-- study: rows -->\nstale\n<!-- end -->\nMid\n<!-- study: speed -->\n<!-- end -->\n"
    )
    refresh_page(page, sections)
    first = page.read_text(encoding="utf-8")
    assert re.fullmatch(r"Above\n.*\| Ball, mm \|.*\nMid\n.*images/validation-speed.png.*", first, re.DOTALL)
    assert "stale" not in first
    assert (tmp_path / "images" / "validation-speed.png").exists()
    refresh_page(page, sections)
    assert page.read_text(encoding="utf-8") == first


def test_a_markdown_page_cannot_ask_for_an_unknown_block(sections, tmp_path):
    (tmp_path / "page.md").write_text("<!-- study: nothing -->\n<!-- end -->")
    with pytest.raises(InputError, match="asks for nothing"):
        refresh_page(tmp_path / "page.md", sections)
