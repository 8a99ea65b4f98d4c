"""A device's errors, in plain words."""

import re
from collections.abc import Iterator
from contextlib import contextmanager

from dem.errors import SimulationError

# As CUDA, Vulkan and Taichi's own allocators say it.
_OUT_OF_MEMORY = re.compile(r"out.of.(device.)?memory|(failed to|cannot) allocate|RhiResult\(-5\)", re.I)


@contextmanager
def naming_full_memory() -> Iterator[None]:
    try:
        yield
    except RuntimeError as error:
        if not _OUT_OF_MEMORY.search(str(error)):
            raise
        raise SimulationError(
            "the device ran out of memory: use fewer balls, stop other programs on the GPU, or choose the "
            "engine numba"
        ) from None


def why_not_started(error: RuntimeError) -> str:
    if _OUT_OF_MEMORY.search(str(error)):
        return "the device has too little memory free"
    if re.search("DEVICE_UNAVAILABLE|DEVICE_ALREADY_IN_USE", str(error)):
        return "another program holds the card"
    return re.sub(r"^\[.*?\] ", "", str(error))  # Less the place in Taichi's source.
