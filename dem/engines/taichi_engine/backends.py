"""Which of Taichi's back ends this machine has.

The drivers are asked directly: Taichi tells neither a device's kind nor whether it has f64, and starting
it to find out would end the engines that are running.
"""

import ctypes
import math
import os
import platform
import sys
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from typing import NamedTuple

from dem.errors import InputError

_INSTEAD = "or choose the engine numba or cpu"
_NO_LINK = (
    "Taichi loads NVIDIA's driver as libcuda.so, and only libcuda.so.1 is here: make a link of that name to "
    "it, in a folder on LD_LIBRARY_PATH"
)
# Vulkan heeds none of these, and would take a card that they hide.
_HIDING = ("CUDA_VISIBLE_DEVICES", "HIP_VISIBLE_DEVICES", "ROCR_VISIBLE_DEVICES")

# From vulkan_core.h: structure sizes and offsets in 32-bit words, and the values of VkPhysicalDeviceType.
_INSTANCE_CREATE_INFO, _INSTANCE_WORDS = 1, 16
_PROPERTY_WORDS, _DRIVER_VERSION, _DEVICE_TYPE, _DEVICE_NAME = 256, 1, 4, 5
_FEATURE_WORDS, _SHADER_FLOAT64 = 55, 39
_INTEGRATED, _DISCRETE, _VIRTUAL = 1, 2, 3


class VulkanDevice(NamedTuple):
    number: int
    kind: int
    has_f64: bool
    name: str = ""

    @property
    def is_hardware(self) -> bool:
        return self.kind in (_INTEGRATED, _DISCRETE, _VIRTUAL)


class Card(NamedTuple):
    name: str  # with its driver's version
    environment: dict[str, str]  # under which a new process takes this card
    is_busy: bool = False
    free_bytes: float = math.inf  # Vulkan does not say


def has_taichi() -> bool:
    return find_spec("taichi") is not None


def backend_of(engine: str) -> str:
    return engine.removesuffix("-mixed")


def require(engine: str) -> None:
    """Raise InputError, with the remedy, unless its back end, `cpu`, `cuda` or `vulkan`, can run here."""
    name = backend_of(engine)
    if not has_taichi():
        raise InputError(
            f"the engine {name} needs Taichi, which is not installed: choose the engine numba. Taichi is "
            "built only for Linux x86-64, macOS arm64 and Windows x86-64, up to Python 3.13, and this is "
            f"{platform.system()} {platform.machine()} with Python {platform.python_version()}"
        )
    if name != "cpu" and _switched_off(name):
        raise InputError(
            f"the engine {name} is switched off by TI_ENABLE_{name.upper()}=0: unset that, {_INSTEAD}"
        )
    if name == "cuda" and not cuda_devices():
        raise InputError(
            f"the engine cuda found no NVIDIA GPU: check nvidia-smi and CUDA_VISIBLE_DEVICES, {_INSTEAD}"
        )
    if name == "cuda" and not taichi_finds_cuda():
        raise InputError(f"the engine cuda cannot start. {_NO_LINK}, {_INSTEAD}")
    if name == "vulkan" and vulkan_device() is None:
        raise InputError(
            "the engine vulkan found no device with 64-bit floats: install your GPU's Vulkan driver "
            f"(on Debian, mesa-vulkan-drivers) and check TI_VISIBLE_DEVICE, {_INSTEAD}"
        )


def real_gpu() -> str | None:
    """The back end of a GPU with f64, if there is one. A software Vulkan device does not count."""
    if not _switched_off("cuda") and cuda_devices() and taichi_finds_cuda():
        return "cuda"
    device = None if _switched_off("vulkan") or _hidden_by() else vulkan_device()
    return "vulkan" if device and device.is_hardware else None


def why_no_gpu() -> str:
    if cuda_devices() and not taichi_finds_cuda():
        return _NO_LINK
    if switches := [f"TI_ENABLE_{name.upper()}=0" for name in ("cuda", "vulkan") if _switched_off(name)]:
        return f"{' and '.join(switches)} is set"
    if variable := _hidden_by():
        return f"{variable} leaves CUDA no card, and Vulkan might take a hidden one"
    return "no GPU with 64-bit floats answers through CUDA or Vulkan"


def cards(engine: str) -> list[Card]:
    """The cards that a sweep on `cuda` or `vulkan` may share out. A single run takes the first."""
    if backend_of(engine) == "cuda":
        return [_cuda_card(number) for number in range(cuda_devices())]
    if (best := vulkan_device()) is None:
        return []
    is_alone = _hidden_by() or os.environ.get("TI_VISIBLE_DEVICE") or not best.is_hardware
    devices = [best] if is_alone else [d for d in vulkan_devices() if d.has_f64 and d.kind == best.kind]
    return [Card(device.name, {"TI_VISIBLE_DEVICE": str(device.number)}) for device in devices]


def vulkan_device() -> VulkanDevice | None:
    """The best device with f64; Taichi's TI_VISIBLE_DEVICE narrows the choice to one."""
    chosen = os.environ.get("TI_VISIBLE_DEVICE")
    usable = [d for d in vulkan_devices() if d.has_f64 and (not chosen or chosen == str(d.number))]
    return max(usable, key=lambda d: (d.kind == _DISCRETE, d.is_hardware), default=None)


@cache
def cuda_devices() -> int:
    driver, count = cuda_driver(), ctypes.c_int(0)
    if driver is None or driver.cuInit(0) or driver.cuDeviceGetCount(ctypes.byref(count)):
        return 0
    return count.value


def taichi_finds_cuda() -> bool:
    return sys.platform == "win32" or _library("libcuda.so") is not None


def _cuda_card(number: int) -> Card:
    """Opens the card for a moment, which is the only way to learn that it is taken."""
    driver, pointer = cuda_driver(), ctypes.byref
    assert driver is not None
    device, version, text = ctypes.c_int(), ctypes.c_int(), ctypes.create_string_buffer(256)
    driver.cuDeviceGet(pointer(device), number)
    driver.cuDeviceGetName(text, len(text), device)
    driver.cuDriverGetVersion(pointer(version))
    name = (
        f"{text.value.decode(errors='replace')} (CUDA {version.value // 1000}.{version.value % 1000 // 10})"
    )
    visible = os.environ.get("CUDA_VISIBLE_DEVICES", "").split(",")
    environment = {"CUDA_VISIBLE_DEVICES": visible[number].strip() if visible[0] else str(number)}
    context, before, free, total = ctypes.c_void_p(), ctypes.c_void_p(), ctypes.c_size_t(), ctypes.c_size_t()
    driver.cuCtxGetCurrent(pointer(before))
    if driver.cuDevicePrimaryCtxRetain(pointer(context), device):
        return Card(name, environment, is_busy=True)
    driver.cuCtxSetCurrent(context)
    driver.cuMemGetInfo_v2(pointer(free), pointer(total))
    driver.cuCtxSetCurrent(before)
    with suppress(AttributeError):  # New in CUDA 11.
        driver.cuDevicePrimaryCtxRelease_v2(device)
    return Card(name, environment, free_bytes=free.value)


@cache
def cuda_driver() -> ctypes.CDLL | None:
    return _library("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")


@cache
def vulkan_devices() -> tuple[VulkanDevice, ...]:
    loader = _library("vulkan-1.dll" if sys.platform == "win32" else "libvulkan.so.1")
    request, instance = _words(_INSTANCE_WORDS), ctypes.c_void_p()
    request[0] = _INSTANCE_CREATE_INFO
    if loader is None or loader.vkCreateInstance(request, None, ctypes.byref(instance)):
        return ()
    count = ctypes.c_uint32(0)
    loader.vkEnumeratePhysicalDevices(instance, ctypes.byref(count), None)
    handles = (ctypes.c_void_p * count.value)()
    loader.vkEnumeratePhysicalDevices(instance, ctypes.byref(count), handles)
    devices = []
    for number, handle in enumerate(handles):
        properties, features = _words(_PROPERTY_WORDS), _words(_FEATURE_WORDS)
        loader.vkGetPhysicalDeviceProperties(ctypes.c_void_p(handle), properties)
        loader.vkGetPhysicalDeviceFeatures(ctypes.c_void_p(handle), features)
        text = bytes(properties)[4 * _DEVICE_NAME :].partition(b"\0")[0].decode(errors="replace")
        name = f"{text} (Vulkan driver {properties[_DRIVER_VERSION]:x})"
        devices.append(VulkanDevice(number, properties[_DEVICE_TYPE], bool(features[_SHADER_FLOAT64]), name))
    loader.vkDestroyInstance(instance, None)
    return tuple(devices)


def _hidden_by() -> str | None:
    """The variable that chooses among the cards, unless Vulkan's own choice is made too."""
    chosen = os.environ.get("TI_VISIBLE_DEVICE")
    return next((name for name in _HIDING if name in os.environ and not chosen), None)


def _switched_off(name: str) -> bool:
    return os.environ.get(f"TI_ENABLE_{name.upper()}") == "0"


def _library(name: str) -> ctypes.CDLL | None:
    try:
        return ctypes.CDLL(name)
    except OSError:
        return None


def _words(count: int) -> ctypes.Array[ctypes.c_uint32]:
    return (ctypes.c_uint32 * count)()
