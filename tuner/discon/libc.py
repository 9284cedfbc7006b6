"""What our libraries use of C: a few standard functions, string constants and static storage.

These exist only in compiled code.
"""

import ctypes
import sys
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

intrinsic: Any = extending.intrinsic  # its annotations describe the typing function, not the result

Pointer = Any
CHARS = types.CPointer(types.uint8)


def external(name: str, signature: Any) -> Any:
    """Return a function of the system on which the library will run.

    numba also links all that it compiles into this process, and aborts at a name that it cannot find. That
    copy is never run, so any address will do for another system's function.
    """
    if not _is_in_this_process(name):
        llvm.add_symbol(name, 1)
    return types.ExternalFunction(name, signature)


def _is_in_this_process(name: str) -> bool:
    if sys.platform == "win32":
        return any(hasattr(ctypes.CDLL(library), name) for library in ("ucrtbase", "kernel32"))
    return hasattr(ctypes.CDLL(None), name)


# A file is declared as a pointer, since numba's integers of a pointer's size would not suit 32-bit Windows.
fopen = external("fopen", CHARS(CHARS, CHARS))
fgetc = external("fgetc", types.intc(CHARS))
fclose = external("fclose", types.intc(CHARS))
_STRTOD = ir.FunctionType(ir.DoubleType(), [cgutils.voidptr_t, cgutils.voidptr_t.as_pointer()])


@intrinsic
def is_null(typing: Any, pointer: Any) -> Any:
    """Return whether the pointer is C's NULL."""
    return types.boolean(CHARS), lambda context, builder, call, values: cgutils.is_null(builder, values[0])


@intrinsic
def strtod(typing: Any, word: Any) -> Any:
    """Return the number that the whole of `word` spells, or NaN."""

    def emit(context: Any, builder: ir.IRBuilder, call: Any, values: Any) -> ir.Value:
        end = cgutils.alloca_once(builder, cgutils.voidptr_t)
        function = cgutils.get_or_insert_function(builder.module, _STRTOD, "strtod")
        number = builder.call(function, [values[0], end])
        whole = cgutils.is_null(builder, builder.load(builder.load(end)))
        return builder.select(whole, number, ir.DoubleType()(float("nan")))

    return types.float64(CHARS), emit


@intrinsic
def call_discon(typing: Any, address: Any, swap: Any, failed: Any, path: Any, name: Any, message: Any) -> Any:
    """Call the Bladed-interface procedure at `address`."""

    def emit(context: Any, builder: ir.IRBuilder, call: Any, values: Any) -> ir.Value:
        kind = ir.FunctionType(ir.VoidType(), [value.type for value in values[1:]])
        builder.call(builder.inttoptr(values[0], kind.as_pointer()), values[1:])
        return context.get_dummy_value()

    return types.none(types.intp, swap, failed, path, name, message), emit


@intrinsic(prefer_literal=True)
def text(typing: Any, literal: Any) -> Any:
    """Return a constant string as C holds it."""

    def emit(context: Any, builder: ir.IRBuilder, call: Any, values: Any) -> ir.Value:
        return context.insert_const_string(builder.module, literal.literal_value)

    return CHARS(literal), emit


def static(name: str, size: int, kind: types.Type) -> Any:
    """Return a function that gives a `kind` of pointer to `size` doubles, which outlive the call.

    Within one compiled function, the same `name` means the same storage.
    """

    @intrinsic
    def pointer(typing: Any) -> Any:
        def emit(context: Any, builder: ir.IRBuilder, call: Any, values: Any) -> ir.Value:
            if name not in builder.module.globals:
                storage = ir.GlobalVariable(builder.module, ir.ArrayType(ir.DoubleType(), size), name)
                storage.linkage, storage.initializer = "internal", storage.value_type(None)
            return builder.bitcast(builder.module.globals[name], context.get_value_type(kind))

        return kind(), emit

    return pointer
