"""A turbine as its files give it, before the case's changes: plain data that may lack some values."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeVar

from pydantic import BaseModel, ValidationError

from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.common.schema import nested_block, overridden, validate
from windtuner_sim.files.soundness import sound
from windtuner_sim.turbine.data import Flexibility, Turbine
from windtuner_sim.turbine.mode_shapes import unsuited_shapes

T = TypeVar("T")

IDLE_ROD = "has no effect, since the blades do not twist. Set flexibility.torsion to true."


@dataclass(frozen=True)
class Lacking:
    """Stands for a value, or a whole block, that the files lack or get wrong. The case may still give it."""

    problem: str  # a sentence that names the file and its key


def attempt(read: Callable[[], T]) -> T | Lacking:
    """Return what `read` returns, or its InputError as a `Lacking`."""
    try:
        return read()
    except InputError as error:
        return Lacking(str(error))


class Sourced(dict[str, Any]):
    """A block from a file with keys of its own, to which `names` maps ours. Its errors speak of those."""

    def __init__(self, path: object, names: Mapping[str, str], values: Mapping[str, Any]) -> None:
        super().__init__(values)
        self.path, self.names = path, dict(names)

    def checked(self, model: type[BaseModel], values: Mapping[str, Any]) -> None:
        """Raise an InputError, in the file's own keys, unless `values` make a `model`."""
        try:
            validate(model, values, self.path)
        except InputError as error:
            problem = str(error).removeprefix(f"{self.path}: ")
            problem = re.sub(r"\w+", lambda word: self.names.get(word[0], word[0]), problem)
            raise InputError(f"{self.path}: {problem}") from None


class _Fault(NamedTuple):
    key: str  # dotted, of the value to give; empty where no single value is at fault
    problem: str


def will_move(name: str, changes: Mapping[str, Any], default: bool) -> bool:
    """Return what the switch `flexibility.NAME` will be once the case has made its changes."""
    with suppress(KeyError, ValidationError):  # a bad value is reported with the others
        return getattr(Flexibility.model_validate({name: changes[f"flexibility.{name}"]}), name)
    return default


def _lacking(data: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Lacking]]:
    for key, value in data.items():
        if isinstance(value, Lacking):
            yield f"{prefix}{key}", value
        elif isinstance(value, Mapping):
            yield from _lacking(value, f"{prefix}{key}.")


def _faults(model: type[BaseModel], data: Mapping[str, Any], path: object, key: str = "") -> Iterator[_Fault]:
    """Yield what is missing or wrong in the block under the dotted `key`, other than a `Lacking`."""
    try:
        model.model_validate(data)
        return
    except ValidationError as error:
        errors = error.errors()
    faulty = {str(error["loc"][0]): error for error in errors if error["loc"]}

    def problem(name: str) -> str:
        """Return the error of a block in which only `name` is at fault."""
        values = {other: value for other, value in data.items() if other == name or other not in faulty}
        if isinstance(data, Sourced):
            outcome: object = attempt(lambda: data.checked(model, values))
        else:
            outcome = attempt(lambda: validate(model, values, path, key))
        assert isinstance(outcome, Lacking)
        return outcome.problem

    if not faulty:
        yield _Fault("", problem(""))
    for name in faulty:
        value, dotted = data.get(name), f"{key}.{name}".lstrip(".")
        inner = nested_block(model.model_fields[name].annotation)
        if name not in data:
            yield _Fault(dotted, f"{path}: add the missing {dotted}.")
        elif inner and name == "airfoils" and isinstance(value, Mapping):
            for label, polar in value.items():
                if isinstance(polar, Mapping):
                    yield from _faults(inner, polar, path, f"{dotted}.{label}")
        elif inner and isinstance(value, Mapping):
            yield from _faults(inner, value, path, dotted)
        elif not isinstance(value, Lacking):
            yield _Fault(dotted, problem(name))


def completed(draft: Mapping[str, Any], changes: Mapping[str, Any], path: object, source: object) -> Turbine:
    """Return the turbine of the file `path`, with the dotted `changes` that the case `source` makes.

    The draft is checked only with those changes made. One error lists all that the files still lack or get
    wrong.
    """
    turbine, original = _checked(draft, changes, path, source), None
    with suppress(ValidationError):
        original = Turbine.model_validate(draft) if changes else None
    for message in unsuited_shapes(turbine, original):
        warn(f"{source if changes else path}: {message}")
    if not turbine.flexibility.torsion and any(key.startswith("blade_torsion.") for key in changes):
        warn(f"{source}: turbine_changes.blade_torsion {IDLE_ROD}")
    return sound(turbine, changes, path, draft)


def _checked(draft: Mapping[str, Any], changes: Mapping[str, Any], path: object, source: object) -> Turbine:
    lacking = dict(_lacking(draft))
    replaced = [key for key in lacking if any(change.startswith(f"{key}.") for change in changes)]
    data = overridden(overridden(draft, {key: {} for key in replaced}), changes)
    with suppress(ValidationError):
        return Turbine.model_validate(data)
    faults = [_Fault(key, value.problem) for key, value in _lacking(data)]
    of_the_files = set(_faults(Turbine, draft, path))
    for fault in _faults(Turbine, data, path):
        block = next((key for key in replaced if fault.key.startswith(f"{key}.")), None)
        if block and fault.key not in changes:  # the case gives only some of a block that the files lack
            faults.append(_Fault(fault.key, lacking[block].problem))
        elif fault in of_the_files and fault.key not in changes:
            faults.append(fault)
    if faults:
        raise InputError(_listing(faults, path))
    return validate(Turbine, data, source, "turbine_changes") if changes else validate(Turbine, data, path)


def _listing(faults: list[_Fault], path: object) -> str:
    keys_by_problem: dict[str, list[str]] = {}
    for key, problem in faults:
        keys_by_problem.setdefault(problem, []).extend([f"turbine_changes.{key}"] if key else [])
    lines = [
        f"{problem} Or give {', '.join(keys)}." if keys else problem
        for problem, keys in keys_by_problem.items()
    ]
    heading = [f"{path} does not describe a whole turbine:"] if len(lines) > 1 else []
    return "\n- ".join([*heading, *lines])
