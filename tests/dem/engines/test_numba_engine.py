"""The Numba engine's teams, and what it does when memory, indices or Numba's private names fail it."""

import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from dem.engines.interface import Stretch
from dem.engines.numba_engine import candidates, engine
from dem.errors import SimulationError
from dem.native import jit
from dem.physics.shafts import Shaft
from tests.dem.beds import assert_same_state, assert_same_sums, crowded_chamber
from tests.dem.setups import run

# The second tile's balls are fast, so its search outgrows the scratch, and the first tile's does not.
SHORT_OF_MEMORY = """
import resource, numpy as np, psutil
from dem.engines.numba_engine.engine import NumbaEngine
from dem.pair_search import SCRATCH_PER_SPHERE
from tests.dem.setups import FLOOR, RADIUS, Controls, Stretch, one_chamber
position = (2.0 * np.indices((80, 80, 80)).reshape(3, -1).T + 1) * RADIUS
velocity = 20.0 * (position[:, :1] > 90 * RADIUS)
system, state, controls = one_chamber(position, Controls(1e-5), velocity=velocity, walls=(FLOOR,))
engine = NumbaEngine([system], [state], 2)
engine._members.submit(int).result()
room = int({scratches} * 4 * SCRATCH_PER_SPHERE * len(position))
limit = psutil.Process().memory_info().vms + room, resource.getrlimit(resource.RLIMIT_AS)[1]
resource.setrlimit(resource.RLIMIT_AS, limit)
try:
    engine.advance([Stretch(1, controls)])
except MemoryError:
    print("ran out")
"""


@pytest.mark.parametrize("drum", [Shaft(), Shaft(inverse_inertia=100.0)], ids=["prescribed", "free"])
def test_tiles_with_a_neighbour_on_each_side_change_no_bit(monkeypatch, drum):
    monkeypatch.setattr(engine, "BALLS_PER_TEAM_MEMBER", 1)
    setup = crowded_chamber()
    setup = setup._replace(controls=setup.controls._replace(drum=drum))
    (expected, sums), (state, tally) = (run("numba", setup, 30, threads=threads) for threads in (1, 4))
    assert_same_state(state, expected)
    assert_same_sums([tally], sums, 0.0)


@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space")
@pytest.mark.parametrize("scratches", [1.2, 2.5], ids=["at the start", "in a search"])
def test_a_team_stops_when_one_member_runs_out_of_memory(scratches):
    command = [sys.executable, "-c", SHORT_OF_MEMORY.format(scratches=scratches)]
    done = subprocess.run(command, cwd=Path(__file__).parents[3], capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stdout) == (0, "ran out\n"), done.stderr


@pytest.mark.parametrize("name", ["position", "velocity"])
@pytest.mark.parametrize("value", [np.nan, 1e200])
def test_a_team_that_cannot_go_on_says_so(name, value):
    system, state, controls = crowded_chamber()
    getattr(state, name)[-1, 0] = value
    (tally,) = engine.NumbaEngine([system], [state], 3).advance([Stretch(5, controls)])
    assert np.isnan(tally.peak_overlap)


def test_a_list_never_grows_past_its_indices(monkeypatch):
    monkeypatch.setattr(candidates, "MOST_CONTACTS", 120)
    short = candidates._empty_list(10, 4, 2)
    assert len(candidates.with_room(short, 100).links) == 120 + candidates.SPARE_ROWS
    with pytest.raises(SimulationError, match=r"121 near neighbours.*use more threads"):
        candidates.with_room(short, 121)


def test_a_numba_without_the_private_names_loads_code_in_its_usual_way(monkeypatch):
    plain = SimpleNamespace()
    monkeypatch.setattr(jit.numba, "njit", lambda **options: lambda function: plain)
    assert jit.kernel(abs) is plain

    monkeypatch.setitem(sys.modules, "numba.core.runtime", None)
    context = SimpleNamespace(refresh=lambda: "refreshed")
    assert jit._load_quickly(lambda signature, context: context.refresh(), (), context) == "refreshed"
    assert jit._load_quickly(lambda *arguments: arguments, 1, 2, 3) == (1, 2, 3)
