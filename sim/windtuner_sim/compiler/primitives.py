"""The instructions behind `windtuner_controllers.maths` and `memory`, for lanes and for float64."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from windtuner_controllers import maths
from windtuner_sim.compiler import memory
from windtuner_sim.compiler.cpu import GATHERS
from windtuner_sim.compiler.lanes import (
    VECTOR,
    Machine,
    call_intrinsic,
    define,
    elementwise,
    lanes,
    mask,
    splat,
)
from windtuner_sim.compiler.memory import LANES
from windtuner_sim.compiler.records import List, Record

I32, I64 = ir.IntType(32), ir.IntType(64)
_ENTRY = I32.as_pointer()
_ALL_LANES = ir.Constant(mask.llvm_type, [1] * LANES)
# The order of the lanes' loads that AVX's shuffles undo at no cost: 0, 1, 4, 5, ... and then 2, 3, 6, 7, ...
_LOAD_ORDER = sorted(range(LANES), key=lambda lane: lane % 4 // 2)


def _vector(item: ir.Type) -> ir.VectorType:
    return ir.VectorType(item, LANES)


# A table knows whether it is read as lanes or as float64, and whether its position differs between lanes.
scalar_table = Machine("scalar_table", _ENTRY)
shared_table = Machine("shared_table", _ENTRY)
# A CPU that gathers does so from a vector of pointers. Others load lane by lane, and for them it is quicker
# to keep a position in three parts: each lane's table, its own offset, and an offset that all lanes share.
_PARTS = ir.LiteralStructType([_vector(_ENTRY), _vector(I32), I64])
lane_table = Machine("lane_table", _vector(_ENTRY) if GATHERS else _PARTS)
scalar_tables = Machine("scalar_tables", _ENTRY.as_pointer())
lane_tables = Machine("lane_tables", _vector(_ENTRY).as_pointer())


def _real(*given: types.Type) -> types.Type:
    return lanes if lanes in given or mask in given else types.float64


def _type_where(condition: types.Type, a: types.Type, b: types.Type) -> Any:
    real = _real(condition, a, b)
    return real, mask if condition in (mask, lanes) else types.boolean, real, real


def _any_lane(builder: ir.IRBuilder, condition: ir.Value) -> ir.Value:
    if condition.type != mask.llvm_type:
        return condition
    bits = ir.IntType(LANES)
    return builder.icmp_unsigned("!=", builder.bitcast(condition, bits), bits(0))


def _offset(builder: ir.IRBuilder, pointer: ir.Value, offset: ir.Value) -> ir.Value:
    """Return pointer + offset items, where either may be a vector; llvmlite's own gep takes no vectors."""
    one = pointer.type.element if isinstance(pointer.type, ir.VectorType) else pointer.type
    many = isinstance(pointer.type, ir.VectorType) or isinstance(offset.type, ir.VectorType)
    result = builder.gep(one(None), [I32(0)])
    result.pointer, result.indices, result.operands = pointer, [offset], [pointer, offset]
    result.source_etype, result.type = one.pointee, _vector(one) if many else one
    return result


def _type_skip(table: types.Type, count: types.Type, stride: types.Type) -> Any:
    whole = types.int64 if isinstance(count, types.Integer) else count
    return lane_table if count == lanes else table, table, whole, types.int32


def _lane_table(builder: ir.IRBuilder, starts: ir.Value) -> ir.Value:
    return starts if GATHERS else builder.insert_value(ir.Constant(_PARTS, None), starts, 0)


def _own_table(builder: ir.IRBuilder, tables: ir.Value) -> ir.Value:
    start = builder.load(tables, align=8)
    return start if start.type == _ENTRY else _lane_table(builder, start)


def _skip(builder: ir.IRBuilder, table: ir.Value, count: ir.Value, stride: ir.Value) -> ir.Value:
    if count.type == VECTOR:
        table = _lane_table(builder, splat(builder, table)) if table.type == _ENTRY else table
        part, step = 1, builder.mul(builder.fptosi(count, _vector(I32)), splat(builder, stride))
    else:
        whole = count if count.type == I64 else builder.fptosi(count, I64)
        part, step = 2, builder.mul(whole, builder.sext(stride, I64))
    if table.type != _PARTS:
        return _offset(builder, table, step)
    return builder.insert_value(table, builder.add(builder.extract_value(table, part), step), part)


def _gathered(builder: ir.IRBuilder, table: ir.Value) -> ir.Value:
    """Return each lane's 64 bits by the CPU's gather instruction."""
    longs, name = _vector(I64), f"llvm.masked.gather.v{LANES}i64.v{LANES}p0"
    pointers = builder.bitcast(table, _vector(I64.as_pointer()))
    return call_intrinsic(builder, name, longs, pointers, I32(4), _ALL_LANES, ir.Constant(longs, None))


def _loaded(builder: ir.IRBuilder, table: ir.Value) -> ir.Value:
    """Return the same by one load for each lane, in _LOAD_ORDER."""
    starts, own, shared = (builder.extract_value(table, part) for part in range(3))
    longs = ir.Constant(_vector(ir.DoubleType()), None)
    for place, lane in enumerate(_LOAD_ORDER):
        start, offset = (builder.extract_element(each, I32(lane)) for each in (starts, own))
        pointer = builder.gep(builder.gep(start, [offset]), [shared])
        value = builder.load(builder.bitcast(pointer, ir.DoubleType().as_pointer()), align=4)
        longs = builder.insert_element(longs, value, I32(place))
    return longs


def _type_read_two(table: types.Type) -> Any:
    return types.UniTuple(types.float64 if table == scalar_table else lanes, 4), table


def _read_two(builder: ir.IRBuilder, table: ir.Value) -> list[ir.Value]:
    if table.type == _ENTRY:
        shorts = builder.bitcast(table, ir.IntType(16).as_pointer())
        return [
            builder.sitofp(builder.load(builder.gep(shorts, [I32(i)])), ir.DoubleType()) for i in range(4)
        ]
    read, places = (_gathered, range(LANES)) if GATHERS else (_loaded, _LOAD_ORDER)
    entries = builder.bitcast(read(builder, table), ir.VectorType(I32, 2 * LANES))
    sixteen, values = ir.Constant(_vector(I32), [16] * LANES), []
    for half in (0, 1):
        order = ir.Constant(_vector(I32), [2 * places.index(lane) + half for lane in range(LANES)])
        entry = builder.shuffle_vector(entries, entries, order)
        halves = builder.ashr(builder.shl(entry, sixteen), sixteen), builder.ashr(entry, sixteen)
        values += [builder.sitofp(half, VECTOR) for half in halves]
    return values


def _gather(builder: ir.IRBuilder, items: List, pointer: ir.Value, position: ir.Value) -> ir.Value:
    """Return each lane's own item of a list."""
    owner = items.owner
    if owner.real != lanes:
        return owner.load(builder, owner.at(builder, pointer, builder.fptosi(position, I64)))
    offsets = builder.fptosi(position, _vector(I32))
    if owner.stored == VECTOR:
        offsets = builder.mul(offsets, ir.Constant(_vector(I32), [LANES] * LANES))
        offsets = builder.add(offsets, ir.Constant(_vector(I32), list(range(LANES))))
    pointers = _offset(builder, builder.bitcast(pointer, ir.FloatType().as_pointer()), offsets)
    name = f"llvm.masked.gather.v{LANES}f32.v{LANES}p0"
    return call_intrinsic(builder, name, VECTOR, pointers, I32(4), _ALL_LANES, ir.Constant(VECTOR, None))


@type_callable(maths.item)
def _type_item(context: Any) -> Callable[..., Any]:
    return lambda values, position: values.item if isinstance(values, List) else None


@lower_builtin(maths.item, List, types.Any)
def _item(context: Any, builder: ir.IRBuilder, call: Any, values: Any) -> ir.Value:
    items = call.args[0]
    return _gather(
        builder, items, values[0], context.cast(builder, values[1], call.args[1], items.owner.real)
    )


def _type_write_own(rows: Any, first_row: Any, row_length: Any, column: Any, value: Any) -> Any:
    return types.none, rows, types.int64, types.int64, _real(column, value), _real(column, value)


def _write_own(
    builder: ir.IRBuilder,
    rows: ir.Value,
    first_row: ir.Value,
    length: ir.Value,
    column: ir.Value,
    value: ir.Value,
) -> None:
    start = builder.mul(first_row, length)
    if value.type != VECTOR:
        builder.store(value, builder.gep(rows, [builder.add(start, builder.fptosi(column, I64))]))
        return
    own_row = builder.mul(
        ir.Constant(_vector(I32), list(range(LANES))), splat(builder, builder.trunc(length, I32))
    )
    first = builder.gep(rows, [builder.mul(start, I64(LANES))])
    pointers = _offset(builder, first, builder.add(own_row, builder.fptosi(column, _vector(I32))))
    doubles = builder.fpext(value, _vector(ir.DoubleType()))
    name = f"llvm.masked.scatter.v{LANES}f64.v{LANES}p0"
    call_intrinsic(builder, name, ir.VoidType(), doubles, pointers, I32(8), _ALL_LANES)


@type_callable(memory.copy_first_run)
def _type_copy_first_run(context: Any) -> Callable[..., Any]:
    return lambda record, numbers, start: types.none


@lower_builtin(memory.copy_first_run, Record, types.CPointer, types.Integer)
def _copy_first_run(context: Any, builder: ir.IRBuilder, call: Any, values: Any) -> ir.Value:
    record, (pointer, numbers, start) = call.args[0], values
    with cgutils.for_range(builder, I64(record.fields.size)) as loop:
        value = record.load(builder, record.at(builder, pointer, loop.index))
        if value.type == VECTOR:
            value = builder.fpext(builder.extract_element(value, I32(0)), ir.DoubleType())
        builder.store(value, builder.gep(numbers, [builder.add(start, loop.index)]))
    return context.get_dummy_value()


def _pointer(builder: ir.IRBuilder, address: ir.Value, item: ir.Type) -> ir.Value:
    return builder.inttoptr(builder.fptosi(address, I64), item.as_pointer())


def _read_single(builder: ir.IRBuilder, address: ir.Value, index: ir.Value) -> ir.Value:
    item = builder.gep(_pointer(builder, address, ir.FloatType()), [index])
    return builder.fpext(builder.load(item), ir.DoubleType())


def _write_single(builder: ir.IRBuilder, address: ir.Value, index: ir.Value, value: ir.Value) -> None:
    item = builder.gep(_pointer(builder, address, ir.FloatType()), [index])
    builder.store(builder.fptrunc(value, ir.FloatType()), item)


def _call_procedure(builder: ir.IRBuilder, address: ir.Value, *arguments: ir.Value) -> ir.Value:
    pointers = [_pointer(builder, argument, I32) for argument in arguments]
    kind = ir.FunctionType(ir.VoidType(), [pointer.type for pointer in pointers])
    builder.call(_pointer(builder, address, kind), pointers)
    return builder.load(pointers[1])


def _control_register(builder: ir.IRBuilder, instruction: str, mode: ir.Value) -> ir.Value:
    """Load or store x86's floating-point mode, and return it; other CPUs need no change."""
    slot = cgutils.alloca_once_value(builder, mode)
    if builder.module.triple.startswith("x86_64"):
        call_intrinsic(builder, f"llvm.x86.sse.{instruction}", ir.VoidType(), slot)
    return builder.load(slot)


def _flush_denormals(builder: ir.IRBuilder) -> ir.Value:
    mode = _control_register(builder, "stmxcsr", I32(0))
    _control_register(builder, "ldmxcsr", builder.or_(mode, I32(0x8040)))  # flush-to-zero, denormals-are-zero
    return mode


def _restore_float_mode(builder: ir.IRBuilder, mode: ir.Value) -> None:
    _control_register(builder, "ldmxcsr", mode)


def _type_own_table(tables: types.Type) -> Any:
    return lane_table if tables == lane_tables else scalar_table, tables


_PRIMITIVES: dict[Callable[..., Any], tuple[int, Callable[..., Any], Callable[..., Any]]] = {
    maths.where: (3, _type_where, lambda builder, condition, a, b: builder.select(condition, a, b)),
    maths.any_lane: (1, lambda condition: (types.boolean, condition), _any_lane),
    maths.sqrt: (1, lambda x: (_real(x), _real(x)), elementwise("sqrt")),
    maths.floor: (1, lambda x: (_real(x), _real(x)), elementwise("floor")),
    memory.own_table: (1, _type_own_table, _own_table),
    memory.skip: (3, _type_skip, _skip),
    memory.read_two: (1, _type_read_two, _read_two),
    memory.write_own: (5, _type_write_own, _write_own),
    memory.read_single: (2, lambda *_: (types.float64, types.float64, types.int64), _read_single),
    memory.write_single: (
        3,
        lambda *_: (types.none, types.float64, types.int64, types.float64),
        _write_single,
    ),
    memory.call_procedure: (6, lambda *_: (types.int32, *[types.float64] * 6), _call_procedure),
    memory.flush_denormals: (0, lambda: (types.int32,), _flush_denormals),
    memory.restore_float_mode: (1, lambda mode: (types.none, types.int32), _restore_float_mode),
}
for _function, _definition in _PRIMITIVES.items():
    define(_function, *_definition)

DEFINED = frozenset({*_PRIMITIVES, maths.item, memory.copy_first_run})
