"""Python's, `math`'s and NumPy's functions of numbers, so that a user's law may call them."""

import inspect
import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, overload, register_jitable

from windtuner_controllers.maths import floor, sqrt, where
from windtuner_controllers.tables import interpolate
from windtuner_sim.compiler import primitives
from windtuner_sim.compiler.lanes import (
    VECTOR,
    are_lanes,
    are_numbers,
    call_intrinsic,
    define,
    lanes,
    on_lanes,
)
from windtuner_sim.compiler.memory import LANES
from windtuner_sim.compiler.pipeline import Pipeline
from windtuner_sim.compiler.records import List
from windtuner_sim.compiler.sources import reachable

# NumPy's error model cannot raise, so the paths into the interpreter are dead code and are optimised away.
OPTIONS: Any = {
    "error_model": "numpy",
    "fastmath": {"contract"},
    "_nrt": False,
    "forceinline": True,
    "pipeline_class": Pipeline,
}
_registered = set(primitives.DEFINED)

# Functions of the C library, by their number of arguments. `math` and NumPy have each under the same name.
_OF_LIBM = {
    1: "exp expm1 log log2 log10 log1p sin cos tan asin acos atan sinh cosh tanh",
    2: "atan2 hypot copysign pow",
}


def register_callees(function: Callable[..., Any]) -> None:
    """Have every Python function that `function` calls compiled with it."""
    for callee in reachable(function)[1:]:
        if callee not in _registered:
            register_jitable(no_cfunc_wrapper=True, **OPTIONS)(callee)
            _registered.add(callee)


def _lane_by_lane(name: str) -> Callable[..., ir.Value]:
    """Return an emitter that calls the C library's function in each lane, as a float64 run calls it."""

    def emit(builder: ir.IRBuilder, *values: ir.Value) -> ir.Value:
        double, result = ir.DoubleType(), ir.Constant(VECTOR, None)
        for lane in map(ir.IntType(32), range(LANES)):
            own = (builder.fpext(builder.extract_element(value, lane), double) for value in values)
            found = call_intrinsic(builder, name, double, *own)
            result = builder.insert_element(result, builder.fptrunc(found, ir.FloatType()), lane)
        return result

    return emit


def _write_out(
    kernel: Callable[..., Any], *functions: Callable[..., Any], applies: Callable[..., bool] = are_lanes
) -> None:
    """Compile `kernel` in place of each of `functions`, for the types of arguments to which it `applies`."""

    def choose(*given: types.Type) -> Callable[..., Any] | None:
        if len(given) != len(inspect.signature(kernel).parameters) or not applies(*given):
            return None
        register_callees(kernel)
        return kernel

    for function in functions:
        overload(function, jit_options=OPTIONS, strict=False)(choose)


def _whole_power(x: float, exponent: int) -> float:
    """Multiplying is far quicker than the C library's power."""
    power = 1.0
    for _ in range(abs(exponent)):
        power *= x
    return power if exponent >= 0 else 1 / power


def _float64_power(context: Any, builder: ir.IRBuilder, call: Any, values: Any) -> ir.Value:
    """numba's own raises ZeroDivisionError for 0 ** -1, and so needs the interpreter."""
    x, exponent = values
    whole = ir.IntType(32)(exponent) if isinstance(exponent, int) else builder.trunc(exponent, ir.IntType(32))
    return call_intrinsic(builder, "llvm.powi.f64.i32", x.type, x, whole)


def _is_whole_power(x: types.Type, exponent: types.Type) -> bool:
    return x == lanes and isinstance(exponent, types.Integer)


def _extreme(function: Callable[..., Any]) -> None:
    """Let `min` or `max` of two serve for more."""
    _write_out(lambda a, b, c: function(function(a, b), c), function)
    _write_out(lambda a, b, c, d: function(function(a, b, c), d), function)


for _arity, _names in _OF_LIBM.items():
    for _name in _names.split():
        for _module in (math, np):
            define(getattr(_module, _name), _arity, on_lanes(lanes), _lane_by_lane(_name))

_POWERS = operator.pow, operator.ipow, pow
for _power in _POWERS:
    for _exponent in (types.int32, types.int64, types.IntegerLiteral):
        lower_builtin(_power, types.float64, _exponent)(_float64_power)
_write_out(_whole_power, *_POWERS, applies=_is_whole_power)
_write_out(
    lambda x, y: math.pow(x, y), *_POWERS, applies=lambda x, y: are_lanes(x, y) and not _is_whole_power(x, y)
)
_write_out(lambda a, b: where(b < a, b, a), min, np.minimum, np.fmin)
_write_out(lambda a, b: where(b > a, b, a), max, np.maximum, np.fmax)
_extreme(min)
_extreme(max)
_write_out(lambda x: 1.0 * x, float, operator.pos, applies=are_numbers)
_write_out(lambda x: abs(x), math.fabs, np.fabs, np.abs)
_write_out(lambda x: x * x, np.square)
_write_out(lambda x: sqrt(x), math.sqrt, np.sqrt)
_write_out(lambda x: floor(x), math.floor, np.floor)
_write_out(lambda x: -floor(-x), math.ceil, np.ceil)
_write_out(lambda x: where(x > 0, 1.0, where(x < 0, -1.0, 0.0)), np.sign)
_write_out(lambda x: x * (math.pi / 180), math.radians, np.radians, np.deg2rad)
_write_out(lambda x: x * (180 / math.pi), math.degrees, np.degrees, np.rad2deg)
_write_out(lambda x, y: floor(x / y), operator.floordiv, operator.ifloordiv)
_write_out(lambda x, y: x - y * floor(x / y), operator.mod, operator.imod, np.mod)
# numba has these for arrays only, so a float64 run needs them too.
_write_out(lambda x, least, most: min(max(x, least), most), np.clip, applies=are_numbers)
_write_out(lambda condition, a, b: where(condition, a, b), np.where, applies=are_numbers)
_write_out(
    lambda x, points, values: interpolate(x, points, values),
    np.interp,
    applies=lambda x, *lists: all(isinstance(each, List) for each in lists),
)
