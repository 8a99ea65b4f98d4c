"""A run that is replaced takes its exports with it, and nothing of the user's."""

import json
import shutil

import pytest

from experiments import export_run, run
from experiments.export import FORMATS
from tests.experiments.batch.helpers import TINY
from tests.experiments.recorded import record


@pytest.fixture
def folder(clutch, tmp_path):
    copy = shutil.copytree(clutch.folder, tmp_path / "run")
    for format in FORMATS:
        export_run(copy, format, frame=-1)
    return copy


def files_in(folder):
    return {file.relative_to(folder).as_posix() for file in folder.rglob("*") if file.is_file()}


def test_every_export_goes(folder):
    record(run, TINY, folder, overwrite=True)
    assert not list(folder.glob("export*"))


def test_added_and_edited_files_and_exports_elsewhere_stay(folder):
    export_run(folder, "data", out=folder / "for the paper")
    for name in ("notes.txt", "balls/state.pvsm", "series.csv"):
        with (folder / "export" / name).open("a") as file:
            file.write("mine")
    record(run, TINY, folder, overwrite=True)
    assert files_in(folder / "export") == {"notes.txt", "balls/state.pvsm", "series.csv"}
    assert files_in(folder / "for the paper") == {"balls.data"}


def test_exports_from_before_there_were_lists_are_moved_out(folder, capsys):
    for path in folder.glob("export/.[!p]*.json"):
        path.unlink()
    (folder / "export/balls.csv").write_text("my,own,table")
    record(run, TINY, folder, overwrite=True)
    assert files_in(folder / "export") == {"balls.csv"}
    assert len(files_in(folder / "export-of-earlier-run-1")) == 9
    assert "export-of-earlier-run-1" in capsys.readouterr().err


def test_a_list_reaches_nothing_outside_its_folder(folder, tmp_path):
    path, outside = folder / "export/.data-files.json", shutil.copy(folder / "export/balls.data", tmp_path)
    listed = json.loads(path.read_text())
    listed["sha256"] |= dict.fromkeys((outside, "../../balls.data"), listed["sha256"]["balls.data"])
    path.write_text(json.dumps(listed))
    record(run, TINY, folder, overwrite=True)
    assert (tmp_path / "balls.data").exists()
