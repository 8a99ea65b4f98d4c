import pandas as pd
import pytest

from dem.errors import InputError
from experiments.case import Case
from experiments.studies.validation.overlays import read_overlays
from tests.validation.findings.made_up_evidence import made_up_evidence
from validation.findings.summary import summarise
from validation.report.your_data import your_data

HEADED = pd.DataFrame({"Run": ["1", "Mean"], "Torque (Nm)": [20.0, 19.0], "RPM": [800, 790]})
CURVE, RINGS = pd.DataFrame([[500, 5.5]]), pd.DataFrame([[0.7, 0.44]])


@pytest.mark.parametrize("columns", ["speed_rpm,torque_nm", [["speed_rpm", "torque_nm"]]])
def test_one_list_of_columns_is_for_the_tables_without_a_header(columns):
    headed, curve = read_overlays([HEADED, CURVE], columns, Case(), {"balls.mass_kg": 2})
    assert [list(each.table.rows[0].values()) for each in (headed, curve)] == [
        [6, 2, 800, 20],
        [6, 2, 500, 5.5],
    ]


def test_each_table_may_have_its_own_columns_and_its_notes_reach_the_findings():
    columns = [[""], "speed_rpm,torque_nm", "gap_factor,porosity"]
    evidence = made_up_evidence(overlays=read_overlays([HEADED, CURVE, RINGS], columns, Case(), {}))
    tables = summarise(evidence)["tables"]
    assert [table["kind"] for table in tables] == ["torque", "torque", "porosity"]
    assert "row 2 (Mean)" in tables[0]["notes"][0]
    assert "row 2 (Mean)" in str(your_data(evidence, evidence.overlays[0]))


def test_the_published_clutch_cannot_be_set():
    with pytest.raises(InputError, match="only what a table lacks"):
        read_overlays([HEADED], None, Case(), {"drum.radius_mm": 80})
