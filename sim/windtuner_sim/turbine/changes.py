"""The keys of `turbine_changes`. Some give a value outright, and the others start from the turbine's own.

Those others are a factor on a table, one position in it, and a designer's choices. They act last.
"""

from collections.abc import Mapping
from typing import Any, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from windtuner_sim.common.errors import InputError, suggest
from windtuner_sim.common.schema import flattened, nested_block, overridden, validate
from windtuner_sim.common.units import bare_number, unit_of
from windtuner_sim.turbine.choices import CONSEQUENCES, Choices, chosen_numbers
from windtuner_sim.turbine.data import Turbine
from windtuner_sim.turbine.mode_shapes import with_carried_shapes

Changes = Mapping[str, Any]  # by dotted key

FACTOR = "factor"
VALUES = "values"  # holds a table that is given outright, beside a factor or a position
_KEY = "turbine_changes"


def _field(dotted: str) -> FieldInfo | None:
    """Return the declaration of a key of the turbine or of the choices."""
    parts, field = dotted.split("."), None
    block: type[BaseModel] | None = Choices if parts[0] in Choices.model_fields else Turbine
    while parts:
        if not (block and (field := block.model_fields.get(parts.pop(0)))):
            return None
        block = nested_block(field.annotation)
        if get_origin(field.annotation) is dict:  # the next part is any name
            parts = parts[1:]
    return field


def is_table(dotted: str) -> bool:
    """Return whether a key holds one list of numbers."""
    kind = str(field.annotation) if (field := _field(dotted)) else ""
    return kind.count("tuple[") == 1 and "float" in kind and not dotted.endswith("shapes")


def unit_of_key(dotted: str) -> str:
    """Return the unit of a single number. It is empty for a pure one, and for a position in a table."""
    return unit_of(field) if (field := _field(dotted)) else ""


def _is_choice(key: str) -> bool:
    return key.partition(".")[0] in Choices.model_fields


def outright(changes: Changes, source: object) -> dict[str, Any]:
    """Return the changes that give a value outright, by the turbine's own keys."""
    found, known = {}, {**Turbine.model_fields, **Choices.model_fields}
    for key, value in changes.items():
        (table, _, part), block = key.rpartition("."), key.partition(".")[0]
        if block not in known:
            raise InputError(f"{source}: unknown key '{_KEY}.{block}'. {suggest(block, known)}")
        if not (_is_choice(key) or is_table(table)):
            found[key] = value
        elif part == VALUES and is_table(table):
            found[table] = value
    return found


def _table(keys: Mapping[str, Any], table: str, source: object) -> list[float]:
    if not (values := dict(flattened(keys)).get(table)):
        raise InputError(f"{source}: {_KEY}.{table} changes a table that this turbine lacks. Give it whole.")
    return list(values)


def _number(key: str, value: Any, source: object) -> float:
    if (number := bare_number(value)) is None:
        raise InputError(f"{source}: {_KEY}.{key} is {value!r}, expected a bare number.")
    return number


def _changed_tables(turbine: Turbine, changes: Changes, source: object) -> dict[str, list[float]]:
    """Return the tables with their new positions, which count from 1, and then with their factors."""
    tables: dict[str, list[float]] = {}
    for key in sorted(changes, key=lambda key: key.endswith(FACTOR)):
        table, _, part = key.rpartition(".")
        if not is_table(table) or part == VALUES or changes[key] is None:
            continue
        values = tables.get(table) or _table(turbine.model_dump(), table, source)
        number = _number(key, changes[key], source)
        if part == FACTOR:
            values = [number * value for value in values]
        elif part.isdecimal() and 1 <= int(part) <= len(values):
            values[int(part) - 1] = number
        else:
            raise InputError(
                f"{source}: unknown key '{_KEY}.{key}'. Write {table}.{FACTOR}, or a position from 1 to "
                f"{len(values)}."
            )
        tables[table] = values
    return tables


def with_values(turbine: Turbine, values: Changes, source: object) -> Turbine:
    """Return the turbine with these of its own keys set."""
    return validate(Turbine, overridden(turbine.model_dump(), values), source, _KEY) if values else turbine


def _choices(changes: Changes, source: object) -> Choices:
    given = {key: value for key, value in changes.items() if _is_choice(key) and value is not None}
    for name, field in Choices.model_fields.items():
        if (block := nested_block(field.annotation)) and given.get(name, {}) != {}:
            keys = " or ".join(f"{name}.{key}" for key in block.model_fields)
            raise InputError(f"{source}: {_KEY}.{name} is {given[name]!r}, but it has parts. Give {keys}.")
    return validate(Choices, overridden({}, given), source, _KEY)


def redesigned(turbine: Turbine, changes: Changes, source: object) -> Turbine:
    """Return a turbine that has the `outright` changes already, with the others too."""
    turbine = with_values(turbine, _changed_tables(turbine, changes, source), source)
    if (choices := _choices(changes, source)) == Choices():
        return turbine
    old = turbine
    for consequences in CONSEQUENCES:
        try:
            values = consequences(turbine, choices)
        except ValueError as error:
            raise InputError(f"{source}: {_KEY}.{error}.") from None
        turbine = with_values(turbine, values, source)
    if turbine.tower_structure == old.tower_structure:
        return turbine
    return turbine.model_copy(update={"tower_structure": with_carried_shapes(turbine, old)})


def numbers(turbine: Turbine, changes: Changes) -> dict[str, float]:
    """Return every number that can be varied, of a turbine that has the `outright` changes already."""
    found = {}
    for key, value in flattened(turbine.model_dump()):
        if isinstance(value, float):
            found[key] = value
        elif value and is_table(key):
            found |= {f"{key}.{FACTOR}": 1.0} | {f"{key}.{at}": own for at, own in enumerate(value, start=1)}
    for key, value in changes.items():
        if key in found and value is not None and is_table(key.rpartition(".")[0]):
            found[key] = _number(key, value, _KEY)
    with_tables = with_values(turbine, _changed_tables(turbine, changes, _KEY), _KEY)
    return found | chosen_numbers(with_tables, _choices(changes, _KEY))
