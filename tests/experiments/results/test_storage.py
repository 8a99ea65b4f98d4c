import signal

import h5py
import numpy as np
import pytest

from experiments.results.storage import _PatientFile, extend, put, reading_hdf5, writing_hdf5


def test_a_dataset_is_written_in_pieces_of_which_any_may_be_empty(tmp_path):
    rows = np.arange(10).reshape(5, 2)
    with h5py.File(tmp_path / "pieces.h5", "w") as file:
        for piece in np.split(rows, [0, 3, 3]):
            extend(file, "rows", piece, "index")
        assert np.array_equal(file["rows"], rows)


def test_ctrl_c_inside_a_write_waits_for_it_and_keeps_the_old_file(tmp_path, monkeypatch):
    path, write, returned = tmp_path / "old.h5", _PatientFile.write, []

    def interrupted(self, data):
        signal.raise_signal(signal.SIGINT)
        returned.append(True)
        return write(self, data)

    path.write_text("old")
    monkeypatch.setattr(_PatientFile, "write", interrupted)
    with pytest.raises(KeyboardInterrupt), writing_hdf5(path, "result") as file:
        put(file, "rows", np.arange(100_000), "index")
    assert returned and [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_a_file_is_read_while_the_user_has_it_open(tmp_path):
    with writing_hdf5(tmp_path / "a.h5", "result") as file:
        put(file, "rows", [1, 2], "index")
    with h5py.File(tmp_path / "a.h5"), reading_hdf5(tmp_path / "a.h5", "result") as file:
        assert file["rows"][()].tolist() == [1, 2]
