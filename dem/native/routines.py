"""Small functions compiled on their own, which Numba's code calls by address.

The contact loops differ with the parts that a system uses. Compiling them apart takes a second for each new
makeup, where compiling the whole engine again would take ten.
"""

import hashlib
import os
import pickle
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from llvmlite import ir
from numba.core import registry
from numba.core.codegen import CodeLibrary, JITCPUCodegen
from numba.core.compiler_lock import global_compiler_lock

from dem.native.jit import cache_folder
from dem.native.lanes import Index, Lanes, Value, on_lanes

REALS, INTEGERS, COUNT = ir.DoubleType().as_pointer(), ir.IntType(32).as_pointer(), ir.IntType(64)


class Routine(NamedTuple):
    address: int
    library: CodeLibrary  # keeps the machine code alive


def compile_routine(key: str, emit: Callable[..., None], lanes: int, arguments: Sequence[ir.Type]) -> Routine:
    """The function that `emit(lanes, *arguments)` writes. `key` names all that decides it but the source."""
    name = f"routine_{hashlib.sha256(key.encode()).hexdigest()[:24]}"
    path = cache_folder() / f"{name}.o"
    with global_compiler_lock:
        try:
            library = _compiler().unserialize_library(pickle.loads(path.read_bytes()))
        except (OSError, EOFError, pickle.UnpicklingError):
            library = build_routine(name, emit, lanes, arguments)
            _publish(pickle.dumps(library.serialize_using_object_code()), path)
        return Routine(library.get_pointer_to_function(name), library)


@global_compiler_lock
def build_routine(
    name: str, emit: Callable[..., None], lanes: int, arguments: Sequence[ir.Type]
) -> CodeLibrary:
    library = _compiler().create_library(name)
    library.enable_object_caching()
    module = library.create_ir_module(name)
    function = ir.Function(module, ir.FunctionType(ir.VoidType(), arguments), name)
    builder = ir.IRBuilder(function.append_basic_block())
    emit(Lanes(builder, lanes), *function.args)
    builder.ret_void()
    library.add_ir_module(module)
    library.finalize()
    return library


@on_lanes(1)
def call_routine(lanes: Lanes, address: Index, *arguments: Value) -> None:
    """From compiled code. The arguments must be of the kinds that the routine was compiled for."""
    kind = ir.FunctionType(ir.VoidType(), [argument.type for argument in arguments])
    lanes.builder.call(lanes.builder.inttoptr(address, kind.as_pointer()), arguments)


def _publish(code: bytes, path: Path) -> None:
    """Whole or not at all. A cache that cannot be written only costs time."""
    draft = path.with_suffix(f".{os.urandom(4).hex()}")
    with suppress(OSError):
        draft.write_bytes(code)
        draft.replace(path)


def _compiler() -> JITCPUCodegen:
    return registry.cpu_target.target_context.codegen()
