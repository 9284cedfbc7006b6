"""The `controller` block of a control law that the user has written in Python."""

import functools
import sys
from collections.abc import Mapping
from pathlib import Path
from types import ModuleType
from typing import Any, Self

from pydantic import Field, PrivateAttr, field_validator

from tuner.case.classical import ClassicalController
from tuner.case.controller import RATINGS, Controller
from tuner.case.law_mistakes import check_law, raised_in
from windtuner_controllers.fields import Fields, filled, marked_names
from windtuner_controllers.interface import Law
from windtuner_controllers.search_range import SearchRange, marked_range
from windtuner_sim.common import cache
from windtuner_sim.common.errors import InputError, suggest, warn
from windtuner_sim.common.schema import overridden, validate
from windtuner_sim.common.units import Number, to_si, unit_of
from windtuner_sim.files.text import read_text, resolve
from windtuner_sim.run.tuning import Tuning
from windtuner_sim.turbine.model import Model


@functools.cache
def _law(path: Path, text: str) -> Law:
    """Run the user's file, and return the law that it defines."""
    module = ModuleType(f"windtuner_law_{cache.digest(path, text)}")
    sys.modules[module.__name__] = module
    try:
        exec(compile(text, path, "exec"), vars(module))
    except Exception as error:
        raise raised_in(path, error) from None
    settings, state, start, step = (
        getattr(module, name, None) for name in ("Settings", "State", "start", "step")
    )
    records = all(isinstance(kind, type) and issubclass(kind, Fields) for kind in (settings, state))
    if not (records and settings and state and callable(start) and callable(step)):
        raise InputError(
            f"{path} must define the tuner.Fields classes Settings and State, and the functions "
            "start and step."
        )
    return Law(settings, state, start, step)


def _rating_unit(name: str) -> str:
    """Only the turbine's ratings have units that are known here."""
    return unit_of(ClassicalController.model_fields[name]) if name in RATINGS else ""


class OwnLawController(Controller):
    """A control law of your own, in a Python file. Loading the case runs that file."""

    law: str
    """The file, which defines `Settings`, `State`, `start` and `step`."""
    settings: dict[str, Number] = Field(default_factory=dict)
    """A value for each field of `Settings`, and a list for a table. A field that is named like a key of the
    turbine's rating, such as `rated_speed`, has the turbine's value by default."""

    _text: str = PrivateAttr("")  # as it was when the case was loaded, whatever is edited during a search

    @field_validator("settings", mode="before", json_schema_input_type=dict[str, float | str | list[float]])
    @classmethod
    def _item_by_item(cls, settings: Any) -> Any:
        """A list's items are named by their positions from 0, as in the law."""
        if not isinstance(settings, Mapping):
            return settings
        items: dict[str, Any] = {}
        for name, given in settings.items():
            is_list = isinstance(given, list | tuple)
            items |= {f"{name}.{i}": each for i, each in enumerate(given)} if is_list else {name: given}
        return items | {name: to_si(items[name], _rating_unit(name)) for name in RATINGS if name in items}

    def _loaded(self) -> Law:
        return _law(Path(self.law), self._text or read_text(Path(self.law)))

    def resolved(self, model: Model, folder: Path) -> Self:
        located = self.model_copy(update={"law": str(resolve(folder, self.law).resolve())})
        located._text = self._text or read_text(Path(located.law))
        for caution in check_law(located._loaded(), model.layout, Path(located.law), located._text):
            warn(caution)
        names = located._loaded().settings.names()
        values = model.turbine.rating.model_dump(include=set(names), exclude_none=True) | self.settings
        for name in values.keys() - names:
            raise InputError(
                f"controller.settings.{name} is not a field of {self.law}. {suggest(name, names)}"
            )
        if missing := [f"controller.settings.{name}" for name in names if name not in values]:
            raise InputError(f"add the missing {', '.join(missing)}.")
        return located.model_copy(update={"settings": {name: values[name] for name in names}})

    def changed(self, values: Mapping[str, Any], model: Model, source: object = "tuning") -> Self:
        """The names of nested settings hold dots themselves."""
        own = {
            name.removeprefix("settings."): value
            for name, value in values.items()
            if name.startswith("settings.")
        }
        others = {name: value for name, value in values.items() if not name.startswith("settings.")}
        keys = overridden(self.written(), {"settings": self.settings | own, **others})
        given = {key: value for key, value in keys.items() if value is not None}
        block = validate(type(self), given, source, "controller")
        block._text = self._text if block.law == self.law else ""
        return block.resolved(model, Path.cwd())

    def rating_settings(self, ratings: Mapping[str, float], model: Model) -> dict[str, Any]:
        return {f"settings.{name}": value for name, value in ratings.items()}

    def unit(self, name: str) -> str:
        return _rating_unit(name.removeprefix("settings."))

    def search_range(self, name: str) -> SearchRange:
        """A rating that the law does not mark has the classical law's range."""
        field = name.removeprefix("settings.")
        rating = ClassicalController.model_fields[field].metadata if field in RATINGS else ()
        return marked_range([*dict(marked_names(self._loaded().settings))[field], *rating])

    def default_variables(self) -> tuple[str, ...]:
        return tuple(
            f"settings.{name}" for name, value in self.settings.items() if value and name not in RATINGS
        )

    def tuning(self, model: Model) -> Tuning:
        """A run starts where the classical law would settle with the same ratings."""
        ratings = {name: self.settings[name] for name in RATINGS if name in self.settings}
        regulation = (
            ClassicalController.model_validate(ratings).resolved(model, Path()).tuning(model).regulation
        )
        law = self._loaded()
        return Tuning(law, filled(law.settings, self.settings), regulation)
