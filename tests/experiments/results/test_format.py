import errno
import json
import resource
import shutil

import h5py
import numpy as np
import pytest

from dem import PHYSICS_VERSION
from experiments import InputError, load_result, load_sweep
from experiments.results.frames import frame_paths, read_frame
from experiments.results.storage import FORMAT_VERSION, put, writing_hdf5
from experiments.running.job import Job
from experiments.running.runner import run_jobs
from tests.experiments.batch.helpers import ROOT, tiny_case
from tests.experiments.results.make_stored import STORED


@pytest.fixture(params=range(1, FORMAT_VERSION + 1))
def stored(request):
    return STORED / f"v{request.param}"


@pytest.fixture
def copy(tmp_path):
    return shutil.copy(next(STORED.glob("v1/sweep/cases/*/result.h5")), tmp_path / "result.h5")


def test_every_released_format_opens(stored):
    expected, found = json.loads((stored / "expected.json").read_text()), load_sweep(stored / "sweep")
    assert [row["status"] for row in found.rows] == ["done", "failed"]
    assert found.rows[0]["torque_nm.total"] == expected["summary"]["torque_nm"]["total"]
    assert "time step" in found.rows[1]["error"]
    result = found.result(0)
    assert result.summary == expected["summary"]
    assert result.state.position[0].tolist() == expected["first_position"]
    assert result.series["wall_torque"][-1].tolist() == expected["last_wall_torque"]
    assert len(result.contacts()[1].bodies) == expected["wall_contacts"]
    (frame,) = frame_paths(stored / "stopped")
    assert read_frame(frame).position.shape == result.state.position.shape


def test_a_stored_checkpoint_resumes_unless_the_physics_has_changed(stored, tmp_path):
    folder = shutil.copytree(stored / "stopped", tmp_path / "run")
    if load_result(folder, unfinished=True).versions["physics"] != PHYSICS_VERSION:
        with pytest.raises(InputError, match="physics version"):
            Job.resumed(folder)
        return
    (result,) = run_jobs([Job.resumed(folder)], "numba", 1)
    assert result.summary["revolutions"] == load_sweep(stored / "sweep").rows[0]["revolutions"]


def test_no_default_changes_without_a_new_physics_version(stored):
    """Folder names leave defaults out, so an old result would pass for one at the new default."""
    found = load_sweep(stored / "sweep")
    if found.result(0).versions["physics"] != PHYSICS_VERSION:
        pytest.skip("these files were made with other physics")
    assert found.plan.fixed.items() <= tiny_case().flat().items()


def test_the_manual_names_everything_in_a_result(copy):
    manual, names = (ROOT / "docs" / "result-format.md").read_text(), []
    with h5py.File(copy) as file:
        file.visit(names.append)
        names += file.attrs
    assert [name for name in names if name.rpartition("/")[2] not in manual] == []


@pytest.mark.parametrize("kept", [0, 0.001, 0.5, 0.999])
def test_a_truncated_file_is_named(copy, kept):
    copy.write_bytes(copy.read_bytes()[: int(kept * copy.stat().st_size)])
    with pytest.raises(InputError, match="truncated, damaged or not a clutch-dem result"):
        load_result(copy.parent)


@pytest.mark.parametrize(
    ("attribute", "value", "message"),
    [
        ("format", "other program", "is not a clutch-dem result"),
        ("format", [1, 2], "is not a clutch-dem result"),
        ("format_version", FORMAT_VERSION + 1, "upgrade it"),
        ("summary", "{", "damaged"),
        ("case", '{"drum": {"taper": 1}}', r"later clutch-dem.*drum\.taper"),
    ],
)
def test_a_foreign_or_newer_file_is_named(copy, attribute, value, message):
    with h5py.File(copy, "r+") as file:
        file.attrs[attribute] = value
    with pytest.raises(InputError, match=message):
        load_result(copy)


def test_a_write_that_runs_out_of_room_keeps_the_old_file(copy):
    before, limits = copy.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, limits[1]))
    try:
        with pytest.raises(OSError, match=r"result\.h5'") as raised, writing_hdf5(copy, "result") as file:
            put(file, "large", np.zeros(100_000), "m")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert raised.value.errno == errno.EFBIG
    assert (copy.read_bytes(), list(copy.parent.iterdir())) == (before, [copy])
