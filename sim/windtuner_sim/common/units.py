"""Settings that may carry a unit, such as `12.1 rpm`, and are stored in SI."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Annotated, Any, get_args

from pydantic import GetCoreSchemaHandler, GetJsonSchemaHandler
from pydantic.fields import FieldInfo
from pydantic_core import CoreSchema, core_schema

_QUANTITY = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?)\s*(.*?)\s*")
# OpenMDAO evaluates a unit as an expression, so only names, products and small powers reach it.
_FACTOR = r"\(*(?:[A-Za-z]{1,8}|1)\)*(?:\*\*-?\d)?\)*"
_UNIT = re.compile(rf"{_FACTOR}(?:[*/]{_FACTOR}){{0,8}}")
_SPELLINGS = str.maketrans({"^": "**", "·": "*", "°": "deg", "²": "**2", "³": "**3", "\u00a0": " "})
_WORDS = {
    **dict.fromkeys(("degree", "degrees"), "deg"),
    **dict.fromkeys(("radian", "radians"), "rad"),
    **dict.fromkeys(("sec", "second", "seconds"), "s"),
    "rpm": "rpm",
    "hz": "Hz",
}


def to_si(value: object, unit: str, decibels: bool = False) -> object:
    """Return `value` as a number of `unit`; an empty `unit` means a pure number, which may be in %.

    With `decibels` it is a ratio of amplitudes, which may be in dB too.
    """
    if isinstance(value, bool):
        raise ValueError("expected a number")
    if not isinstance(value, str):
        return value
    match = _QUANTITY.fullmatch(value)
    if not match or match[2].startswith(","):
        raise ValueError(f"expected a number with a decimal point, such as {f'1.5 {unit}'.strip()}")
    number, given = float(match[1].lower().replace("d", "e")), match[2]
    if not given:
        return number
    if not unit:
        if given == "%":
            return number / 100
        if decibels and given.lower() == "db":
            return 10 ** min(number / 20, 300)
        raise ValueError(f"but '{given}' does not convert to a pure number. Give a factor, or a share in %")
    return number * _factor(given, unit)


def bare_number(value: object) -> float | None:
    """Return a value as a finite number that has no unit, or None if it is none."""
    try:
        number = float(to_si(value, ""))  # type: ignore[arg-type]
    except (ValueError, TypeError, OverflowError):
        return None
    return number if math.isfinite(number) else None


def has_unit(value: object) -> bool:
    """Return whether a value is a number with a unit after it, rather than a bare one."""
    return isinstance(value, str) and bool((match := _QUANTITY.fullmatch(value)) and match[2])


def _factor(given: str, unit: str) -> float:
    from openmdao.utils.units import unit_conversion

    text = re.sub(r"\s*([*/])\s*", r"\1", given.translate(_SPELLINGS))
    text = re.sub(r"\b([kMG]?N)-?m\b", r"\1*m", re.sub(r"\s+", "*", text))
    text = re.sub(r"[A-Za-z]+", lambda word: _WORDS.get(word[0].lower(), word[0]), text)
    text = re.sub(r"^([kMG]?W)h$", r"\1*h", text)
    routes = [(unit, 1.0)]
    if unit == "Hz":  # a cycle is a turn. OpenMDAO's hertz is only 1/s
        routes.append(("rad/s", 1 / math.tau))
    elif unit == "rad/s" and text.endswith("Hz"):
        routes.append(("Hz", math.tau))
    for target, factor in routes if _UNIT.fullmatch(text) else ():
        with suppress(ValueError, TypeError, KeyError, SyntaxError, NameError, AttributeError):
            return factor * float(unit_conversion(text, target)[0])
    raise ValueError(
        f"but '{given}' does not convert to {unit}. Give the value in {unit}, or a unit of its kind"
    )


@dataclass(frozen=True)
class Unit:
    """Marks a float setting with its SI unit, in OpenMDAO's spelling: `Annotated[float, Unit("m/s")]`."""

    name: str
    decibels: bool = False  # as `to_si` takes it

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> CoreSchema:
        return core_schema.no_info_before_validator_function(
            lambda v: to_si(v, self.name, self.decibels), handler(source)
        )

    def __get_pydantic_json_schema__(self, schema: CoreSchema, handler: GetJsonSchemaHandler) -> Any:
        return {**handler(schema), "type": ["number", "string"], "unit": self.name}


def unit_mark(field: FieldInfo) -> Unit | None:
    """Return the mark of a setting that is a number or a list of them, optional or not."""
    marks = [*field.metadata, *(mark for member in get_args(field.annotation) for mark in get_args(member))]
    return next((mark for mark in marks if isinstance(mark, Unit)), None)


def unit_of(field: FieldInfo) -> str:
    """Return the unit of a setting; it is empty for anything but a dimensional number."""
    return mark.name if (mark := unit_mark(field)) else ""


def setting_field(block: object, dotted: str) -> FieldInfo | None:
    """Return the declaration of the setting that a dotted name leads to from `block`, if it has one."""
    *parents, last = dotted.split(".")
    for parent in parents:
        block = getattr(block, parent, None)
    return getattr(type(block), "model_fields", {}).get(last)


def setting_unit(block: object, dotted: str) -> str:
    """Return `unit_of` the setting that a dotted name leads to from `block`."""
    field = setting_field(block, dotted)
    return unit_of(field) if field else ""


Number = Annotated[float, Unit("")]
Gain = Annotated[float, Unit("", decibels=True)]
Metres = Annotated[float, Unit("m")]
Seconds = Annotated[float, Unit("s")]
Kilograms = Annotated[float, Unit("kg")]
Inertia = Annotated[float, Unit("kg*m**2")]
Radians = Annotated[float, Unit("rad")]
Hertz = Annotated[float, Unit("Hz")]
Pascals = Annotated[float, Unit("Pa")]
Watts = Annotated[float, Unit("W")]
Speed = Annotated[float, Unit("m/s")]
AngularSpeed = Annotated[float, Unit("rad/s")]
