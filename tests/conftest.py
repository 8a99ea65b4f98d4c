"""The engines that tests run on."""

import os

import pytest

from dem.engines import ENGINES, resolve_engine
from dem.errors import InputError


@pytest.fixture(scope="session", params=[name for name in ENGINES if name != "auto"])
def engine(request):
    """Each engine's name in turn. Session scope groups tests by back end, which is slow to switch."""
    try:
        return resolve_engine(request.param)
    except InputError as absent:
        required = request.param == "cpu" or (request.param == "vulkan" and os.environ.get("CI") == "true")
        (pytest.fail if required else pytest.skip)(str(absent))
