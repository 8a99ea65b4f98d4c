"""Choosing a Taichi back end, starting it, and keeping its kernels."""

import os
import subprocess
import sys

import pytest

from dem.engines.taichi_engine import backends
from dem.engines.taichi_engine.backends import VulkanDevice
from dem.engines.taichi_engine.kernel_cache import KernelCache
from dem.errors import InputError

INTEGRATED, DISCRETE, SOFTWARE = 1, 2, 4


@pytest.fixture
def machine(monkeypatch):
    """Sets which devices the drivers report."""
    for name in ("TI_VISIBLE_DEVICE", "TI_ENABLE_CUDA", "TI_ENABLE_VULKAN"):
        monkeypatch.delenv(name, raising=False)
    for name in ("CUDA", "HIP", "ROCR"):
        monkeypatch.delenv(f"{name}_VISIBLE_DEVICES", raising=False)
    for name in ("has_taichi", "taichi_finds_cuda"):
        monkeypatch.setattr(backends, name, lambda: True)

    def has(*vulkan, cuda=0):
        devices = [VulkanDevice(number, *device) for number, device in enumerate(vulkan)]
        monkeypatch.setattr(backends, "vulkan_devices", lambda: devices)
        monkeypatch.setattr(backends, "cuda_devices", lambda: cuda)

    return has


@pytest.mark.parametrize(("name", "remedy"), [("cuda", "nvidia-smi"), ("vulkan", "mesa-vulkan-drivers")])
def test_an_absent_back_end_is_refused_with_the_remedy(machine, name, remedy):
    machine((DISCRETE, False))
    with pytest.raises(InputError, match=remedy):
        backends.require(name)


def test_a_back_end_that_is_switched_off_is_refused(machine, monkeypatch):
    machine(cuda=1)
    monkeypatch.setenv("TI_ENABLE_CUDA", "0")
    with pytest.raises(InputError, match="TI_ENABLE_CUDA"):
        backends.require("cuda")
    assert backends.real_gpu() is None


def test_only_hardware_with_f64_is_a_real_gpu(machine):
    machine((SOFTWARE, True), (INTEGRATED, False))
    backends.require("vulkan")
    assert backends.real_gpu() is None
    machine((SOFTWARE, True), (INTEGRATED, True))
    assert backends.real_gpu() == "vulkan"
    machine((DISCRETE, True), cuda=1)
    assert backends.real_gpu() == "cuda"


def test_a_discrete_card_is_chosen_unless_another_is_named(machine, monkeypatch):
    machine((SOFTWARE, True), (INTEGRATED, True), (DISCRETE, True))
    assert backends.vulkan_device().number == 2
    monkeypatch.setenv("TI_VISIBLE_DEVICE", "1")
    assert backends.vulkan_device().number == 1


SWITCH = """
import sys
from dem.engines.taichi_engine.device import Device
from dem.engines.taichi_engine.runtime import runtime_for, ti
from dem.errors import SimulationError
from tests.dem.setups import X, one_chamber

MAKEUP = one_chamber(X, None).system.makeup
old = Device(runtime_for("vulkan", 1), 1, MAKEUP)
old.allocate("totals", 1)
new = Device(runtime_for("cpu", 1), 1, MAKEUP)
new.allocate("totals", 1)
assert ti.lang.impl.current_cfg().arch == ti.cpu and not new.download("totals").any()
try:
    old.download("totals")
except SimulationError as error:
    print(error, file=sys.stderr)
"""


@pytest.mark.taichi
@pytest.mark.skipif(backends.vulkan_device() is None, reason="needs a second back end")
def test_switching_is_silent_ignores_ti_arch_and_ends_the_old_engines(tmp_path):
    environment = os.environ | {"TI_ARCH": "vulkan", "XDG_CACHE_HOME": str(tmp_path)}
    done = subprocess.run([sys.executable, "-c", SWITCH], env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "")
    assert "vulkan engine ended when another Taichi back end started" in done.stderr


def test_kernels_reach_later_processes_but_not_running_ones(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    writer, running = KernelCache("cpu", "1"), KernelCache("cpu", "1")
    (writer.folder / "kernel").write_text("code")
    writer.close()
    assert not writer.folder.exists()
    assert not any(running.folder.iterdir())
    running.close()
    later = KernelCache("cpu", "1")
    assert (later.folder / "kernel").read_text() == "code"
    later.close()


def test_a_damaged_or_unwritable_cache_is_no_error(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    first = KernelCache("cpu", "1")
    first.close()
    first.archive.write_text("not an archive")
    cache = KernelCache("cpu", "1")
    assert not any(cache.folder.iterdir())
    (cache.folder / "kernel").write_text("code")
    cache.archive = first.archive / "under a file" / "kernels.zip"
    cache.close()
    assert not cache.folder.exists()
