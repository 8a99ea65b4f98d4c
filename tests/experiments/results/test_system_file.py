from dataclasses import replace

import h5py
import numpy as np
import pytest

from dem.physics.contact_law import hertz_mindlin
from dem.physics.formula import Formula
from experiments.results.system_file import read_state, read_system, write_state, write_system
from tests.dem.beds import assert_same_state, tumbling_bed
from tests.dem.physics.test_contact_parts import with_every_part
from tests.dem.physics.test_finite_walls import mill
from tests.dem.setups import run


def meshed_mill():
    setup = mill(meshed=True, vane=True)
    return setup._replace(state=run("numba", setup, 8000)[0])


def with_own_core():
    bed = tumbling_bed()
    law = bed.system.wall_law._replace(core=Formula.of(hertz_mindlin))
    return bed._replace(system=replace(bed.system, wall_law=law))


@pytest.mark.parametrize("make", [meshed_mill, with_every_part, with_own_core])
def test_a_stored_system_goes_on_to_the_same_bits(make, tmp_path):
    setup = make()
    setup = setup._replace(state=run("numba", setup, 100)[0])
    with h5py.File(tmp_path / "system.h5", "w") as file:
        write_system(file, setup.system)
        write_state(file, setup.state)
        assert (file["walls"].shape[-1], file["shafts"].shape, file["laws"].shape) == (6, (7,), (2, 5))
        stored = setup._replace(system=read_system(file), state=read_state(file))
    assert stored.system.makeup == setup.system.makeup
    (resumed, tally), (unbroken, expected) = (run("numba", each, 500) for each in (stored, setup))
    assert_same_state(resumed, unbroken)
    assert np.array_equal(tally.wall_sums, expected.wall_sums)
