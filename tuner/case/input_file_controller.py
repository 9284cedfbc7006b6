"""What the `controller` blocks share whose settings are the entries of an input file, such as DISCON.IN."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
from pydantic import (
    ConfigDict,
    Field,
    PrivateAttr,
    SerializationInfo,
    SerializerFunctionWrapHandler,
    field_validator,
    model_serializer,
)

from tuner.case.blocks import listed
from tuner.case.controller import RATINGS, Controller, with_ratings
from tuner.case.dialect import Dialect
from tuner.case.entry_changes import Change, checked_change, new_values, variable_numbers
from tuner.case.input_files import InputFiles
from tuner.case.rosco import starting
from tuner.case.rosco.poles import GAINS
from tuner.case.speed_loop import Loop, Rows
from tuner.evaluation.design import GainSchedule
from windtuner_controllers.search_range import POLE_RANGE, SearchRange
from windtuner_sim.common.errors import InputError, suggest, warn
from windtuner_sim.common.schema import overridden, validate
from windtuner_sim.common.units import Hertz, Number, Speed
from windtuner_sim.files.discon import Entry, entries
from windtuner_sim.files.rosco.upgrade import upgraded
from windtuner_sim.files.rosco.versions import NEWEST, numbers_of, value
from windtuner_sim.files.text import resolve
from windtuner_sim.turbine.changes import FACTOR
from windtuner_sim.turbine.model import Model
from windtuner_sim.turbine.steady import Regulation

POLES = {loop: (f"{loop}_frequency", f"{loop}_damping") for loop in GAINS}

Frequency = Annotated[Hertz, Field(gt=0)]
Damping = Annotated[Number, Field(gt=0)]


@dataclass(frozen=True)
class _Derived:
    """The loops whose `rotor_slopes` were not given. They play no part in whether two blocks are equal."""

    loops: frozenset[str] = field(default=frozenset(), compare=False)


def located(folder: Path, name: str) -> str:
    """Return a file's absolute path. A link keeps its place among its neighbours."""
    path = resolve(folder.absolute(), name)
    return str(path.parent.resolve() / path.name)


class InputFileController(Controller):
    """Any key that is not declared names an entry of the input file, and changes it."""

    model_config = ConfigDict(extra="allow")
    file_keys: ClassVar[tuple[str, ...]]  # those after whose change the files are read again

    pitch_actuator: bool = False
    """Pass pitch demands through the turbine's actuator in the runs. Margins are taken both ways."""
    pitch_frequency: Annotated[Frequency | dict[str, Frequency] | None, POLE_RANGE] = None
    """The frequency of ROSCO's pitch loop, which is the toolbox's omega_pc over 2π."""
    pitch_damping: Annotated[Damping | dict[str, Damping] | None, POLE_RANGE] = None
    """That loop's damping ratio, which is zeta_pc."""
    pitch_wind_speeds: tuple[Annotated[Speed, Field(gt=0, le=40)], ...] | None = Field(
        None, min_length=1, max_length=20
    )
    """Rising wind speeds in m/s, like ROSCO's U_pc, at which those two may have a value each."""
    torque_frequency: Annotated[Hertz | None, POLE_RANGE] = Field(None, gt=0)
    """The frequency of ROSCO's torque loop, which is omega_vs over 2π."""
    torque_damping: Annotated[Number | None, POLE_RANGE] = Field(None, gt=0)
    """That loop's damping ratio, which is zeta_vs."""

    rotor_slopes: dict[Literal["pitch", "torque"], Rows] | None = None
    """The rotor on which ROSCO's poles are placed, as rows of A, B and the wind speed; by default the
    turbine's."""

    _derived: _Derived = PrivateAttr(_Derived())
    _input: InputFiles = PrivateAttr(InputFiles("DISCON.IN", b"", {}, {}, {}, Dialect()))

    _as_list = field_validator("pitch_wind_speeds", mode="before")(listed)

    @field_validator(
        *POLES["pitch"],
        mode="before",
        json_schema_input_type=float | str | list[float | str] | dict[str, float | str] | None,
    )
    @classmethod
    def _by_position(cls, given: Any) -> Any:
        given = dict(enumerate(given, start=1)) if isinstance(given, list | tuple) else given
        if not isinstance(given, Mapping):
            return given
        return {str(position): each for position, each in given.items() if each is not None} or None

    @property
    def input_files(self) -> InputFiles:
        """The input file and those that it needs, as they were read."""
        return self._input

    @property
    def _path(self) -> Path:
        return self._input.sources.get(self._input.name, Path())

    @property
    def _entries(self) -> dict[str, Entry]:
        return entries(self._input.content)

    @property
    def _changes(self) -> dict[str, Change]:
        return {name.lower(): change for name, change in (self.model_extra or {}).items()}

    @property
    def _dialect(self) -> Dialect:
        return self._input.dialect

    @property
    def _given_slopes(self) -> dict[str, Rows]:
        slopes = self.rotor_slopes or {}
        return {loop: rows for loop, rows in slopes.items() if loop not in self._derived.loops}

    def _given(self) -> dict[str, Any]:
        keys = self.model_dump(exclude_none=True, exclude={"rotor_slopes"})
        return keys | ({"rotor_slopes": self._given_slopes} if self._given_slopes else {})

    def written(self) -> dict[str, Any]:
        """An entry whose values are all given is a list."""
        keys = self._given()
        for name, change in (self.model_extra or {}).items():
            if isinstance(change, dict) and FACTOR not in change:
                values = new_values(self._entries[name.lower()], change)
                keys[name] = values if len(values) == len(change) else change
        return self._with_whole_numbers(keys)

    def _with_whole_numbers(self, keys: dict[str, Any]) -> dict[str, Any]:
        """Return the keys with each switch and count as the input file must have it."""
        for name in filter(self._dialect.is_whole, keys.keys() & (self.model_extra or {}).keys()):
            if isinstance(keys[name], float | list):
                keys[name] = np.array(keys[name], int).tolist()
        return keys

    @model_serializer(mode="wrap")  # with when_used="json", pydantic before 2.14 ignores a dump's `include`
    def _for_a_file(
        self, serialise: SerializerFunctionWrapHandler, info: SerializationInfo
    ) -> dict[str, Any]:
        keys: dict[str, Any] = serialise(self)
        return self._with_whole_numbers(keys) if info.mode_is_json() else keys

    def changed(self, values: Mapping[str, Any], model: Model, source: object = "tuning") -> Self:
        block = self._with(values, source)
        if values.keys() & set(self.file_keys):
            return block.resolved(model, Path.cwd())
        return block._checked(model)

    def tried(self, values: Mapping[str, float], model: Model) -> Self:
        block = self._with(values, "tuning")._spelled()
        block._dialect.check_values(block._numbers(), block._path)
        return block

    def _with(self, values: Mapping[str, Any], source: object) -> Self:
        """Return the block with these dotted keys set, on the same input files."""
        data, entries = self._given(), self._entries
        for dotted, new in values.items():
            name, dot, part = dotted.partition(".")
            if name not in type(self).model_fields and name.lower() in entries:
                name = entries[name.lower()].name
            if part and isinstance(data.get(name), list | tuple) and name != "pitch_wind_speeds":
                data[name] = {str(position): each for position, each in enumerate(data[name], start=1)}
            elif part and isinstance(data.get(name), float):
                count = len(data.get("pitch_wind_speeds") or [0]) if name in POLES["pitch"] else 1
                data[name] = {str(position + 1): data[name] for position in range(count)}
            elif not part and isinstance(new, int | float) and (count := self._lengthened(name)):
                new = [new] * count
            own = {name: data[name]} if name in data else {}
            data |= overridden(own, {name + dot + part: new})
        block = validate(type(self), {k: v for k, v in data.items() if v is not None}, source, "controller")
        block._input = self._input
        return block

    def _lengthened(self, name: str) -> int:
        """Return the length of a table that the case has made of the file's single value, or else 0."""
        change = self._changes.get(name.lower())
        if not (change and (entry := self._entries.get(name.lower())) and len(entry.numbers) == 1):
            return 0
        count = len(new_values(entry, checked_change(entry, change)))
        return count if count > 1 else 0

    def _checked(self, model: Model) -> Self:
        """Return the block with its entries spelled as in the input file, once all of it makes sense."""
        block = self._spelled()
        block._check(model)
        block.tuning(model)
        return block._with_slopes(model)

    def _spelled(self) -> Self:
        changes: dict[str, Change] = {}
        entries = self._entries
        for name, given in (self.model_extra or {}).items():
            if (entry := entries.get(name.lower())) is None:
                raise InputError(
                    f"unknown key 'controller.{name}'. {self._hint(name, type(self).model_fields)}"
                )
            if entry.name in changes:
                raise InputError(f"controller.{entry.name} is given twice, in two spellings. Keep one.")
            if given is not None:
                changes[entry.name] = checked_change(entry, given)
        block = self.model_validate(self.model_dump(include=set(type(self).model_fields)) | changes)
        block._input, block._derived = self._input, self._derived
        return block

    def unplaced_loops(self) -> set[str]:
        """Return the loops that have poles, but no `rotor_slopes` of their own."""
        with_poles = {loop for loop, poles in POLES.items() if any(getattr(self, pole) for pole in poles)}
        return with_poles - self._given_slopes.keys()

    def _with_slopes(self, model: Model) -> Self:
        """Return the block with the rotor on which its poles are placed."""
        if not (derived := self.unplaced_loops()):
            return self
        slopes = {name: loop.slopes for name, loop in self._loops(model).items() if name in derived}
        block = self.model_copy(update={"rotor_slopes": slopes | self._given_slopes})
        block._derived = _Derived(frozenset(derived))
        return block

    def _hint(self, name: str, others: Mapping[str, Any]) -> str:
        hint = suggest(name, [*(entry.name for entry in self._entries.values()), *others])
        if hint.startswith("Did you"):
            return hint
        return f"Name an entry of {self._input.name}: a line such as '1.5  ! Name' or 'Name = 1.5'."

    def _check(self, model: Model) -> None:
        """Refuse or warn of whatever does not go together."""
        self._check_positions()
        numbers, dialect, path = self._numbers(), self._dialect, self._path
        for key in self._changes:
            if dialect.is_whole(key) and any(number % 1 for number in numbers[key]):
                raise InputError(f"controller.{self._entries[key].name} must be a whole number.")
        for remark in dialect.odd_magnitudes(numbers, numbers.keys() - self._changes.keys()):
            warn(f"{path}: {remark}")
        dialect.check_reading(self._input.content, numbers, path)
        for loop, poles in POLES.items():
            gains = [gain for gain in GAINS[loop] if gain.lower() in self._changes]
            if gains and (given := [pole for pole in poles if getattr(self, pole)]):
                raise InputError(
                    f"controller.{gains[0]} and {given[0]} both set the {loop} loop. "
                    "Keep the gains or the poles."
                )
        for key in dialect.needed_files(numbers):
            if (entry := self._entries.get(key.lower())) and entry.text and not self._input.reaches(key):
                raise InputError(f"{path}: {key} names '{entry.text}': no such file. Check the path.")
        for concern in dialect.concerns(numbers, model, path, self.pitch_actuator):
            warn(concern)

    def _check_positions(self) -> None:
        winds = self.pitch_wind_speeds or ()
        if (np.diff(winds) <= 0).any():
            raise InputError("controller.pitch_wind_speeds must rise from each speed to the next.")
        for pole in POLES["pitch"]:
            given = getattr(self, pole)
            if isinstance(given, dict) and not given.keys() <= {str(i + 1) for i in range(len(winds))}:
                raise InputError(
                    f"controller.{pole} has a value at position {', '.join(given)}, but pitch_wind_speeds "
                    f"has {len(winds)} speeds. Give a speed for each value."
                )

    def _meets_actuator(self, model: Model) -> bool:
        return self.pitch_actuator or model.turbine.actuator.in_simulator

    def robust_settings(self, model: Model, winds: Sequence[float], is_reference: bool) -> dict[str, Any]:
        """ROSCO gets an actuator if it has none, a schedule of its pitch loop, and floating feedback."""
        if not (version := self._dialect.version):
            return {}
        numbers, settings = self._numbers(), dict[str, Any]()
        if not (self._meets_actuator(model) or value(numbers, "PA_Mode")):
            settings["pitch_actuator"] = True
        if not is_reference:
            if "pitch" in self._loops(model) and self._loop_variables("pitch") == list(POLES["pitch"]):
                settings["pitch_wind_speeds"] = list(winds)
            if not self._changes.keys() & {"fl_mode", "fl_n", "fl_u", "fl_kp"}:
                settings |= starting.floating_feedback(
                    numbers, version, model, self._regulation(model), winds
                )
        return settings

    def wide_variables(self) -> dict[str, tuple[float, float] | None]:
        return starting.wide_variables(self.default_variables(), self._numbers())

    def _numbers(self) -> dict[str, Sequence[float]]:
        """Return every entry's values with the changes made, but not the poles."""
        entries = self._entries
        changed = {
            name: new_values(entries[name], each) for name, each in self._changes.items() if name in entries
        }
        return numbers_of(self._input.content) | changed

    def _regulation(self, model: Model) -> Regulation:
        ratings = self._dialect.ratings(self._numbers(), model) or with_ratings(self._given_ratings(), model)
        return Regulation(torque_gain=model.best_torque_gain(ratings["min_pitch"]), **ratings)

    def rating_settings(self, ratings: Mapping[str, float], model: Model) -> dict[str, Any]:
        return self._dialect.rating_settings(ratings, self._numbers(), model)

    def _given_ratings(self) -> dict[str, float]:
        return self.model_dump(include=set(RATINGS) & set(type(self).model_fields), exclude_none=True)

    def _loops(self, model: Model) -> dict[str, Loop]:
        return self._dialect.loops(self._numbers(), model, self._regulation(model), self._given_slopes)

    def _poles(self, name: str, loop: Loop) -> list[dict[str, float]]:
        """Return a loop's frequencies and its dampings, by their keys.

        What is not given is that of its gains.
        """
        winds = self.pitch_wind_speeds if name == "pitch" else None
        if not winds:
            return [
                {pole: getattr(self, pole) or own}
                for pole, own in zip(POLES[name], loop.poles() or (), strict=True)
            ]
        found = []
        for pole, own in zip(POLES[name], loop.poles_at(winds), strict=True):
            given = getattr(self, pole)
            at = [given.get(str(i + 1)) if isinstance(given, dict) else given for i in range(len(winds))]
            found.append({f"{pole}.{i + 1}": at[i] or float(own[i]) for i in range(len(winds))})
        return found

    def _pole_numbers(self, model: Model) -> dict[str, float]:
        sets = (each for name, loop in self._loops(model).items() for each in self._poles(name, loop))
        numbers = {key: number for each in sets for key, number in each.items()}
        for pole in POLES["pitch"]:  # one value may stand for a whole schedule
            if scheduled := [number for key, number in numbers.items() if key.startswith(f"{pole}.")]:
                numbers[pole] = float(np.median(scheduled))
        return numbers

    def _values(self, model: Model) -> dict[str, Sequence[float]]:
        """Return the new values of the entries that change."""
        numbers = self._numbers()
        values: dict[str, Sequence[float]] = {name: numbers[name] for name in self._changes}
        given = {name: pole for name, poles in POLES.items() for pole in poles if getattr(self, pole)}
        found = self._loops(model) if given else {}
        for name, pole in given.items():
            if name not in found:
                raise InputError(
                    f"controller.{pole} needs ROSCO's {' and '.join(GAINS[name])} with "
                    f"integral action, and {self._input.name} has none. Set its entries by name."
                )
            frequencies, dampings = (np.array([*each.values()]) for each in self._poles(name, found[name]))
            if name == "pitch" and self.pitch_wind_speeds:
                gains = found[name].gains_at(self.pitch_wind_speeds, frequencies, dampings)
            else:
                gains = found[name].gains(frequencies[0], dampings[0])
            values |= {gain.lower(): table.tolist() for gain, table in zip(GAINS[name], gains, strict=True)}
        return values

    def _loop_variables(self, name: str) -> list[str]:
        """Return a loop's poles, or factors on its gains if the case sets those."""
        if any(gain.lower() in self._changes for gain in GAINS[name]):
            return [f"{gain}.{FACTOR}" for gain in GAINS[name]]
        count = len(self.pitch_wind_speeds or ()) * (name == "pitch")
        return [f"{pole}.{i + 1}" for pole in POLES[name] for i in range(count)] or list(POLES[name])

    def all_settings(self, model: Model) -> dict[str, list[float]]:
        """They are the entries of the input file, with the case's changes."""
        numbers = self._numbers() | self._values(model)
        return {entry.name: list(numbers[key]) for key, entry in self._entries.items() if entry.numbers}

    def pitch_gains(self, model: Model) -> GainSchedule | None:
        return self._dialect.pitch_gains(self._numbers() | self._values(model), model)

    def numbers(self, model: Model) -> dict[str, float]:
        numbers, changes = self._pole_numbers(model), self._changes
        for name, entry in self._entries.items():
            if entry.numbers and not (self._dialect.is_whole(name) or entry.name in type(self).model_fields):
                numbers |= variable_numbers(entry, changes.get(name))
        return numbers

    def number(self, name: str, model: Model) -> float:
        """Entries may be named in any letter case."""
        numbers = {key.lower(): value for key, value in self.numbers(model).items()}
        if name.lower() in numbers:
            return numbers[name.lower()]
        entry = self._entries.get(name.partition(".")[0].lower())
        if entry is None:
            hint = self._hint(name, self._pole_numbers(model))
            raise InputError(f"'{name}' is not a numeric setting of the controller. {hint}")
        if f"{entry.name}.1".lower() in numbers:
            raise InputError(
                f"{entry.name} has {len(entry.numbers)} values. "
                f"Vary all as {entry.name}.{FACTOR}, or one as {entry.name}.1."
            )
        raise InputError(f"{entry.name} is a text, a switch or a count, which cannot vary smoothly.")

    def why_idle(self, name: str) -> str | None:
        (key, _, part), dialect = name.lower().partition("."), self._dialect
        if not (entry := self._entries.get(key)):
            return dialect.why_idle(name, self._numbers()) if key in type(self).model_fields else None
        if dialect.is_whole(key) or not entry.numbers:
            return None
        reasons = [dialect.why_idle(name, self._numbers())]
        own = variable_numbers(entry, self._changes.get(key))
        if part == FACTOR and not any(x for each, x in own.items() if not each.endswith(f".{FACTOR}")):
            reasons.append(f"{entry.name} is 0. Give it a value under controller")
        return ". Also, ".join(filter(None, reasons)) or None

    def doubts(self) -> list[str]:
        idle = {name: self.why_idle(name) for name in self.model_extra or ()}
        remarks = [f"{name} has no effect, since {reason}." for name, reason in idle.items() if reason]
        return [*remarks, *self._dialect.odd_magnitudes(self._numbers(), self._changes.keys())]

    def search_range(self, name: str) -> SearchRange:
        return self._dialect.search_range(name) or super().search_range(name.partition(".")[0])

    def unit(self, name: str) -> str:
        return super().unit(name.partition(".")[0])

    def individual_pitch_switch(self) -> str | None:
        return self._dialect.individual_pitch_switch(self._numbers())

    def excluded_speeds(self) -> tuple[float, float] | None:
        return self._dialect.excluded_speeds(self._numbers())

    def own_files(self, model: Model, folder: Path) -> dict[str, bytes]:
        """The input file with the changes written in, and the files that it needs."""
        files = self._input.laid_out(self._values(model), folder) if self._input.sources else {}
        for name, place in self._input.rewritten(folder).items():
            if place not in self._input.mended:  # of which there has been a warning
                warn(f"{name} would lead nowhere from {folder}, so there it names a copy, {place}.")
        return files

    def upgraded_files(self, model: Model, folder: Path) -> dict[str, bytes]:
        if not (version := self._dialect.version):
            return super().upgraded_files(model, folder)
        name = Path(self._input.name)
        if version >= NEWEST:
            warn(f"{name} is already a file of ROSCO {version}, so --upgrade has nothing to write.")
            return {}
        content = upgraded(
            self.own_files(model, folder)[self._input.name], self._input.sources[self._input.name]
        )
        return {f"{name.stem}-{NEWEST}{name.suffix}": content}
