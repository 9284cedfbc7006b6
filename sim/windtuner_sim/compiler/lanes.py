"""A numba type for 8 or 16 float32 values in one LLVM vector, with the arithmetic of a float.

LLVM lowers the vector to whatever the CPU has: one register of AVX-512 or AVX2, or two of SSE or NEON.
"""

import itertools
import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.imputils import lower_builtin, lower_cast
from numba.core.typing.templates import AbstractTemplate, infer_global, signature
from numba.extending import models, register_model

from windtuner_sim.compiler.memory import LANES

VECTOR = ir.VectorType(ir.FloatType(), LANES)
_CONTRACT = ("contract",)  # allows fused multiply-add, but no reordering


class Machine(types.Type):
    """A numba type that is one LLVM value."""

    def __init__(self, name: str, llvm_type: ir.Type) -> None:
        self.llvm_type = llvm_type
        super().__init__(name)

    def unify(self, context: Any, other: types.Type) -> types.Type | None:
        """Let a variable start as a number, such as a sum at 0.0, and go on as lanes."""
        return self if self == lanes and isinstance(other, types.Number) else None


@register_model(Machine)
class MachineModel(models.PrimitiveModel):
    """Holds the value as it is."""

    def __init__(self, manager: Any, machine: Machine) -> None:
        super().__init__(manager, machine, machine.llvm_type)


lanes = Machine("lanes", VECTOR)
mask = Machine("mask", ir.VectorType(ir.IntType(1), LANES))


def splat(builder: ir.IRBuilder, value: ir.Value) -> ir.Value:
    """Return a vector with `value` in every lane."""
    empty = ir.Constant(ir.VectorType(value.type, LANES), ir.Undefined)
    first = builder.insert_element(empty, value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, ir.Constant(ir.VectorType(ir.IntType(32), LANES), None))


@lower_cast(types.Boolean, Machine)
@lower_cast(types.Number, Machine)
def _broadcast(context: Any, builder: ir.IRBuilder, source: Any, target: Any, value: ir.Value) -> ir.Value:
    item = types.boolean if target == mask else types.float32
    return splat(builder, context.cast(builder, value, source, item))


@lower_cast(Machine, Machine)
def _as_number_or_truth(
    context: Any, builder: ir.IRBuilder, source: Any, target: Any, value: ir.Value
) -> ir.Value:
    """As in Python, a condition counts as 0 or 1, and a number is true unless it is 0."""
    if target == lanes:
        return builder.uitofp(value, VECTOR)
    return builder.fcmp_unordered("!=", value, ir.Constant(VECTOR, None))


def define(
    function: Callable[..., Any], arity: int, typer: Callable[..., Any], emit: Callable[..., Any]
) -> None:
    """Give `function` its meaning in compiled code.

    `typer(*types)` returns (result type, *types to cast the arguments to), or None where it does not apply.
    `emit(builder, *values)` returns the LLVM result, a list for a tuple, or None.
    """

    @infer_global(function)
    class Template(AbstractTemplate):
        key = function

        def generic(self, arguments: Any, keywords: Any) -> Any:
            given = [types.unliteral(argument) for argument in arguments]
            typed = typer(*given) if len(given) == arity else None
            return signature(typed[0], *given) if typed else None

    def lower(context: Any, builder: ir.IRBuilder, call: Any, values: Any) -> ir.Value:
        wanted = typer(*call.args)[1:]
        casts = zip(values, call.args, wanted, strict=True)
        result = emit(builder, *(context.cast(builder, *cast) for cast in casts))
        if isinstance(result, list):
            return context.make_tuple(builder, call.return_type, result)
        return context.get_dummy_value() if result is None else result

    patterns: list[tuple[Any, ...]]
    if function.__module__.startswith("windtuner_"):
        patterns = [(types.Any,) * arity]
    else:  # leave plain numbers to numba's own overloads
        kinds = itertools.product((Machine, types.Number, types.Boolean), repeat=arity)
        patterns = [pattern for pattern in kinds if Machine in pattern]
    for pattern in patterns:
        lower_builtin(function, *pattern)(lower)


def call_intrinsic(builder: ir.IRBuilder, name: str, result: ir.Type, *values: ir.Value) -> ir.Value:
    """Call an LLVM intrinsic by its full name."""
    kind = ir.FunctionType(result, [value.type for value in values])
    return builder.call(builder.module.globals.get(name) or ir.Function(builder.module, kind, name), values)


def elementwise(name: str) -> Callable[..., ir.Value]:
    """Return an emitter of the one-argument intrinsic llvm.`name`, for lanes or a double."""

    def emit(builder: ir.IRBuilder, x: ir.Value) -> ir.Value:
        return call_intrinsic(
            builder, f"llvm.{name}.{f'v{LANES}f32' if x.type == VECTOR else 'f64'}", x.type, x
        )

    return emit


def are_numbers(*given: types.Type) -> bool:
    """Return whether each of these is a number or a condition, in lanes or not."""
    return all(kind in (lanes, mask) or isinstance(kind, types.Number | types.Boolean) for kind in given)


def are_lanes(*given: types.Type) -> bool:
    """Return whether these are numbers, of which one at least differs from lane to lane."""
    return (lanes in given or mask in given) and are_numbers(*given)


def on_lanes(result: Machine) -> Callable[..., Any]:
    """Return the typer of a function that takes all its arguments as lanes."""
    return lambda *given: (result, *[lanes] * len(given)) if are_lanes(*given) else None


def _on_masks(*given: types.Type) -> Any:
    are_conditions = all(kind in (mask, types.boolean) for kind in given)
    return (mask,) * (1 + len(given)) if mask in given and are_conditions else None


def _arithmetic(instruction: str) -> Callable[..., ir.Value]:
    return lambda builder, a, b: getattr(builder, instruction)(a, b, flags=_CONTRACT)


def _comparison(symbol: str) -> Callable[..., ir.Value]:
    return lambda builder, a, b: builder.fcmp_ordered(symbol, a, b)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _spelling in (_name, f"i{_name}"):
        define(getattr(operator, _spelling), 2, on_lanes(lanes), _arithmetic(_instruction))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}.items():
    define(getattr(operator, _name), 2, on_lanes(mask), _comparison(_symbol))
define(operator.neg, 1, on_lanes(lanes), lambda builder, x: builder.fneg(x))
define(abs, 1, on_lanes(lanes), elementwise("fabs"))
for _both, _either in ((operator.and_, operator.or_), (operator.iand, operator.ior)):
    define(_both, 2, _on_masks, lambda builder, a, b: builder.and_(a, b))
    define(_either, 2, _on_masks, lambda builder, a, b: builder.or_(a, b))
define(operator.invert, 1, _on_masks, lambda builder, a: builder.xor(a, ir.Constant(a.type, [1] * LANES)))
