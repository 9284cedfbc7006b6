"""The two turbines of a case: the one under test, and the baseline on which the reference runs."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from windtuner_sim.common.errors import InputError, quietly
from windtuner_sim.common.schema import flattened, overridden
from windtuner_sim.files.turbine_file import read_with_values
from windtuner_sim.turbine.changes import outright, redesigned, with_values
from windtuner_sim.turbine.data import Turbine

TURBINE = "turbine_changes."  # what the name of a variable of the turbine begins with

_SURROUNDINGS = "aerodynamics", "flexibility", "water"  # what is no part of a turbine's design


class Changed(NamedTuple):
    """A turbine with a case's changes."""

    changes: dict[str, Any]  # by dotted key
    given: Turbine  # with those that give a value outright
    turbine: Turbine  # with all

    @classmethod
    def read(cls, name: str, changes: Mapping[str, Any], source: str, is_rated: bool = False) -> "Changed":
        """Return the turbine of this name or file, with a block of changes."""
        dotted = dict(flattened(changes))
        given = read_with_values(name, outright(dotted, source), source, is_rated)
        return cls(dotted, given, redesigned(given, dotted, source))

    def further(self, values: Mapping[str, float], source: str) -> "Changed":
        """Return the turbine with these of its `numbers` changed too. No file is read."""
        given = with_values(self.given, outright(values, source), source)
        changes = self.changes | dict(values)
        return Changed(changes, given, redesigned(given, changes, source))


class Turbines(NamedTuple):
    """Without a baseline, the two are the same."""

    own: Changed
    baseline: Changed

    @classmethod
    def read(
        cls,
        name: str,
        changes: Mapping[str, Any],
        baseline: Mapping[str, Any] | None,
        source: str,
        is_rated: bool,
    ) -> "Turbines":
        """Return those of a case's `turbine`, `turbine_changes` and `baseline`.

        `is_rated` says that its controller gives the rating.
        """
        own = Changed.read(name, changes, source, is_rated)
        if baseline is None or dict(flattened(baseline)) == own.changes:
            return cls(own, own)
        try:
            other = Changed.read(name, baseline, source, is_rated)
        except InputError as error:
            raise InputError(str(error).replace("turbine_changes", "baseline")) from None
        if other.turbine.foundation is not own.turbine.foundation:
            raise InputError(
                f"{source}: baseline stands on another kind of foundation than the turbine under test, so "
                "their loads do not compare. Give both the same flexibility.foundation."
            )
        return cls(own, other)

    @property
    def stand_in(self) -> Turbine:
        """A turbine that both follow from by their changes, as they do from the turbine's files."""
        own, other = (outright(each.changes, "") for each in self)
        if not (only_own := own.keys() - other.keys()):
            return self.own.given
        blocks = {key.partition(".")[0] for key in only_own}
        unchanged = self.baseline.given.model_dump(include=blocks)
        with suppress(InputError):
            return with_values(self.own.given, unchanged, "")
        return self.baseline.given

    def other_surroundings(self) -> list[str]:
        """Return the keys in which the two differ that are no part of a design, such as the air's density."""
        own, other = (dict(flattened(each.turbine.model_dump(include=set(_SURROUNDINGS)))) for each in self)
        return [key for key in own if own[key] != other.get(key)]


def default_baseline(
    name: str, changes: Mapping[str, Any], variables: Mapping[str, object], source: str
) -> dict[str, Any] | None:
    """Return `changes` less the turbine's variables, or None if it has none.

    They stay where the turbine's files lack a value for them.
    """
    if not (varied := {key.removeprefix(TURBINE) for key in variables if key.startswith(TURBINE)}):
        return None
    dotted = dict(flattened(changes))
    if not (given := varied & dotted.keys()):
        return dict(changes)
    less = overridden({}, {key: value for key, value in dotted.items() if key not in given})
    with suppress(InputError), quietly():
        rating = Changed.read(name, less, source).turbine.rating
        if all(getattr(rating, key.removeprefix("rating."), 0) is not None for key in given):
            return less
    return dict(changes)
