import pytest

from dem.errors import InputError
from validation.measured import tables
from validation.measured.tables import read_measurements

HEADER = "diameter_mm,mass_kg,speed_rpm,torque_nm"
CLEAN = f"{HEADER}\n6,3.032,832,21.5\n4,1.137,1420,17.125\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
TURKISH = (
    "Tablo 1: Deney sonuçları\n\nÇAP (mm);KÜTLE (kg);DEVİR (dev/dak);Moment (Nm)\n"
    + EUROPEAN.partition("\n")[2]
)
ROWS = [
    {"diameter_mm": 6, "mass_kg": 3.032, "speed_rpm": 832, "torque_nm": 21.5},
    {"diameter_mm": 4, "mass_kg": 1.137, "speed_rpm": 1420, "torque_nm": 17.125},
]


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "data.csv").write_bytes(text.encode(encoding))
        return read_measurements(tmp_path / "data.csv")

    return read


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        EUROPEAN,
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "   "),
        CLEAN.replace(",", " , ").replace("\n", "\r\n\r\n"),
        CLEAN.replace("\n", ",,\n") + ",,,,,\n",
        CLEAN.upper(),
        "# " + CLEAN,
        "sep=;\n" + EUROPEAN,
        'Rig 2, the 7" drum; torque_nm against speed\n"unclosed\n\n' + CLEAN,
        CLEAN.replace(HEADER, 'Ball diameter [mm],Mass (kg),Speed (1/min),"Torque\n(N·m)"'),
        CLEAN.replace(HEADER, HEADER + "\nmm,kg,rpm,N m") + "Source: rig log\n",
        CLEAN.replace("\n4,", f"\n{HEADER}\n4,"),
        CLEAN.replace("1420", '"1,420"'),
        EUROPEAN.replace("1420", "1.420"),
        EUROPEAN.replace("1420", "1\u00a0420,0"),
        CLEAN.replace("21.5", "2.15E+01").replace("832", "832 rpm").replace("17.125", "17.125 N.m"),
        f'{HEADER}\n6,"3,032",832,"21,5"\n4,"1,137",1420,"17,125"\n',
        "run,torque_nm,speed_rpm,mass_kg,diameter_mm,remark\na,21.5,832,3.032,6\nb,17.125,1420,1.137,4,oiled\n",
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(read, text):
    assert read(text).rows == ROWS


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1254"])
def test_a_turkish_spreadsheet_reads_in_any_encoding(read, encoding):
    table = read(TURKISH, encoding)
    assert (table.rows, table.lines, table.notes) == (ROWS, [4, 5], [])


def test_the_headings_tell_a_porosity_table(read):
    table = read("Diameter (mm);Gap factor;Porosity\n6;0,8;45,1 %\n8;0;0,400\n")
    assert table.kind == "porosity"
    assert [list(row.values()) for row in table.rows] == [[6, 0.8, pytest.approx(0.451)], [8, 0, 0.4]]


def test_a_mark_that_only_the_range_decides_is_noted(read):
    table = read("diameter_mm;mass_kg;speed_rpm;torque_nm\n6;3,032;832;21\n")
    assert table.rows[0]["mass_kg"] == 3.032
    assert table.notes == ["line 2: mass_kg = '3,032' was read as 3.032"]


def test_skipped_text_is_noted(read):
    assert "line 4" in read(CLEAN + "Source: rig log\n").notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            HEADER.replace(",", ";") + "\n6;3;832;21,500\n",
            "line 2: torque_nm = '21,500' could be 21.5 or 21500",
        ),
        (HEADER.replace(",", ";") + "\n6;3.5;832;2,5\n6;3;832;21,500\n", "could be 21.5 or 21500"),
        (f"{HEADER}\n6,3,032,832,21,5\n", "line 2 has 6 cells under 4 headings: with decimal commas"),
        (f"{HEADER},remark\n6,3,832,21,5\n6,3,900,25,1,oiled\n", "line 3 has 6 cells"),
        (CLEAN.replace("mass_kg", "mass_stone"), "line 1 has no column mass_kg, unless 'mass_stone'"),
        (CLEAN.replace(HEADER, HEADER + ",Torque (Nm)"), "torque_nm twice"),
        (CLEAN.replace(HEADER, HEADER + "\nmm,g,rpm,Nm"), "line 2 gives 'g' as the unit of mass_kg"),
        (CLEAN.replace("3.032", "3032"), "line 2: mass_kg = '3032' should be above 0 and at most 999"),
        (CLEAN.replace("3.032", "3 g"), "'3 g' is not a number"),
        (CLEAN.replace("21.5", "-21.5"), "line 2: torque_nm"),
        (CLEAN.replace("21.5", "nan"), "not a number"),
        (CLEAN.replace("21.5", "21.May"), "not a number"),
        (CLEAN.replace("21.5", "21. mm"), "not a number"),
        (CLEAN.replace("\n4,", "\n,"), "line 3: diameter_mm = ''"),
        (CLEAN + "6\n", "line 4: mass_kg = ''"),
        (HEADER, "no rows"),
        ("6,3.032,832,21.5\n", "no header row"),
        ("", "no header row"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_line(read, text, message):
    with pytest.raises(InputError, match=r"data\.csv") as refusal:
        read(text)
    assert message in str(refusal.value)


def test_a_table_past_the_limit_is_refused(read, monkeypatch):
    monkeypatch.setattr(tables, "MOST_ROWS", 1)
    with pytest.raises(InputError, match="limit of 1 rows"):
        read(CLEAN)


@pytest.mark.parametrize("label", ["#1", "#N/A"])
def test_a_label_that_starts_like_a_comment_keeps_its_row(read, label):
    header, first, second = EUROPEAN.splitlines()
    table = read(f"Test;{header}\n{label};{first}\n# oiled; then run again\n2;{second}\n")
    assert table.rows == ROWS
    assert "line 2 starts with #" in table.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        CLEAN + "#8,3.032,832,20\n# 8,3.032,832,20\n#\n####\n",
        f"test,{HEADER}\na,6,3.032,832,21.5\n# b,8,3.032,832,20\nc,4,1.137,1420,17.125\n".replace(",", " "),
    ],
)
def test_a_row_that_is_commented_out_stays_out(read, text):
    assert read(text).rows == ROWS


@pytest.mark.parametrize("error", ["#N/A", "#DIV/0!", "#YOK", "####"])
def test_a_spreadsheets_error_is_no_comment(read, error):
    with pytest.raises(InputError, match=r"line 3: diameter_mm = .* is not a number"):
        read(CLEAN.replace("\n4,", f"\n{error},"))


def test_a_decimal_comma_cannot_spill_unnoticed_into_an_ignored_column(read):
    with pytest.raises(InputError, match=r"line 2: 3,032 .* semicolons"):
        read(f"{HEADER},note\n6,3,032,832,21\n")
    (note,) = read(f"{HEADER},note\n6,1,137,832,21\n").notes
    assert "line 2" in note and "note = 21" in note and "semicolons" in note


def test_an_ignored_column_of_numbers_raises_no_doubt_beside_decimal_points(read):
    assert read(f"{HEADER},run\n6,3,832,21,1\n6,3.032,832,21.5,2\n").notes == []


def test_a_labelled_row_with_a_gap_is_no_comment(read):
    with pytest.raises(InputError, match="line 2: mass_kg = ''"):
        read(f"Test,{HEADER}\n#1,6,,832,21.5\n#2,6,3.032,832,21.5\n")


@pytest.mark.parametrize("label", ["Total", "TOPLAM:"])
def test_a_row_of_totals_is_no_measurement(read, label):
    header, first, second = CLEAN.splitlines()
    table = read(f"Test,{header}\na,{first}\nb,{second}\n{label},10,4.169,2252,38.625\n")
    assert table.rows == ROWS
    assert "line 4" in table.notes[0]
