"""The tutorial runs as it is written, in a real kernel and an empty folder."""

import nbformat
from nbclient import NotebookClient

from tests.manual.pages import ROOT, TUTORIAL

CHECK = """
simulated = found.column("torque_nm.total")
assert list(simulated) == sorted(simulated) and all(found.column("steady"))
assert abs(simulated[-1] / torques[-1] - 1) < 0.1
assert (axes.get_xlabel(), axes.get_ylabel()) == ("Mass of the fill (kg)", "Total torque (N m)")
"""


def test_it_ends_in_a_plot_of_torque_against_fill(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(TUTORIAL, as_version=4)
    last = [cell for cell in notebook.cells if cell.cell_type == "code"][-1]
    notebook.cells.append(nbformat.v4.new_code_cell(CHECK))
    NotebookClient(notebook, startup_timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    assert ["image/png" in output.get("data", {}) for output in last.outputs].count(True) == 1
    assert (tmp_path / "runs" / "torque-against-fill.png").stat().st_size
