"""What a real kernel shows."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

ROOT = Path(__file__).parents[2]
SWEEP = ROOT / "tests/experiments/results/stored/v1/sweep"
# Each cell with the pictures and the tables that it must show.
CELLS = [
    (f"import sys, clutch_dem; run = clutch_dem.load_sweep({str(SWEEP)!r}).result(0); run", 0, 1),
    ("assert 'matplotlib.pyplot' not in sys.modules; run.figure()", 1, 0),
    ("run.plot()", 1, 0),
    ("figure = run.plot(); title = figure.axes[0].set_title('mine')", 1, 0),
    ("figure", 1, 0),
    ("run.plot('torque.svg')", 0, 0),
    ("import matplotlib.pyplot as plt; run.plot(); plt.show()", 1, 0),
    ("run.plot(); run.plot()", 2, 0),
    ("plt.switch_backend('agg'); run.plot()", 1, 0),
]


def test_results_show_as_tables_and_each_plot_shows_once(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    (tmp_path / "validation.py").write_text("raise SystemExit('the namesake ran')")
    (tmp_path / "experiments").mkdir()
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code) for code, *_ in CELLS])
    NotebookClient(notebook, startup_timeout=600, resources={"metadata": {"path": tmp_path}}).execute()

    def shown(cell):
        data = [output.get("data", {}) for output in cell.outputs]
        tables = sum("<table" in each.get("text/html", "") for each in data)
        return cell.source, sum("image/png" in each for each in data), tables

    assert [shown(cell) for cell in notebook.cells] == CELLS
