"""Results as text, as HTML, as pandas tables and as plots."""
# ruff: noqa: F811 - fixtures are imported by name

import re
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure
from typer.testing import CliRunner

from experiments import (
    Case,
    InputError,
    Outcome,
    Recording,
    export_run,
    load_case,
    load_result,
    load_sweep,
    model,
    sweep_cost,
)
from experiments.case.sections import leaves
from experiments.cli import app
from experiments.results.labels import label
from tests.experiments.recorded import clutch, ring  # noqa: F401

STORED = Path(__file__).with_name("stored") / "v1"
MARKUP = "<b>&$x$"


@pytest.fixture
def sweep(tmp_path):
    return load_sweep(shutil.copytree(STORED / "sweep", tmp_path / "sweep"))


def printed(*words):
    return CliRunner().invoke(app, list(map(str, words)), catch_exceptions=False).stdout


def test_a_result_prints_what_its_command_prints(sweep):
    result = sweep.result(0)
    for shown, words in (
        (model(), ["model"]),
        (sweep, ["status", sweep.folder]),
        (result, ["resume", result.folder]),
    ):
        assert str(shown) == repr(shown)
        assert str(shown).removeprefix("\n".join(shown.cautions())).strip() in printed(*words)
    torque = float(re.findall(r"([\d.]+) \+/- ", str(sweep))[0])
    assert torque == pytest.approx(result.summary["torque_nm"]["total"], rel=1e-3)


def test_every_result_is_short_and_has_a_table(clutch, ring, sweep, tmp_path):
    done = Outcome("run", clutch.case, clutch.folder, clutch.summary, None)
    assert str(done) == str(clutch)
    cost = sweep_cost({"sweep": {"drive.slip": [0.5, 1]}}, out=tmp_path / "none", engine="numba")
    unfinished = load_result(STORED / "stopped", unfinished=True)
    for shown in (clutch, ring, done, unfinished, sweep, cost, model(), Recording(clutch), clutch.case):
        assert len(repr(shown).splitlines()) < 25 and "{" not in repr(shown)
        assert "<table" in shown._repr_html_()


def test_a_case_prints_what_differs_from_the_default():
    assert re.search(r"packing\.taps +3\n", str(load_case(None, {"packing.taps": 3})))
    assert "packing.taps" not in str(load_case())


def test_warnings_are_printed_and_users_text_stays_text(clutch):
    warned = replace(clutch, folder=Path(MARKUP), summary={**clutch.summary, "warnings": [MARKUP]})
    failed = Outcome("run", clutch.case, Path("a"), {}, MARKUP)
    assert f"warning: {MARKUP}" in str(warned) and MARKUP in str(failed)
    assert [shown._repr_html_().count("&lt;b&gt;&amp;") for shown in (warned, failed)] == [2, 1]


@pytest.mark.parametrize("how", [{"axes": "rotor"}, {"axes": "lab", "chamber": 2, "frame": 1}])
def test_tables_are_the_exported_ones(clutch, tmp_path, how):
    export_run(clutch, "csv", out=tmp_path, **{"frame": -1, **how})
    for name in ("series", "balls", "contacts", "wall_contacts"):
        exported = pandas.read_csv(tmp_path / f"{name}.csv")
        pandas.testing.assert_frame_equal(clutch.table(name, **how), exported, check_dtype=False)


def test_a_table_holds_the_runs_own_numbers(clutch, ring, sweep):
    assert np.array_equal(ring.table("balls")[["x_m", "y_m", "z_m"]], ring.state.position)
    assert np.allclose(clutch.table()["inner_torque_nm"], clutch.series["wall_torque"][..., 0].sum(axis=1))
    assert sweep.table()["torque_nm.total"][0] == sweep.result(0).summary["torque_nm"]["total"]
    with pytest.raises(InputError, match="choose from series, balls"):
        clutch.table("bals")


def test_pandas_is_sent_from_the_series_to_its_table(clutch):
    with pytest.raises(InputError, match=r'use result\.table\("series"\)'):
        pandas.DataFrame(clutch.series)
    assert list(clutch.series) == list(dict(clutch.series)) and "wall_torque" in clutch.series


@pytest.mark.parametrize(("suffix", "mark"), [("png", b"\x89PNG"), ("svg", b"Time (s)<"), ("PDF", b"%PDF")])
def test_a_plot_is_saved_in_the_format_of_its_name(clutch, tmp_path, suffix, mark):
    path, held = tmp_path / "new" / f"plot.{suffix}", pyplot.get_fignums()
    assert clutch.plot(str(path)) == path and mark in path.read_bytes()
    assert pyplot.get_fignums() == held


def test_a_plot_with_no_path_is_pyplots_to_show(ring, sweep):
    for figure in (ring.plot(), sweep.plot(), sweep.plot("porosity", sweep.swept[0])):
        assert isinstance(figure, Figure) and pyplot.fignum_exists(figure.number)
        pyplot.close(figure)
    assert figure.axes[0].get_ylabel() == "Porosity"


def test_commands_save_plots_for_print(sweep, tmp_path):
    printed("resume", sweep.result(0).folder, "--plot", tmp_path / "torque.pdf")
    printed("status", sweep.folder, "--gather", "--plot-format", "SVG")
    (plot,) = (sweep.folder / "plots").iterdir()
    assert (tmp_path / "torque.pdf").exists() and ">Total torque (N m)<" in plot.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "words", [("run", "--plot", "a.jpg"), ("validate", "--plot-format", "jpg"), ("pack", "--plot", "svg")]
)
def test_a_format_is_refused_before_any_work(tmp_path, words):
    with pytest.raises(InputError, match=r"svg or \.?pdf"):
        printed(*words, "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("key", "expected"),
    [
        ("torque_nm.total", "Total torque (N m)"),
        ("torque_ci95_nm.sides", "95 % interval of torque, side walls (N m)"),
        ("balls.diameter_mm", "Ball diameter (mm)"),
        ("thermal.specific_heat_j_kg_k", "Specific heat (J/(kg K))"),
        ("wear_mm3_per_h.inner", "Wear, inner wall (mm³/h)"),
        ("result.mass_kg", "Resulting mass (kg)"),
        ("seal.lip_drag_nm", "Seal lip drag (N m)"),
    ],
)
def test_a_label_comes_from_the_keys_name(key, expected):
    assert label(key) == expected


def test_every_key_has_a_label_of_its_own_in_words(clutch, ring):
    for keys in (Case.dotted_keys(), dict(leaves(clutch.summary)), dict(leaves(ring.summary))):
        labels = [label(key) for key in keys]
        assert len(set(labels)) == len(labels)
        assert [text for text in labels if re.search(r"[_.]| (mm|kg|m|s|k|n|pa|per)\d?( \(|$)", text)] == []
