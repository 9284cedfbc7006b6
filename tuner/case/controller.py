"""What every kind of `controller` block offers to the rest of the tuner."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Self

from tuner.evaluation.design import GainSchedule
from windtuner_controllers.search_range import SearchRange, marked_range
from windtuner_sim.common.errors import InputError, suggest
from windtuner_sim.common.schema import Block, flattened, overridden, validate
from windtuner_sim.common.units import setting_field, setting_unit
from windtuner_sim.run.tuning import Tuning
from windtuner_sim.turbine.data import Rating
from windtuner_sim.turbine.model import Model

RATINGS = ("rated_power", "rated_speed", "min_speed", "min_pitch")


def is_same_rating(first: float, second: float) -> bool:
    """Return whether two values of a rating differ only as a file may round them."""
    return math.isclose(first, second, rel_tol=0.005, abs_tol=1e-4)


class MissingRatingError(InputError):
    """Neither the turbine nor the case says where the turbine is meant to run."""

    def __init__(self, names: list[str]) -> None:
        keys = ", ".join(f"controller.{name}" for name in names)
        super().__init__(f"the turbine's files do not say where it is meant to run. Add {keys}.")
        self.names = names


def with_ratings(given: Mapping[str, Any], model: Model) -> dict[str, Any]:
    """Return a controller's keys, and the turbine's own ratings where it gives none."""
    values = {**model.turbine.rating.model_dump(include=set(RATINGS), exclude_none=True), **given}
    if missing := [name for name in RATINGS if name not in values]:
        raise MissingRatingError(missing)
    return values


class Controller(Block):
    """A controller's settings. Its numbers are addressed by dotted names, such as `pitch_kp`."""

    def resolved(self, model: Model, folder: Path) -> Self:
        """Return the block with nothing left to derive, and its paths resolved against `folder`."""
        raise NotImplementedError

    def tuning(self, model: Model) -> Tuning:
        """Return a resolved block as the simulator takes it."""
        raise NotImplementedError

    def default_variables(self) -> tuple[str, ...]:
        """Return the settings that are tuned where the case names none."""
        raise NotImplementedError

    def robust_settings(self, model: Model, winds: Sequence[float], is_reference: bool) -> dict[str, Any]:
        """Return what a new case sets, so that a search can find a robust tuning. Gains vary over `winds`."""
        return {}

    def wide_variables(self) -> dict[str, tuple[float, float] | None]:
        """Return the settings that a new case tunes, with factors for any bounds wider than the usual."""
        return dict.fromkeys(self.default_variables())

    def individual_pitch_switch(self) -> str | None:
        """Return the setting that pitches each blade on its own: "" if none does, None if that is unknown."""
        return None

    def excluded_speeds(self) -> tuple[float, float] | None:
        """Return the band of rotor speeds that the controller keeps out of [rad/s], if it is known to."""
        return None

    def own_files(self, model: Model, folder: Path) -> dict[str, bytes]:
        """Return what `tune` writes to `folder` besides tuned.yaml, by relative path."""
        return {}

    def upgraded_files(self, model: Model, folder: Path) -> dict[str, bytes]:
        """Return what `tune --upgrade` writes to `folder` as well."""
        raise InputError("--upgrade is for a DISCON.IN of ROSCO, and the controller has none. Leave it out.")

    def compiled(self, model: Model) -> "Controller":
        """Return the same controller as one of our laws, if a library's can be, and else the block itself."""
        return self

    def linearisable(self, model: Model) -> "Controller":
        """Return the controller as the linear model takes it."""
        compiled = self.compiled(model)
        return self if compiled is self else compiled.linearisable(model)

    def written(self) -> dict[str, Any]:
        """Return the keys that the block was resolved from."""
        return self.model_dump(exclude_none=True)

    def parameters(self) -> dict[str, float]:
        """Return the numeric settings that are written in a case file."""
        settings = flattened(self.model_dump(exclude_none=True))
        return {name: value for name, value in settings if isinstance(value, float)}

    def all_settings(self, model: Model) -> dict[str, list[float]]:
        """Return all that the controller runs with, by name. A table has several values."""
        return {name: [value] for name, value in self.parameters().items()}

    def pitch_gains(self, model: Model) -> GainSchedule | None:
        """Return the pitch loop's gains over the pitch, if they are known."""
        return None

    def numbers(self, model: Model) -> dict[str, float]:
        """Return every number that can be varied, including any that follow from the others."""
        return self.parameters()

    def number(self, name: str, model: Model) -> float:
        """Return one of `numbers`."""
        numbers = self.numbers(model)
        if name not in numbers:
            raise InputError(f"'{name}' is not a numeric setting of the controller. {suggest(name, numbers)}")
        return numbers[name]

    def why_idle(self, name: str) -> str | None:
        """Return why varying a setting has no effect and what to change, or None if it may have one."""
        return None

    def doubts(self) -> list[str]:
        """Return a remark on each setting of the case that has no effect, or that is of an unlikely size."""
        return []

    def unit(self, name: str) -> str:
        """Return a setting's unit in OpenMDAO's spelling; it is empty for a pure number."""
        return setting_unit(self, name)

    def search_range(self, name: str) -> SearchRange:
        """Return the default bounds and step of one of `numbers`."""
        field = setting_field(self, name)
        return marked_range(field.metadata if field else ())

    def rating_settings(self, ratings: Mapping[str, float], model: Model) -> dict[str, Any]:
        """Return the settings that give the controller these of its RATINGS."""
        return dict(ratings)

    def following(self, old: Rating, model: Model, source: object) -> Self:
        """Return the block with each rating of the model's turbine in which it had that of an `old` one."""
        if (new := model.turbine.rating) == old:
            return self
        block, moved = self.changed({}, model, source), {}
        for name in RATINGS:
            own, before, now = (getattr(each, name) for each in (block.tuning(model).regulation, old, new))
            if None not in (before, now) and now not in (before, own) and is_same_rating(own, before):
                moved[name] = now
        return block.changed(block.rating_settings(moved, model), model, source) if moved else block

    def changed(self, values: Mapping[str, Any], model: Model, source: object = "tuning") -> Self:
        """Return a resolved block with some settings changed, and all that was not written derived anew.

        `source` names their origin in errors.
        """
        data = {key: value for key, value in overridden(self.written(), values).items() if value is not None}
        return validate(type(self), data, source, "controller").resolved(model, Path.cwd())

    def tried(self, values: Mapping[str, float], model: Model) -> Self:
        """Return `changed` for a search, which moves only numbers, between bounds that have been checked.

        It need not check again what such numbers cannot spoil, and its `tuning` may still refuse them.
        """
        return self.changed(values, model)
