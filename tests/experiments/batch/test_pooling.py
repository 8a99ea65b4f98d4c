import csv

import numpy as np
import pytest

from experiments import sweep
from tests.experiments.batch.helpers import TINY


def test_a_sweep_pools_its_seeds_with_and_without_a_precision(tmp_path):
    cases = [{"drive.slip": 1}, {"solver.precision": 0.01}, {"solver.time_step_scale": 4}]
    settings = TINY | {"solver.max_fills": 3}
    found = sweep({"sweep": {"cases": cases, "seeds": 3}}, settings, out=tmp_path, engine="numba", jobs=1)
    plain, precise, failed = found.pooled_rows
    assert found.column("precision.fills")[3:6].tolist() == [3, 3, 3]
    for row, seeds in ((plain, slice(0, 3)), (precise, slice(3, 6))):
        assert (row["seeds"], row["seeds_missing"], row["steady"]) == (3, 0, False)
        assert row["torque_nm.total"] == pytest.approx(found.column("torque_nm.total")[seeds].mean())
        assert 0 < row["torque_ci95_nm.total"] < found.column("torque_ci95_nm.total")[seeds].max()
    student = 4.3027  # closed-form, two degrees of freedom
    scatter = np.std(found.column("porosity")[:3], ddof=1)
    assert plain["porosity_ci95"] == pytest.approx(student * scatter / 3**0.5, rel=1e-4)
    assert (failed["seeds"], failed["seeds_missing"], failed["torque_nm.total"]) == (0, 3, None)
    with (tmp_path / "pooled.csv").open() as file:
        assert float(next(csv.DictReader(file))["torque_nm.total"]) == plain["torque_nm.total"]
    assert found.table(pooled=True).shape == (3, len(plain))

    sweep({"sweep": {"cases": cases[:1]}}, settings, out=tmp_path, engine="numba", jobs=1)
    assert not (tmp_path / "pooled.csv").exists()
