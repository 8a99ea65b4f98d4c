"""The engines that tests run on, and what the tests need of the process that runs them."""

import os
import signal

import pytest

from dem.engines import DOUBLE_ENGINES, has_taichi, resolve_engine
from dem.errors import InputError


def pytest_configure():
    # A shell's background job ignores Ctrl-C, and so would every command that the tests start.
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_runtest_setup(item):
    if item.get_closest_marker("taichi") and not has_taichi():
        pytest.skip("Taichi is not installed")


@pytest.fixture(scope="session", params=DOUBLE_ENGINES)
def engine(request):
    """Each engine's name in turn. Session scope groups tests by back end, which is slow to switch."""
    try:
        return resolve_engine(request.param)
    except InputError as absent:
        needs = {"cpu": True, "vulkan": os.environ.get("CI") == "true", "cuda": "CUDA_STAND_IN" in os.environ}
        required = needs[request.param]
        (pytest.fail if required and has_taichi() else pytest.skip)(str(absent))
