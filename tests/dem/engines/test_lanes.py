"""Processors with and without AVX-512 run different loops, and must give the same bits."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

from dem.engines.numba_engine.layout import LANES
from tests.dem.beds import assert_same_state, tumbling_bed
from tests.dem.setups import run

STEPS = 200
OTHER_WIDTH = f"""
import pickle, sys
from dem.native import lanes
lanes.WIDEST = {12 - LANES}
from dem.engines.numba_engine.layout import LANES
from tests.dem.setups import run
pickle.dump((LANES, run("numba", pickle.load(sys.stdin.buffer), {STEPS})[0]), sys.stdout.buffer)
"""


def test_four_lanes_and_eight_give_the_same_bits(tmp_path):
    other = subprocess.run(
        [sys.executable, "-c", OTHER_WIDTH],
        input=pickle.dumps(tumbling_bed()),
        stdout=subprocess.PIPE,
        cwd=Path(__file__).parents[3],
        env={**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)},
        check=True,
    )
    lanes, state = pickle.loads(other.stdout)
    assert {lanes, LANES} == {4, 8}
    assert_same_state(state, run("numba", tumbling_bed(), STEPS)[0])
