"""The real commands on cards that are several, busy, small or slow. The cards are the CUDA stand-in's."""

import json

import pytest

from dem.machine import usable_threads
from tests.cuda_stand_in import environment, events
from tests.experiments.batch.helpers import TINY, clutch_dem, write_study
from tests.experiments.recorded import program

pytestmark = pytest.mark.taichi
SHORT = TINY | {"balls.mass_kg": 0.03}


@pytest.fixture(autouse=True)
def compiler():
    program("gcc")


def run(folder, *words, **card):
    return clutch_dem("run", "--out", folder, "--threads=1", *words, env=environment(**card))


@pytest.mark.skipif(usable_threads() < 2, reason="each card's worker needs a CPU")
def test_a_sweep_takes_every_card_that_is_visible_and_free(tmp_path):
    cards = environment(cards=4, busy=1, log=tmp_path / "log") | {"CUDA_VISIBLE_DEVICES": "1,3,2"}
    words = ("sweep", write_study(tmp_path, "seeds = 2", SHORT), "--out", tmp_path / "out", "--engine=cuda")
    assert json.loads(clutch_dem(*words, "--json", env=cards).stdout)["done"] == 2
    assert {event.card for event in events(tmp_path / "log") if "step" in event.kernel} == {2, 3}


@pytest.mark.parametrize(
    ("card", "words"),
    [({"busy": 0}, "another program holds the card"), ({"megabytes": 3}, "the device ran out of memory")],
)
def test_a_card_that_cannot_take_the_run_is_named_in_plain_words(tmp_path, card, words):
    done = run(tmp_path, "--engine=cuda", **card)
    assert done.returncode and words in done.stderr.splitlines()[-1]
    assert "Traceback" not in done.stderr and "CUDA_ERROR" not in done.stderr


def test_auto_tries_a_card_that_is_right_but_slow_and_leaves_it():
    found = json.loads(
        clutch_dem("doctor", "--engine=numba", "--balls=1024", "--json", env=environment()).stdout
    )
    assert found["auto"]["engine"] == "numba"
    assert "times the CPU's speed" in found["auto"]["reason"]
