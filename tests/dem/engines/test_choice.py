"""`auto` takes a GPU only when that is known to help, and otherwise says why not."""

import os

import pytest

from dem.engines import choice, resolve_engine, trials
from dem.engines.taichi_engine import backends
from dem.engines.taichi_engine.backends import Card, VulkanDevice
from dem.engines.trials import Trial, run_trial
from dem.errors import InputError

pytestmark = pytest.mark.taichi
FAST, SLOW = Trial(1e-12, 5e7, 1e7), Trial(1e-12, 1.1e7, 1e7)
INTEGRATED, DISCRETE = 1, 2


class Machine:
    """One card, which both CUDA and Vulkan reach, and the outcome of any trial on it."""

    def __init__(self):
        self.card, self.cuda, self.has_link, self.kinds = Card("Card", {}), 1, True, [DISCRETE]
        self.trial, self.tried = FAST, []

    def run_trial(self, engine, balls, threads):
        self.tried.append((engine, balls, threads))
        return self.trial

    def vulkan_devices(self):
        return [VulkanDevice(number, kind, True, "Card") for number, kind in enumerate(self.kinds)]


@pytest.fixture
def machine(monkeypatch, tmp_path):
    machine = Machine()
    for name in [name for name in os.environ if "VISIBLE_DEVICE" in name or name.startswith("TI_ENABLE")]:
        monkeypatch.delenv(name)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(choice, "has_gpu", lambda: True)
    monkeypatch.setattr(trials, "run_trial", machine.run_trial)
    monkeypatch.setattr(backends, "vulkan_devices", machine.vulkan_devices)
    monkeypatch.setattr(backends, "cuda_devices", lambda: machine.cuda)
    monkeypatch.setattr(backends, "taichi_finds_cuda", lambda: machine.has_link)
    monkeypatch.setattr(backends, "_cuda_card", lambda number: machine.card)
    return machine


def test_a_trial_is_run_once_for_each_size_thread_count_and_card(machine, capsys):
    asked = [(3000, 2), (4000, 2), (5000, 2), (5000, 4), (10**6, 4), (10**7, 4)]
    assert {resolve_engine("auto", *work) for work in asked} == {"cuda"}
    machine.card = Card("Card with a new driver", {})
    resolve_engine("auto", 3000, 2)
    sizes = [(2048, 2), (4096, 2), (4096, 4), (2**17, 4), (2048, 2)]
    assert machine.tried == [("cuda", *size) for size in sizes]
    assert "using the engine cuda: Card ran at 5 times the CPU's speed" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("changes", "reason", "is_tried"),
    [
        ({"trial": SLOW, "cuda": 0, "kinds": [INTEGRATED]}, "1.1 times the CPU's speed", True),
        ({"trial": FAST._replace(error=1e-4)}, "wrong by 0.0001", True),
        ({"trial": Trial(failure="it crashed")}, "it crashed", True),
        ({"card": Card("Card", {}, is_busy=True)}, "another program holds", False),
        ({"card": Card("Card", {}, free_bytes=1e8)}, "0.1 GB free", False),
        ({"has_link": False, "kinds": []}, "only libcuda.so.1", False),
        ({"cuda": 0, "kinds": []}, "no GPU with 64-bit floats", False),
    ],
)
def test_a_gpu_that_would_not_help_is_passed_over(machine, changes, reason, is_tried):
    vars(machine).update(changes)
    for _ in range(2):
        engine, said = choice.choose(5000, 2)
        assert engine == "numba" and reason in said
    assert len(machine.tried) == is_tried


def test_small_work_needs_no_trial(machine):
    assert choice.choose(300, 2) == ("numba", "300 balls are too few for a GPU")
    assert not machine.tried


def test_a_failed_trial_is_repeated_after_a_day_and_so_is_a_damaged_record(machine, tmp_path):
    machine.trial = Trial(failure="it crashed")
    choice.choose(5000, 2)
    (record,) = tmp_path.rglob("*.json")
    machine.trial = FAST
    os.utime(record, (0, 0))
    assert choice.choose(5000, 2).engine == "cuda"
    record.write_text("{")
    assert choice.choose(5000, 2).engine == "cuda" and len(machine.tried) == 3


def test_vulkan_does_not_take_a_card_that_is_hidden_from_cuda(machine, monkeypatch):
    machine.cuda = 0
    assert choice.choose(5000, 2).engine == "vulkan"
    monkeypatch.setenv("CUDA_VISIBLE_DEVICES", "")
    engine, reason = choice.choose(5000, 2)
    assert engine == "numba" and "CUDA_VISIBLE_DEVICES" in reason


def test_without_the_drivers_link_vulkan_is_tried_and_cuda_gives_the_remedy(machine):
    machine.has_link = False
    assert choice.choose(5000, 2).engine == "vulkan"
    with pytest.raises(InputError, match="make a link"):
        resolve_engine("cuda")


def test_a_sweep_on_vulkan_takes_every_card_of_the_best_kind(machine):
    machine.kinds = [INTEGRATED, DISCRETE, DISCRETE]
    assert [card.environment["TI_VISIBLE_DEVICE"] for card in backends.cards("vulkan")] == ["1", "2"]


def test_a_trial_that_cannot_start_gives_the_cause():
    assert "there is no engine 'absent'" in run_trial("absent", 50, 1).fault
