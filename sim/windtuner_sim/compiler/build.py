"""From a Python entry point to an object file with no Python symbol in it."""

import gc
import inspect
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import llvmlite.binding as llvm
import numba
from numba import types
from numba.core.errors import UnsupportedError

from windtuner_controllers.fields import Fields
from windtuner_sim.compiler import memory, primitives
from windtuner_sim.compiler.functions import OPTIONS, register_callees
from windtuner_sim.compiler.lanes import lanes
from windtuner_sim.compiler.records import Record

_OF_THE_INTERPRETER = "Py", "_Py", "numba", "NRT_"  # loading code that calls these would end the process
_ROUNDS = 3  # of optimising, at most. One may leave a path into the interpreter that the next finds dead


def argument_types(entry: Callable[..., Any], vector: bool) -> list[types.Type]:
    """Return the numba types that the entry point's annotations stand for."""
    plain = {
        int: types.int64,
        float: types.float64,
        memory.Doubles: types.CPointer(types.float64),
        memory.Table: primitives.shared_table if vector else primitives.scalar_table,
        memory.Tables: primitives.lane_tables if vector else primitives.scalar_tables,
    }
    kinds = [parameter.annotation for parameter in inspect.signature(entry).parameters.values()]
    real = lanes if vector else types.float64
    return [Record(kind, real) if issubclass(kind, Fields) else plain[kind] for kind in kinds]


@contextmanager
def _without_collection() -> Iterator[None]:
    """Pause the garbage collector, which would search numba's many lasting objects again and again."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def object_code(
    entry: Callable[..., Any], arguments: Sequence[types.Type], symbol: str, machine: llvm.TargetMachine
) -> bytes:
    """Compile `entry`, which returns an integer, into an object file that exports it as `symbol`."""
    register_callees(entry)
    with _without_collection():
        compiled = numba.cfunc(types.int64(*arguments), **OPTIONS)(entry)
    module = llvm.parse_assembly(compiled.inspect_llvm())
    # numba wrote for this machine, and `machine` may be another. Its layout also says how symbols are spelt.
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    for value in (*module.functions, *module.global_variables):
        if value.name == compiled.native_name:
            value.name = symbol
        elif not value.is_declaration:
            value.linkage = "internal"
    for _ in range(_ROUNDS):
        passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=2))
        passes.getModulePassManager().run(module, passes)
        declared = (function.name for function in module.functions if function.is_declaration)
        if not (needed := [name for name in declared if name.startswith(_OF_THE_INTERPRETER)]):
            return bytes(machine.emit_object(module))
    raise UnsupportedError(f"{entry.__name__} needs the Python interpreter, for {needed[0]}")
