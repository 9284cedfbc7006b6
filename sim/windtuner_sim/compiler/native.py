"""Compiled kernels as callables: built once, cached, and run without the interpreter's lock."""

import ctypes
import functools
import inspect
import logging
import sys
import threading
from collections.abc import Callable
from importlib.metadata import version
from typing import Any

import llvmlite
import llvmlite.binding as llvm
import numpy as np

from windtuner_controllers.fields import Fields
from windtuner_sim.common import cache
from windtuner_sim.compiler.cpu import target_cpu
from windtuner_sim.compiler.memory import LANES
from windtuner_sim.compiler.sources import fingerprint

_SYMBOL = "kernel"
_lock = threading.Lock()  # LLVM is not thread-safe


def target_machine(name: str, features: str, **options: Any) -> llvm.TargetMachine:
    """Return LLVM's code generator for a CPU of this machine's architecture."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    triple = llvm.get_process_triple()
    # On ARM, level 3 chooses anew for each of a vector's registers which products to fuse with a sum. A run's
    # last bits would then depend on its lane.
    level = 3 if triple.startswith("x86_64") else 2
    return llvm.Target.from_triple(triple).create_target_machine(name, features, opt=level, **options)


@functools.cache
def _announce() -> None:
    message = "Compiling for this CPU. It takes up to half a minute, once; the result is kept in %s."
    logging.getLogger("windtuner").info(message, cache.folder())


class _Kernel:
    def __init__(self, entry: Callable[..., int], vector: bool) -> None:
        cpu = target_cpu()

        def build() -> bytes:
            _announce()
            from windtuner_sim.compiler.build import argument_types, object_code

            return object_code(entry, argument_types(entry, vector), _SYMBOL, target_machine(*cpu, jit=True))

        tools = version("numba"), llvmlite.__version__, sys.version_info[:2], llvm.get_process_triple()
        code = cache.remember("code", cache.digest(fingerprint(entry), vector * LANES, cpu, tools), build)
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine(*cpu, jit=True))
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(bytes(code)))
        self._engine.finalize_object()
        numbers: dict[type, Any] = {int: ctypes.c_int64, float: ctypes.c_double}
        parameters = inspect.signature(entry).parameters.values()
        prototype = ctypes.CFUNCTYPE(
            ctypes.c_int64, *(numbers.get(p.annotation, ctypes.c_void_p) for p in parameters)
        )
        self._function = prototype(self._engine.get_function_address(_SYMBOL))

    def __call__(self, *arguments: Any) -> int:
        arrays = (argument.array if isinstance(argument, Fields) else argument for argument in arguments)
        return int(self._function(*(a.ctypes.data if isinstance(a, np.ndarray) else a for a in arrays)))


_load = functools.cache(_Kernel)


def native(entry: Callable[..., int], vector: bool = False) -> Callable[..., int]:
    """Return `entry` as machine code, for lanes if `vector` and for one float64 run if not.

    Its annotations give the argument types: int, float, a `Fields`, or a kind from `memory`. Pass records and
    contiguous arrays for the last two; nothing checks their sizes. Every Python function that `entry` calls
    is compiled with it.
    """
    with _lock:
        return _load(entry, vector)
