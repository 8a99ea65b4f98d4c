# ruff: noqa: RUF001
"""Every table here is made up."""

import io
import math
import random
import zipfile

import openpyxl
import pandas as pd
import pytest

from dem.errors import InputError
from validation.measured.tables import read_each_kind, read_measurements

CASE = {"diameter_mm": 6.0, "mass_kg": 3.0, "speed_rpm": 832.0, "gap_factor": 0.8}
POINTS = [(500, 5.125), (700, 11.25), (1200, 30.5)]
ROWS = [[6, 3, *point] for point in POINTS]
HEADER = "diameter_mm,mass_kg,speed_rpm,torque_nm"
BODY = "6,3,500,5.125\n6,3,700,11.25\n6,3,1200,30.5\n"
CURVE = "500,5.125\n700,11.25\n1200,30.5\n"
XY = "speed_rpm,torque_nm"


@pytest.fixture
def read(tmp_path):
    def read(content, columns=None, encoding="utf-8", **options):
        (tmp_path / "data").write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return read_measurements(tmp_path / "data", columns, CASE, **options)

    return read


def values(table):
    return [list(row.values()) for row in table.rows]


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def edited(raw, old, new):
    """The workbook with its XML changed."""
    source, file = zipfile.ZipFile(io.BytesIO(raw)), io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name in source.namelist():
            archive.writestr(name, source.read(name).replace(old, new))
    return file.getvalue()


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("Diameter,Mass,Speed,Torque\nmm,kg,1/min,N·m", "utf-8"),
        ("d,m,n,M\n\n[mm],[kg],[min⁻¹],[Nm]", "utf-8"),
        ("Diameter (mm),Mass (kg),RPM,Moment M (Nm)", "utf-8"),
        ("Diameter,Mass,Speed,Torque\nUnit: mm,Unit: kg,Unit: rpm,Unit: Nm", "utf-8"),
        ("d / mm,m / kg,n / rpm,M / Nm", "utf-8"),
        ("BallDiameterMm,FillKg,Input speed [r/min],Measured torque N m", "utf-8"),
        ("Kugeldurchmesser in mm,Füllmasse in kg,Drehzahl in U/min,Drehmoment in Nm", "cp1252"),
        ("Diamètre des billes (mm),Masse (kg),Vitesse de rotation (tr/min),Couple (N.m)", "cp1252"),
        ("Diámetro (mm),Masa (kg),Velocidad (rpm),Par (Nm)", "cp1252"),
        ("Średnica (mm),Masa (kg),Prędkość obrotowa (obr/min),Moment (Nm)", "cp1250"),
        ("Диаметр (мм),Масса (кг),Частота вращения (об/мин),Крутящий момент (Н·м)", "cp1251"),
        ("直径(mm),质量(kg),转速（r/min）,扭矩(Nm)", "gbk"),
        ("Diameter,Mass,Kierrosluku,Vääntö\nmm,kg,rpm,Nm", "utf-8"),
    ],
)
def test_usual_headings_are_read(read, header, encoding):
    table = read(f"Torque test\n{header}\n{BODY}\n{header}\n{BODY}", encoding=encoding)
    assert (values(table), table.from_case) == (ROWS * 2, [])


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        ("d (cm),Mass (g),Speed (rad/s),Torque (kNm)", "0.6,3032,100,0.02", [6, 3.032, 3000 / math.pi, 20]),
        ("Dia (in),Weight (lb),Speed (Hz),Torque (lbf·ft)", "0.25,2,10,10", [6.35, 0.907185, 600, 13.55818]),
        ("d,m,n,T\nm,kg,rev/s,mNm", "0.006,3,10,500", [6, 3, 600, 0.5]),
        ("Diameter,Mass,Speed,Torque", "6 mm,3000 g,600 rpm,2 kgf m", [6, 3, 600, 19.6133]),
    ],
)
def test_other_units_are_converted(read, header, row, expected):
    assert values(read(f"{header}\n{row}\n")) == [pytest.approx(expected)]


def test_of_like_columns_the_rotors_measured_one_is_read(read):
    header = "Output speed (rpm),Input speed (rpm),Torque std (Nm),Load (Nm),Time (s)"
    assert values(read(f"{header}\n400,500,0.1,5.5,1\n")) == [[6, 3, 500, 5.5]]


def test_a_further_header_may_change_the_order_and_the_units(read):
    assert values(read(f"{XY}\n500,5.125\nTorque,Speed\nNcm,rpm\n1125,700\n3050,1200\n")) == ROWS


def test_a_lesser_table_above_is_mentioned(read):
    assert "the table on line 1" in read(f"{XY}\n{CURVE}{HEADER}\n{BODY}").notes[0]


def test_what_the_table_lacks_comes_from_a_title_or_from_the_case(read):
    table = read(f"Drum of 180 mm\nBall mass: 2 kg\n{XY}\n500,5.5\n\n2.5 kg\n{XY}\n500,7.5\n")
    assert (values(table), table.from_case) == ([[6, 2, 500, 5.5], [6, 2.5, 500, 7.5]], ["diameter_mm"])
    assert "diameter_mm = 6 from the case" in table.notes[-1]


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        (f"Speed,Torque\n{CURVE}", None, "has no known unit"),
        (f"Speed,Torque\nrpm,V\n{CURVE}", None, "has no known unit"),
        (f"Speed (rpm),Torque (V)\n{CURVE}", None, "no column torque_nm"),
        (f"Mass per chamber (g),{XY}\n500,500,5.5\n", None, "unless 'Mass per chamber"),
        ("Travel,Speed,Torque\nmm,rpm,Nm\n2,500,5.5\n", None, "unless 'Travel' is it"),
        (f"Output speed (rpm),torque_nm\n{CURVE}", None, "no column speed_rpm"),
        (f"gap_factor,{XY}\n0.8,500,5.5\n", None, "needs its mass_kg"),
        (f"{HEADER}\n{BODY}{XY}\n{CURVE}", None, "line 5 starts a table with other columns"),
        (CURVE, None, "--columns"),
        (CURVE, "speed,torque_nm", "'speed' is no column"),
        (CURVE, "speed_rpm,mass_kg", "neither torque_nm nor porosity"),
        (CURVE, HEADER, "no row has numbers"),
        (f"n/a,2.5\n{CURVE}", XY, "line 1: speed_rpm = 'n/a'"),
        (BODY, XY, "4 cells under 2 names"),
        ("2 kg,,b,\nX,Y,X,Y\n500,5.5,500,6.5\n", XY, "only some"),
        ("6 mm, 2 kg,,6 mm, 3 kg,\nX,Y,X,Y\n500,5.5,500,6.5\n", XY, "name holds a comma"),
        (f'{XY}\n"' + "5" * 200_000, None, "longer than the limit"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_is_ambiguous_is_named(read, text, columns, message):
    with pytest.raises(InputError, match=message):
        read(text, columns)


@pytest.mark.parametrize(
    "label",
    [
        "Average",
        "MEAN:",
        "Std. dev.",
        "Max",
        "Mean value",
        "Ortalama",
        "Mittelwert",
        "Écart-type",
        "Σ",
        "95 % CI",
        "平均",
    ],
)
@pytest.mark.parametrize("row", ["{},6,3,900,20,", "4,6,3,900,20,{}", ",,,{},20,", ",6,3,900,20,,{}"])
def test_a_summary_is_left_out_wherever_its_label_stands(read, label, row):
    readings = "".join(f"{number},{line},\n" for number, line in enumerate(BODY.split()))
    table = read(f"Run,{HEADER},Remark\n{readings}{row.format(label)}\n")
    assert values(table) == ROWS
    assert f"line 5 ({label})" in table.notes[0]


@pytest.mark.parametrize(
    "text",
    [
        f"{HEADER},Remark\n6,3,500,5.125,mean of 3 readings\n6,3,700,11.25,total slip\n6,3,1200,30.5,max gap",
        f"{HEADER},Operator\n6,3,500,5.125,Max\n6,3,700,11.25,Ada\n6,3,1200,30.5,Max",
        f"Sample,{HEADER},Held\nSD-1,6,3,500,5.125,5 min\nn2,6,3,700,11.25,\nVar 3,6,3,1200,30.5,9 min",
        f"{HEADER},\n" + BODY.replace("\n", ",mean\n0,0,2,0.1,std\n"),
        f"{HEADER},Statistic\n" + BODY.replace("\n", ",mean\n"),
        f"{HEADER},,,\n6,3,500,5.125,,Average,15.6\n6,3,700,11.25\n6,3,1200,30.5",
    ],
)
def test_a_reading_may_bear_such_a_word(read, text):
    assert values(read(text)) == ROWS


@pytest.mark.parametrize(
    ("rows", "statistic"),
    [
        ("6,3,800,15.63", "mean"),
        (",,,15.625", "mean"),
        ("18,9,2400,46.875", "sum"),
        ("6,3,800,15.6\n0,0,360.6,13.24", "standard deviation"),
        (",,1200,30.5", "largest"),
        ("\n6,3,800,15.625", "mean"),
    ],
)
def test_a_summary_without_a_label_is_known_by_its_numbers(read, rows, statistic):
    table = read(f"{HEADER}\n{BODY}{rows}\n")
    assert values(table) == ROWS and f"the {statistic} of rows above" in table.notes[0]


def test_each_fills_own_mean_is_found(read):
    block = f"{BODY}6,3,800,15.625\n"
    assert len(read(f"{HEADER}\n{block}{block.replace('6,3,', '6,2,')}").rows) == 6


def test_true_readings_are_not_taken_for_summaries(read):
    draw = random.Random(1)
    for _ in range(60):
        speeds = draw.choice([[800], [500, 700, 900, 700], [300, 600, 900, 1200]])
        rows = [
            f"6,{mass},{speed},{mass * speed**2 * 1e-5 * draw.gauss(1, 0.01):.1f}"
            for mass in draw.sample([1, 2, 3], draw.randint(1, 3))
            for speed in speeds * draw.randint(1, 5)
        ]
        assert len(read(draw.choice(["\n", "\n\n"]).join([HEADER, *rows])).rows) == len(rows)


def labview(names, units):
    def segment(points):
        return (
            f"Channels\t2\t\t\nSamples\t20\t20\t\nDate\t2020/01/05\t2020/01/05\t\nY_Unit_Label\t{units}\t\n"
            "X_Dimension\tTime\tTime\t\nX0\t0,0E+0\t0,0E+0\t\nDelta_X\t1,000\t1,000\t\n"
            f"***End_of_Header***\t\t\t\nX_Value\t{names}\tComment\n"
        ) + "".join(f"\t{speed}\t{torque:.3f}\n".replace(".", ",") for speed, torque in points)

    head = "LabVIEW Measurement\t\nWriter_Version\t2\nSeparator\tTab\nDecimal_Separator\t,\nX_Columns\tNo\n"
    return f"{head}***End_of_Header***\t\n\t\n{segment(POINTS[:2])}\n{segment(POINTS[2:])}"


def test_a_labview_file_is_read(read):
    assert values(read(labview("Speed\tTorque", "RPM\tNewton Meters"))) == ROWS
    assert values(read(labview("Untitled\tUntitled 1", "Volts\tVolts"), f"-,{XY}")) == ROWS


@pytest.mark.parametrize("columns", [None, f"-,{XY}"])
def test_a_catman_file_is_read(read, columns):
    text = (
        "HBM_CATMAN_DATAFILE_40\n\n05.01.2020\n10:00\nCHANNELS: 3\nSEPARATOR: 9\nMAXLINES: 3   \n\n"
        "Time  1 - default sample rate\tDrehzahl CH=2\tDrehmoment CH=3\ns\t1/min\tNm\n"
        "T0 =05.01.2020\tT0 =05.01.2020\tT0 =05.01.2020\n0\t50\t50\nfg = 20 Hz\t-\t-\n\n"
    ) + "".join(f"0,0\t{speed},0\t{torque}\t\n".replace(".", ",") for speed, torque in POINTS)
    assert values(read(text, columns)) == ROWS


@pytest.mark.parametrize(
    "text",
    [
        CURVE.replace(",", ", "),
        CURVE.replace(",", "; ").replace(".", ","),
        CURVE.replace(",", ".0, ").replace(".", ","),
        CURVE.replace(",", " "),
        f"Default Dataset,\nX,Y\n{CURVE}",
        f"x,Curve1\n{CURVE}",
        "# x Curve1\n" + CURVE.replace(",", " "),
        f"Rig 2\nalpha,beta\n{CURVE}",
    ],
)
def test_a_digitised_curve_is_read_by_the_names_given(read, text):
    assert values(read(text, XY)) == ROWS


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("4 mm 1.137 kg,,4mm_2kg,\nX,Y,X,Y\n500,2.5,500,4.5\n,,700,8.5\n", XY),
        ("x,4 mm 1.137 kg,4 mm 2 kg\n500,2.5,4.5\n700,,8.5\n", XY),
        ("x;4 mm 1,137 kg\n500;2,5\n\nx;4 mm 2 kg\n500;4,5\n700;8,5\n", XY),
        ("rpm,4 mm 1137 g,4 mm 2 kg\n500,2.5,4.5\n700,,8.5\n", ["speed_rpm", "torque_nm", "torque_nm"]),
    ],
)
def test_each_curve_takes_its_fill_from_its_name(read, text, columns):
    assert values(read(text, columns)) == [[4, 1.137, 500, 2.5], [4, 2, 500, 4.5], [4, 2, 700, 8.5]]


def test_a_workbook_with_merged_cells_formulas_and_other_sheets(read):
    book = workbook(
        Notes=[["Torque sensor", "T22"]],
        Monday=[
            ["Rig 2"],
            ["Diameter", "Mass", "Speed", "Torque"],
            ["mm", "kg", "rpm", "Nm"],
            [6, 3, 500, 5.125],
            [None, None, 700, "=E5*2", 5.625],
            [6, 3, 600, "=AVERAGE(D4:D5)"],
        ],
        **{"3 kg": [["d (mm)", "RPM", "Torque (Nm)"], [6, "1200", "30,5"]]},
        Summary=[HEADER.split(","), [6, 3, 800, 15]],
    )
    for cells in ("A1:D1", "A4:A5", "B4:B5"):
        book["Monday"].merge_cells(cells)
    with pytest.raises(InputError, match=r"sheet 'Monday': row 5: .* saved without its result"):
        read(saved(book))
    computed = edited(saved(book), b"E5*2</f><v />", b"E5*2</f><v>11.25</v>")
    table = read(computed)
    assert (values(table), table.place(2)) == (ROWS, "sheet '3 kg', row 2")
    assert all(text in " ".join(table.notes) for text in ("row 6 (a formula", "'Notes'", "'Summary' is a"))
    assert values(read(computed, sheet="monday")) == ROWS[:2]
    with pytest.raises(InputError, match="choose from 'Notes', 'Monday'"):
        read(computed, sheet="Friday")


def test_a_workbook_may_hold_both_kinds(tmp_path):
    book = workbook(
        a=[["d (mm)", "Gap factor", "Porosity (%)"], [6, 0.8, 0.451], [6, 0.7, 44]],
        b=[HEADER.split(","), *ROWS],
    )
    book["a"]["C2"].number_format = "0.0%"
    book.save(tmp_path / "both.xlsx")
    torques, porosities = read_each_kind(tmp_path / "both.xlsx")
    assert (values(torques), values(porosities)) == (ROWS, [[6, 0.8, 0.451], [6, 0.7, 0.44]])


@pytest.mark.parametrize(
    ("old", "new", "times", "message"),
    [
        (b"<sheetData>", b" ", 34 * 2**20, "limit of 32 MiB"),
        (b"<sheetData>", b"<a/>", 3_000_001, "limit of 3,000,000 XML tags"),
        (b"</sheetData>", b'<row r="999999999"><c><v>1</v></c></row>', 1, "limit of 2,000,000 cells"),
        (b"</sheetData>", b'<row><c r="XFD9"><v>1</v></c></row>', 200, "limit of 2,000,000 cells"),
        (b"</worksheet>", b'<mergeCells><mergeCell ref="A1:XFD1048576"/></mergeCells>', 3, "limit of"),
        (b"</sheetData>", b"<", 1, "is damaged"),
    ],
    ids=range(6),
)
def test_a_workbook_that_is_small_only_while_packed_is_refused(read, old, new, times, message):
    with pytest.raises(InputError, match=message):
        read(edited(saved(workbook(a=[HEADER.split(","), *ROWS])), old, new * times + old))


def test_other_workbooks_are_refused_with_what_to_do(read):
    with zipfile.ZipFile(ods := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", "<a/>")
    for raw in (ods.getvalue(), b"\xd0\xcf\x11\xe0" + bytes(500), b"PK\x03\x04 cut short"):
        with pytest.raises(InputError, match=r"as \.xlsx or CSV"):
            read(raw)


def test_a_dataframe_is_read_as_its_file_would_be():
    frame = pd.DataFrame(ROWS, columns=HEADER.split(","))
    levels = pd.MultiIndex.from_tuples(name.split("_") for name in frame.columns)
    for each, columns in [
        (frame, None),
        (frame.set_index("speed_rpm"), None),
        (frame.set_axis(levels, axis=1), None),
        (pd.concat([frame, frame.agg(["mean", "std"])]), None),
        (pd.DataFrame(POINTS), XY),
        (pd.read_csv(io.StringIO(CURVE)), XY),
        (pd.read_csv(io.StringIO("a,,b,\nX,Y,X,Y\n500,5.125,700,11.25\n,,1200,30.5\n")), XY),
    ]:
        assert values(read_measurements(each, columns, CASE)) == ROWS
    with pytest.raises(InputError, match="the DataFrame: row 2: torque_nm = ''"):
        read_measurements(frame.replace(11.25, math.nan))
