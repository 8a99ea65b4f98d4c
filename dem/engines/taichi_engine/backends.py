"""Which of Taichi's back ends this machine has.

The drivers are asked directly: Taichi tells neither a device's kind nor whether it has f64, and starting
it to find out would end the engines that are running.
"""

import ctypes
import os
import sys
from functools import cache
from typing import NamedTuple

from dem.errors import InputError

_INSTEAD = "or choose the engine numba or cpu"

# From vulkan_core.h: structure sizes and offsets in 32-bit words, and the values of VkPhysicalDeviceType.
_INSTANCE_CREATE_INFO, _INSTANCE_WORDS = 1, 16
_PROPERTY_WORDS, _DEVICE_TYPE = 256, 4
_FEATURE_WORDS, _SHADER_FLOAT64 = 55, 39
_INTEGRATED, _DISCRETE, _VIRTUAL = 1, 2, 3


class VulkanDevice(NamedTuple):
    number: int
    kind: int
    has_f64: bool

    @property
    def is_hardware(self) -> bool:
        return self.kind in (_INTEGRATED, _DISCRETE, _VIRTUAL)


def require(name: str) -> None:
    """Raise InputError, with the remedy, unless the back end `cpu`, `cuda` or `vulkan` can run here."""
    if name != "cpu" and _switched_off(name):
        raise InputError(
            f"the engine {name} is switched off by TI_ENABLE_{name.upper()}=0: unset that, {_INSTEAD}"
        )
    if name == "cuda" and not cuda_devices():
        raise InputError(
            f"the engine cuda found no NVIDIA GPU: check nvidia-smi and CUDA_VISIBLE_DEVICES, {_INSTEAD}"
        )
    if name == "vulkan" and vulkan_device() is None:
        raise InputError(
            "the engine vulkan found no device with 64-bit floats: install your GPU's Vulkan driver "
            f"(on Debian, mesa-vulkan-drivers) and check TI_VISIBLE_DEVICE, {_INSTEAD}"
        )


def real_gpu() -> str | None:
    """The back end of a GPU with f64, if there is one. A software Vulkan device does not count."""
    if not _switched_off("cuda") and cuda_devices():
        return "cuda"
    device = None if _switched_off("vulkan") else vulkan_device()
    return "vulkan" if device and device.is_hardware else None


def vulkan_device() -> VulkanDevice | None:
    """The best device with f64; Taichi's TI_VISIBLE_DEVICE narrows the choice to one."""
    chosen = os.environ.get("TI_VISIBLE_DEVICE")
    usable = [d for d in vulkan_devices() if d.has_f64 and (not chosen or chosen == str(d.number))]
    return max(usable, key=lambda d: (d.kind == _DISCRETE, d.is_hardware), default=None)


@cache
def cuda_devices() -> int:
    driver = _library("nvcuda.dll" if sys.platform == "win32" else "libcuda.so.1")
    count = ctypes.c_int(0)
    if driver is None or driver.cuInit(0) or driver.cuDeviceGetCount(ctypes.byref(count)):
        return 0
    return count.value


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
        devices.append(VulkanDevice(number, properties[_DEVICE_TYPE], bool(features[_SHADER_FLOAT64])))
    loader.vkDestroyInstance(instance, None)
    return tuple(devices)


def _switched_off(name: str) -> bool:
    return os.environ.get(f"TI_ENABLE_{name.upper()}") == "0"


def _library(name: str) -> ctypes.CDLL | None:
    try:
        return ctypes.CDLL(name)
    except OSError:
        return None


def _words(count: int) -> ctypes.Array[ctypes.c_uint32]:
    return (ctypes.c_uint32 * count)()
