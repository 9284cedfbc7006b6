"""From a Python entry point to an object file with no Python symbol in it."""

import inspect
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import llvmlite.binding as llvm
import numba
from numba import types
from numba.extending import register_jitable

from windtuner_controllers.fields import Fields
from windtuner_sim.compiler import memory, primitives
from windtuner_sim.compiler.lanes import lanes
from windtuner_sim.compiler.records import Record
from windtuner_sim.compiler.sources import reachable

# NumPy's error model cannot raise, so the paths into the interpreter are dead code and are optimised away.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}, "_nrt": False}
_registered = set(primitives.DEFINED)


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
def _lightly_optimised() -> Iterator[None]:
    """Keep numba from optimising each kernel in full. Once, after inlining, gives faster code sooner."""
    config: Any = numba.config
    level, config.OPT = config.OPT, type(config.OPT)(1)
    try:
        yield
    finally:
        config.OPT = level


def object_code(
    entry: Callable[..., Any], arguments: Sequence[types.Type], symbol: str, machine: llvm.TargetMachine
) -> bytes:
    """Compile `entry`, which returns an integer, into an object file that exports it as `symbol`."""
    for function in reachable(entry)[1:]:
        if function not in _registered:
            register_jitable(forceinline=True, no_cfunc_wrapper=True, **_OPTIONS)(function)
            _registered.add(function)
    with _lightly_optimised():
        compiled = numba.cfunc(types.int64(*arguments), forceinline=True, **_OPTIONS)(entry)
    module = llvm.parse_assembly(compiled.inspect_llvm())
    # numba wrote for this machine, and `machine` may be another. Its layout also says how symbols are spelt.
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    for value in (*module.functions, *module.global_variables):
        if value.name == compiled.native_name:
            value.name = symbol
        elif not value.is_declaration:
            value.linkage = "internal"
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=2))
    passes.getModulePassManager().run(module, passes)
    return bytes(machine.emit_object(module))
