"""The base of every block of settings, and errors that name the file, the key and the fix."""

import copy
import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError, model_validator
from pydantic_core import ErrorDetails, PydanticCustomError

from windtuner_sim.common.errors import InputError, suggest
from windtuner_sim.common.units import to_si, unit_mark

_SLIPS = {"": "%", "deg": "rad", "rad": "deg", "rad/s": "rpm"}  # what a bare number out of bounds may be in
_LARGEST_SHARE = 10  # a pure number that may be larger is not thought of in per cent

Overrides = Mapping[str, Any] | None  # by dotted key


class Block(BaseModel):
    """Immutable settings that refuse unknown keys. An attribute's docstring is its description."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True, defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        if isinstance(data, Mapping) and cls.model_config["extra"] == "forbid":
            for key in data:
                if key not in cls.model_fields:
                    context = {"key": str(key), "hint": suggest(str(key), cls.model_fields)}
                    raise PydanticCustomError("unknown_key", "unknown key", context)
        return data


B = TypeVar("B", bound=BaseModel)


def validate(model: type[B], data: object, source: object, prefix: str = "") -> B:
    """Return `data` as a `model`, or raise one InputError about `source` (a file name).

    A validator's ValueError reads on from "KEY is VALUE, " for a single value, and from "KEY: " for a block.
    `prefix` is the dotted key of `data` in its file.
    """
    try:
        return model.model_validate(data)
    except ValidationError as error:
        problems = error.errors()
        missing = [_dotted(p, data, prefix) for p in problems if p["type"] == "missing"]
        if len(missing) == len(problems):
            raise InputError(f"{source}: add the missing {', '.join(missing)}.") from None
        problem = max((p for p in problems if p["type"] != "missing"), key=lambda p: len(p["loc"]))
        reason = _explain(problem, _dotted(problem, data, prefix))
        raise InputError(f"{source}: {reason}{_in_another_unit(model, problem)}") from None


def _in_another_unit(model: type[BaseModel], problem: ErrorDetails) -> str:
    """Return how to write a bare number that is within its bounds only in another unit."""
    value, field, block = problem["input"], None, nested_block(model)
    if not problem["type"].startswith(("less_than", "greater_than")) or not isinstance(value, int | float):
        return ""
    for part in problem["loc"]:
        if block and part in block.model_fields:
            field = block.model_fields[str(part)]
            block = nested_block(field.annotation)
    if not field or not (mark := unit_mark(field)) or not (slip := _SLIPS.get(mark.name)):
        return ""
    if slip == "%" and max(problem["ctx"].values()) > _LARGEST_SHARE:
        return ""
    meant = f"{value:g} {slip}"
    kind: Any = Annotated[field.annotation, *field.metadata, None]
    try:
        TypeAdapter(kind).validate_python([meant] if isinstance(problem["loc"][-1], int) else meant)
    except ValidationError:
        return ""
    return f" For {meant}, write {to_si(meant, mark.name):.4g} or '{meant}'."


def _dotted(problem: ErrorDetails, data: Any, prefix: str) -> str:
    """Follow the error's location through the data, which drops the names of union members."""
    parts = [prefix] if prefix else []
    for index, part in enumerate(problem["loc"], start=1):
        in_list = isinstance(data, list | tuple) and isinstance(part, int) and part < len(data)
        if isinstance(data, Mapping):  # YAML reads the name of a load case as a number
            data, part = {str(key): value for key, value in data.items()}, str(part)
        if in_list or (isinstance(data, Mapping) and part in data):
            data = data[part]
        elif problem["type"] != "missing" or index < len(problem["loc"]):
            continue
        parts.append(str(part))
    return ".".join(parts)


def _explain(problem: ErrorDetails, key: str) -> str:
    if problem["type"] == "unknown_key":
        context = problem["ctx"]
        return f"unknown key '{key}{'.' if key else ''}{context['key']}'. {context['hint']}"
    reason = problem["msg"].removeprefix("Value error, ").replace("Input should be", "expected")
    if problem["type"] == "less_than_equal":
        reason = reason.replace("equal to", "equal to the limit of")
    if problem["type"] in ("model_type", "dict_type"):
        reason = "expected a block of 'key: value' lines"
    if problem["type"] in ("tuple_type", "list_type"):
        reason = "expected a list, such as [1, 2]"
    reason += "" if reason.endswith((".", "?")) else "."
    value = problem["input"]
    if isinstance(value, Mapping | list | tuple | BaseModel) or not key:
        return f"{key}: {reason}" if key else reason
    return f"{key} is {'empty' if value is None else repr(value)[:60]}, {reason}"


def nested_block(annotation: object) -> type[BaseModel] | None:
    """Return the first block that a field's type holds, if any."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(nested_block, get_args(annotation))), None)


def key_parts(dotted: str) -> list[str]:
    """Return the names in a dotted key. The number of a load case, as in `dlc.1.3.speeds`, is one name."""
    return re.split(r"(?<!\bdlc\.\d)\.", dotted)


def overridden(data: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Return a copy of nested `data` with each dotted key of `overrides` set."""
    result = copy.deepcopy(dict(data))
    for dotted, value in overrides.items():
        *parents, last = key_parts(dotted)
        block = result
        for name in parents:
            if block.get(name) is None:
                block[name] = {}
            elif name == "dlc" and isinstance(block[name], list | dict):  # YAML reads its keys as numbers
                chosen = block[name] if isinstance(block[name], dict) else dict.fromkeys(block[name])
                block[name] = {str(number): settings for number, settings in chosen.items()}
            block = block[name]
            if not isinstance(block, dict):
                raise InputError(f"cannot set {dotted}: '{name}' is a single value. Set it as a whole.")
        block[last] = copy.deepcopy(value)
    return result


def flattened(data: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Yield the (dotted key, value) pairs of nested `data`."""
    for key, value in data.items():
        if isinstance(value, Mapping) and value:
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def check_version(found: object, newest: int, source: object) -> None:
    """Refuse a file whose `format_version` this release cannot read."""
    if not isinstance(found, int) or isinstance(found, bool) or found < 1:
        raise InputError(f"{source}: format_version is {found!r}, expected a whole number. Write {newest}.")
    if found > newest:
        raise InputError(
            f"{source}: format_version is {found}, but this windtuner reads versions up to {newest}. "
            "Upgrade windtuner."
        )
