"""The keys of a `controller` block that change entries of its input file."""

from collections.abc import Mapping
from typing import Any

from windtuner_sim.common.errors import InputError
from windtuner_sim.common.units import bare_number
from windtuner_sim.files.discon import Entry
from windtuner_sim.turbine.changes import FACTOR

# An entry's new value, or a block of its `factor` and its new values by position from "1".
Change = float | dict[str, float]


def _number(key: str, value: Any) -> float:
    if (number := bare_number(value)) is None:
        raise InputError(
            f"controller.{key} is {value!r}, expected a bare number in the input file's own units."
        )
    return number


def checked_change(entry: Entry, given: Any) -> Change:
    """Return what a case gives for `entry` (a number, a list or a block) as a `Change`."""
    name, count = entry.name, len(entry.numbers)
    if entry.text is not None:
        raise InputError(f"controller.{name} is a text, and only numbers can be set. Edit the input file.")
    if isinstance(given, list | tuple) and len(given) >= count:
        given = dict(enumerate(given, start=1))
    if not isinstance(given, Mapping):
        if count > 1 or isinstance(given, list | tuple):
            raise InputError(
                f"controller.{name} is a table of {count} values. Give them all as a list, "
                f"one as {name}.1, or a factor on all as {name}.{FACTOR}."
            )
        return _number(name, given)
    change = {str(key): _number(f"{name}.{key}", value) for key, value in given.items() if value is not None}
    while str(count + 1) in change:
        count += 1
    if unknown := sorted(change.keys() - {FACTOR, *map(str, range(1, count + 1))}):
        raise InputError(
            f"unknown key 'controller.{name}.{unknown[0]}'. "
            f"Write {name}.{FACTOR}, or a position from 1 to {count}."
        )
    return change


def new_values(entry: Entry, change: Change) -> list[float]:
    """Return the entry's values after a change. The factor comes last."""
    if not isinstance(change, dict):
        return [change]
    return [value * change.get(FACTOR, 1.0) for value in _before_factor(entry, change).values()]


def _before_factor(entry: Entry, change: Mapping[str, float]) -> dict[int, float]:
    values = dict(enumerate(entry.numbers, start=1))
    return dict(
        sorted((values | {int(key): value for key, value in change.items() if key != FACTOR}).items())
    )


def variable_numbers(entry: Entry, change: Change | None) -> dict[str, float]:
    """Return the numbers of an entry that can be varied, by their dotted names."""
    if isinstance(change, float):
        return {entry.name: change, f"{entry.name}.{FACTOR}": 1.0}
    values = _before_factor(entry, change or {})
    numbers = {f"{entry.name}.{position}": value for position, value in values.items()}
    numbers[f"{entry.name}.{FACTOR}"] = (change or {}).get(FACTOR, 1.0)
    return numbers | ({entry.name: new_values(entry, change or {})[0]} if len(values) == 1 else {})
