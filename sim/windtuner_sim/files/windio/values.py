"""The turbine's values while they are read: the file's, or else the case's, or else assumed."""

import functools
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from pydantic import BaseModel, create_model

from windtuner_sim.common.errors import InputError
from windtuner_sim.common.schema import Block, flattened, nested_block, overridden, validate
from windtuner_sim.common.units import unit_of
from windtuner_sim.files.draft import Lacking, attempt, completed
from windtuner_sim.files.omissions import Omissions
from windtuner_sim.turbine.data import Turbine


class StillLackingError(Exception):
    """Neither file nor case has a value that another depends on. Only the first needs to be reported."""


@functools.cache
def _model(key: str) -> type[BaseModel]:
    """Return the turbine's block of this name, or for a dotted key a block with that one field."""
    block, _, name = key.partition(".")
    model = nested_block(Turbine.model_fields[block].annotation)
    assert model
    if not name:
        return model
    fields: dict[str, Any] = {name: (model.model_fields[name].annotation, model.model_fields[name])}
    return create_model(block, __base__=Block, **fields)


def _checked(key: str, value: Any, source: object, prefix: str = "") -> Any:
    block, _, name = key.partition(".")
    found = validate(_model(key), {name: value} if name else value, source, prefix + block)
    return getattr(found, name) if name else found.model_dump()


class Values:
    """A draft by dotted key. What one value derives from another follows the file, where that has it."""

    def __init__(self, path: object, changes: Mapping[str, Any], source: object) -> None:
        self.path, self.changes, self.source = path, dict(flattened(changes)), source
        self.draft: dict[str, Any] = {}
        self.omissions = Omissions()
        self._waiting: set[str] = set()  # in the file, but derived from something that is lacking
        self._unstated: list[str] = []

    def in_case(self, key: str) -> bool:
        return key in self.changes

    def __getitem__(self, key: str) -> Any:
        if key in self.draft and not isinstance(self.draft[key], Lacking):
            return self.draft[key]
        if not self.in_case(key):
            raise StillLackingError
        return _checked(key, self.changes[key], self.source, "turbine_changes.")

    def get(self, key: str) -> Any:
        """Return a value that a turbine may do without, or None."""
        with suppress(StillLackingError):
            return self[key]
        return None

    def table(self, name: str) -> Any:
        """Return one of the turbine's blocks of columns, with the case's changes."""
        columns = self.draft[name] if isinstance(self.draft.get(name), dict) else {}
        given = {
            key.partition(".")[2]: item for key, item in self.changes.items() if key.startswith(f"{name}.")
        }
        try:
            return validate(_model(name), columns | given, self.path)
        except InputError:
            raise StillLackingError from None

    def read(self, key: str, read: Callable[[], Any]) -> None:
        """Keep what `read` finds in the file, or why it cannot be used. It returns None for nothing."""

        def checked() -> Any:
            return None if (value := read()) is None else _checked(key, value, self.path)

        try:
            if (value := attempt(checked)) is not None:
                self.draft[key] = value
        except StillLackingError:
            self._waiting.add(key)

    def is_unstated(self, key: str) -> bool:
        """Return whether neither file nor case gives the key. If so, a refusal will name it."""
        unstated = key not in self.draft and key not in self._waiting and not self.in_case(key)
        self._unstated += [key] * unstated
        return unstated

    def assume(self, key: str, estimate: Callable[[], float] | None = None, basis: str = "") -> bool:
        """Name and use an estimate, or else the default, if nothing gives the key. Return whether so."""
        if not self.is_unstated(key):
            return False
        field = _model(key).model_fields[key.partition(".")[2]]
        self.read(key, estimate or (lambda: field.default))
        if assumed := isinstance(self.draft.get(key), float):
            unit = unit_of(field).replace("**2", "²").replace("**3", "³").replace("*", " ")
            words = (key, f"{self.draft[key]:.4g}", unit, basis and f"({basis})")
            self.omissions.assumed.append(" ".join(filter(None, words)))
        return assumed

    def turbine(self) -> Turbine:
        """Return the turbine with the case's changes, or raise one error about all that is missing."""
        try:
            return completed(overridden({}, self.draft), self.changes, self.path, self.source)
        except InputError as error:
            lacking = any(
                isinstance(item, Lacking) and item.problem in str(error) for item in self.draft.values()
            )
            others = ", ".join(key for key in self._unstated if f"turbine_changes.{key}" not in str(error))
            if not lacking or not others:
                raise
            raise InputError(
                f"{error}\nNor does it give these, which turbine_changes can also set: {others}."
            ) from None
