"""The stand-in's checks can fail: small kernels with known faults, launched straight at the driver."""

import json
import subprocess
import sys

import pytest

from tests.cuda_stand_in import environment
from tests.experiments.recorded import program

KERNEL = """
.visible .entry example(.param .u64 example_param_0)
{{
    ld.param.u64 %array, [example_param_0];
    mov.u32 %me, %tid.x;
    mul.wide.u32 %offset, %me, 4;
    add.s64 %own, %array, %offset;
    {}
    ret;
}}
"""
LAUNCH = """
import ctypes, json, sys
driver, at = ctypes.CDLL("libcuda.so"), ctypes.byref
module, kernel, array, words = ctypes.c_void_p(), ctypes.c_void_p(), ctypes.c_void_p(), (ctypes.c_int32 * 4)()
size = ctypes.c_size_t(16)
assert not driver.cuModuleLoadDataEx(at(module), sys.argv[1].encode())
driver.cuModuleGetFunction(at(kernel), module, b"example")
driver.cuMemAlloc_v2(at(array), size)
driver.cuMemcpyHtoD_v2(array, words, size)
error = driver.cuLaunchKernel(kernel, 1, 1, 1, 4, 1, 1, 0, None, at(ctypes.pointer(array)), None)
driver.cuMemcpyDtoH_v2(words, array, size)
print(json.dumps(None if error else list(words)))
"""


def launched(body):
    """What four threads leave in four words, or None, and what the driver says."""
    program("gcc")
    words = [sys.executable, "-S", "-c", LAUNCH, KERNEL.format(body)]
    done = subprocess.run(words, env=environment(), capture_output=True, text=True, check=True)
    return json.loads(done.stdout), done.stderr


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("mad.lo.s32 %r, %me, -3, 2; shr.s32 %r, %r, 1; st.u32 [%own], %r;", [1, -1, -2, -4]),
        ("atom.global.add.u32 %r, [%array], %me;", [6, 0, 0, 0]),
        ("st.u32 [%array+4], 1;", [0, 1, 0, 0]),
    ],
)
def test_sound_kernels_run(body, words):
    assert launched(body) == (words, "")


@pytest.mark.parametrize(
    ("body", "fault"),
    [
        ("st.u32 [%array], %me;", "write races with another's write"),
        ("ld.u32 %r, [%array]; st.u32 [%own], %r;", "races"),
        ("ld.u32 %r, [%own]; atom.add.u32 %r, [%array], 1;", "races"),
        ("ld.u32 %r, [%own+4];", "thread 3 is out of bounds"),
        ("ld.u32 %r, [%array+2];", "misaligned"),
        ("bar.sync 0;", "bar.sync is not known"),
    ],
)
def test_faulty_kernels_fail(body, fault):
    words, said = launched(body)
    assert words is None and fault in said
