"""Copies between the host and a device's array.

Taichi's own copies are kernels, and on CUDA each also allocates the array again and sends it both ways.
So they serve only on Vulkan, where nothing else reaches the memory.
"""

import ctypes
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dem.engines.taichi_engine.backends import cuda_driver
from dem.engines.taichi_engine.runtime import ti
from dem.errors import SimulationError

_NUMBERS = {ti.i32: np.int32, ti.f32: np.float32, ti.f64: np.float64}


def to_device(backend: str, array: Any, values: NDArray[Any]) -> None:
    values = np.ascontiguousarray(values, _NUMBERS[array.dtype])
    if backend == "vulkan":
        array.from_numpy(values.reshape(*array.shape, *array.element_shape))
    else:
        _copy(backend, "cuMemcpyHtoD_v2", _address(array), values.ctypes.data, values.nbytes)


def to_host(backend: str, array: Any, shape: tuple[int, int]) -> NDArray[Any]:
    """The array's first rows."""
    if backend == "vulkan":
        return array.to_numpy().reshape(-1, shape[1])[: shape[0]]
    values = np.empty(shape, _NUMBERS[array.dtype])
    _copy(backend, "cuMemcpyDtoH_v2", values.ctypes.data, _address(array), values.nbytes)
    return values


def _address(array: Any) -> int:
    return int(ti.lang.impl.get_runtime().prog.get_ndarray_data_ptr_as_int(array.arr))


def _copy(backend: str, cuda_function: str, target: int, source: int, size: int) -> None:
    """CUDA's copies wait for the kernels before them, and so report their failures too."""
    if backend == "cpu":
        ctypes.memmove(target, source, size)
        return
    copy = getattr(cuda_driver(), cuda_function)
    if error := copy(ctypes.c_void_p(target), ctypes.c_void_p(source), ctypes.c_size_t(size)):
        raise SimulationError(f"the GPU failed, with CUDA's error {error}: run `clutch-dem doctor`")
