import h5py
import numpy as np

from experiments.results.storage import extend


def test_a_dataset_is_written_in_pieces_of_which_any_may_be_empty(tmp_path):
    rows = np.arange(10).reshape(5, 2)
    with h5py.File(tmp_path / "pieces.h5", "w") as file:
        for piece in np.split(rows, [0, 3, 3]):
            extend(file, "rows", piece, "index")
        assert np.array_equal(file["rows"], rows)
