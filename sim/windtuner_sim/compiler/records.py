"""`Fields` in compiled code: a bare pointer, whose attributes and items are loads and stores."""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.imputils import lower_builtin, lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_getattr, infer_global
from numba.extending import models, register_model

from windtuner_controllers.fields import Fields, SharedFields
from windtuner_sim.compiler.lanes import VECTOR, lanes, splat

POINTER = ir.IntType(8).as_pointer()
_I64 = ir.IntType(64)


class Record(types.Type):
    """A pointer to a `Fields` whose numbers are of type `real`: lanes or float64."""

    def __init__(self, fields: type[Fields], real: types.Type) -> None:
        self.fields, self.real = fields, real
        self.stored = ir.DoubleType()
        if real == lanes:
            self.stored = ir.FloatType() if issubclass(fields, SharedFields) else VECTOR
        super().__init__(f"{fields.__name__}_{id(fields):x}[{real}]")

    def at(self, builder: ir.IRBuilder, pointer: ir.Value, offset: ir.Value) -> ir.Value:
        """Return the pointer that lies `offset` numbers further on."""
        address = builder.gep(builder.bitcast(pointer, self.stored.as_pointer()), [offset], inbounds=True)
        return builder.bitcast(address, POINTER)

    def load(self, builder: ir.IRBuilder, pointer: ir.Value) -> ir.Value:
        """Return the number at `pointer`. A shared one is spread over the lanes."""
        value = builder.load(builder.bitcast(pointer, self.stored.as_pointer()), align=4)
        return splat(builder, value) if self.stored == ir.FloatType() else value

    def store(self, builder: ir.IRBuilder, pointer: ir.Value, value: ir.Value) -> None:
        """Write a number at `pointer`."""
        builder.store(value, builder.bitcast(pointer, self.stored.as_pointer()), align=4)


class List(types.Type):
    """A pointer to a list in the record `owner`. Its length is part of the type, so loops over it unroll."""

    def __init__(self, owner: Record, name: str) -> None:
        slot = owner.fields.slots[name]
        self.owner, self.length = owner, slot.length
        self.item = Record(slot.kind, owner.real) if slot.kind else owner.real
        super().__init__(f"{owner}.{name}")


@register_model(Record)
@register_model(List)
class _PointerModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: types.Type) -> None:
        super().__init__(manager, kind, POINTER)


@infer_getattr
class _Attributes(AttributeTemplate):
    key = Record

    def generic_resolve(self, record: Record, name: str) -> types.Type | None:  # type: ignore[override]
        slot = record.fields.slots.get(name)
        if slot is None:
            return None
        if slot.length is not None:
            return List(record, name)
        return Record(slot.kind, record.real) if slot.kind else record.real


@lower_getattr_generic(Record)
def _get(context: Any, builder: ir.IRBuilder, record: Record, pointer: ir.Value, name: str) -> ir.Value:
    slot = record.fields.slots[name]
    field = record.at(builder, pointer, _I64(slot.offset))
    return field if slot.kind or slot.length is not None else record.load(builder, field)


@lower_setattr_generic(Record)
def _set(context: Any, builder: ir.IRBuilder, call: Any, values: Any, name: str) -> None:
    record = call.args[0]
    field = record.at(builder, values[0], _I64(record.fields.slots[name].offset))
    record.store(builder, field, context.cast(builder, values[1], call.args[1], record.real))


@infer_global(operator.getitem)
class _Item(AbstractTemplate):
    """A record that is an argument of an entry point may be the first of many, so it has items too."""

    def generic(self, arguments: Any, keywords: Any) -> Any:
        items, index = arguments
        if isinstance(items, Record | List) and isinstance(index, types.Integer):
            return (items.item if isinstance(items, List) else items)(items, types.int64)
        return None


def _place(builder: ir.IRBuilder, items: Record | List, index: ir.Value) -> ir.Value:
    """As in Python, a negative index counts from a list's end."""
    if isinstance(items, Record):
        return index
    return builder.select(
        builder.icmp_signed("<", index, _I64(0)), builder.add(index, _I64(items.length)), index
    )


@lower_builtin(operator.getitem, Record, types.Integer)
@lower_builtin(operator.getitem, List, types.Integer)
def _item(context: Any, builder: ir.IRBuilder, call: Any, values: Any) -> ir.Value:
    pointer, index, item = values[0], _place(builder, call.args[0], values[1]), call.return_type
    if isinstance(item, Record):
        return item.at(builder, pointer, builder.mul(index, _I64(item.fields.size)))
    owner = call.args[0].owner
    return owner.load(builder, owner.at(builder, pointer, index))


@infer_global(operator.setitem)
class _SetItem(AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        items, index, value = arguments
        if isinstance(items, List) and items.item == items.owner.real and isinstance(index, types.Integer):
            return types.none(items, types.int64, types.unliteral(value))
        return None


@lower_builtin(operator.setitem, List, types.Integer, types.Any)
def _set_item(context: Any, builder: ir.IRBuilder, call: Any, values: Any) -> ir.Value:
    (pointer, index, value), owner = values, call.args[0].owner
    place = owner.at(builder, pointer, _place(builder, call.args[0], index))
    owner.store(builder, place, context.cast(builder, value, call.args[2], owner.real))
    return context.get_dummy_value()


@infer_global(len)
class _Length(AbstractTemplate):
    def generic(self, arguments: Any, keywords: Any) -> Any:
        return types.int64(*arguments) if isinstance(arguments[0], List) else None


@lower_builtin(len, List)
def _length(context: Any, builder: ir.IRBuilder, call: Any, values: Any) -> ir.Value:
    return _I64(call.args[0].length)
