"""A case as the user gave it, before anything is derived: the keys of its file, with any overrides.

Every change starts from this and derives the rest anew, so a key means the same wherever it is given.
"""

import copy
import os
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path, PureWindowsPath
from typing import Any

import windtuner_cases
from tuner.case.intensity import is_file_name
from tuner.climate.site import without_superseded
from tuner.optimise.settings import as_variables
from windtuner_sim.common.errors import InputError, first_few, warn
from windtuner_sim.common.inputs import Digests
from windtuner_sim.common.schema import flattened, overridden
from windtuner_sim.files.text import resolve
from windtuner_sim.turbine.changes import VALUES, is_table

Keys = dict[str, Any]

CONTROLLERS = ("controller", "reference")
CHANGES = ("turbine_changes", "baseline")  # of each one's turbine
_KINDS = ("library", "rosco", "law")  # each makes a block another kind of controller than the classical
IDENTITY = (*_KINDS, "input", "files", "procedure")  # the keys that say which controller a block is
_PATH_KEYS = (
    *("turbine", "wind.files", "wind.intensity", "sea.files", "sea.scatter", "site.file"),
    *(f"{block}.{key}" for block in CONTROLLERS for key in ("law", "rosco", "library", "input", "files")),
)
_VARIABLES = "optimiser.variables"
_OTHER_NAME = {"sea.heading": "direction", "sea.direction": "heading"}
_LIST = re.compile(r"^[^#\n]*?\[([^][#]*)\]", re.MULTILINE)
_DECIMAL_COMMA = re.compile(r"(?<![\w.,])\d+,\d+(?![\d.]|,\d)")


def warn_of_decimal_comma(text: str, source: str) -> None:
    """YAML reads `[9, 11,4]` as three numbers. Only the spaces after its other commas tell what was meant."""
    for items in _LIST.finditer(text):
        if ", " in items[1] and (number := _DECIMAL_COMMA.search(items[1])):
            line = text.count("\n", 0, items.start(1) + number.start()) + 1
            warn(
                f"{source}, line {line}: {number[0]} is read as two numbers. Write "
                f"{number[0].replace(',', '.')} for one, or {number[0].replace(',', ', ')} for two."
            )


def is_setting(key: str) -> bool:
    """Return whether a dotted key changes a number of `controller`, and nothing else in the case."""
    block, _, name = key.partition(".")
    return block == "controller" and bool(name) and name not in IDENTITY


def _names_files(key: str, value: Any) -> bool:
    """Return whether a dotted key's value is a path, or a list of them."""
    return key in _PATH_KEYS and (key != "wind.intensity" or is_file_name(value))


def named_paths(keys: Mapping[str, Any]) -> dict[str, list[str]]:
    """Return the names of the files in a case, by dotted key."""
    given = {key: [*value] if isinstance(value, list | tuple) else [value] for key, value in flattened(keys)}
    return {
        key: names
        for key, names in given.items()
        if names and all(isinstance(name, str) and _names_files(key, name) for name in names)
    }


def with_paths(keys: Keys, change: Callable[[str, list[str]], list[str]]) -> Keys:
    """Return the keys, with `change(key, names)` in place of the names of files."""
    values, changes = dict(flattened(keys)), Keys()
    for key, names in named_paths(keys).items():
        new = change(key, names)
        changes[key] = new[0] if isinstance(values[key], str) else new
    return overridden(keys, changes)


def _anchored(key: str, value: Any, folder: Path, relative: set[Path]) -> Any:
    """Return a value with the paths in it absolute. Those that were not are added to `relative`."""
    if isinstance(value, Mapping):
        return {
            name: _anchored(f"{key}.{name}".lstrip("."), item, folder, relative)
            for name, item in value.items()
        }
    if not _names_files(key, value):
        return copy.deepcopy(value)
    if not key.endswith("files"):
        return _absolute(key, value, folder, relative)
    names = [value] if isinstance(value, str | os.PathLike) else value
    return (
        [_absolute(key, name, folder, relative) for name in names]
        if isinstance(names, list | tuple)
        else names
    )


def is_bundled(key: str, name: object) -> bool:
    """Return whether a key that may name a file names a bundled turbine or the installed ROSCO instead."""
    return name in (
        windtuner_cases.bundled("turbines") if key == "turbine" else ["rosco"] * key.endswith("library")
    )


def _absolute(key: str, name: Any, folder: Path, relative: set[Path]) -> Any:
    if not isinstance(name, str | os.PathLike) or name == "" or is_bundled(key, name):
        return name
    path = resolve(folder, name)
    if not os.fspath(name).startswith(("/", "~")) and not PureWindowsPath(name).is_absolute():
        relative.add(path.parent.resolve())
    return str(path)


def _nested(keys: Mapping[str, Any], source: str, prefix: str = "") -> Keys:
    """Return a block in which `a.b: 1` has become `a: {b: 1}`, as it does in an override."""
    dotted = {key: value for key, value in keys.items() if isinstance(key, str) and "." in key}
    plain = {key: value for key, value in keys.items() if key not in dotted}
    if twice := dotted.keys() & dict(flattened(plain)).keys():
        raise InputError(f"{source}: {prefix}{min(twice)} is given twice, in two spellings. Keep one.")
    return _merged(plain, dotted)


def _kept_table(keys: Keys, key: str) -> Keys:
    """Return a turbine's table that is given whole as a block, if `key` adds a factor or a position to it."""
    table = key.rpartition(".")[0]
    block, _, name = table.partition(".")
    given = dict(flattened(keys)).get(table) if block in CHANGES and is_table(name) else None
    return {table: {VALUES: given}} if isinstance(given, list | tuple) else {}


def _merged(keys: Keys, changes: Mapping[str, Any]) -> Keys:
    """Like `overridden`, but a variable's name may hold dots itself."""
    for key, value in changes.items():
        if not key.startswith(f"{_VARIABLES}."):
            keys = overridden(keys, _kept_table(keys, key) | {key: value})
            continue
        name, _, end = key.removeprefix(f"{_VARIABLES}.").rpartition(".")
        variables = as_variables((keys.get("optimiser") or {}).get("variables") or {})
        if end in ("lower", "upper", "step") and name:
            variables[name] = {**variables.get(name, {}), end: value}
        else:
            variables[key.removeprefix(f"{_VARIABLES}.")] = value
        keys = overridden(keys, {_VARIABLES: variables})
    return keys


@dataclass(frozen=True)
class Written:
    """The keys that the user gave. Paths are absolute."""

    source: str  # the case's name, for messages
    keys: Keys
    # Overrides of each block's settings, in turn. Those of `controller` leave the reference alone.
    settings: dict[str, tuple[Keys, ...]] = field(default_factory=dict)
    overridden: frozenset[str] = frozenset()
    relative: frozenset[Path] = frozenset()  # the folders of the files that were named by a relative path
    files: Digests = field(default_factory=dict)  # that the keys were read from, the case's own file first

    @classmethod
    def of(cls, keys: Mapping[str, Any], source: str, folder: Path) -> "Written":
        """Return the keys of a file or a dict, whose paths start from `folder`."""
        relative: set[Path] = set()
        nested = _nested(keys, source)
        for name in (*CONTROLLERS, *CHANGES):
            if isinstance(nested.get(name), Mapping):
                nested[name] = _nested(nested[name], source, f"{name}.")
        return cls(source, _anchored("", nested, folder, relative), relative=frozenset(relative))

    def values(self) -> Iterator[tuple[str, Any]]:
        """Yield each dotted key that is in force, and its value."""
        changed = {
            key: value
            for block, layers in self.settings.items()
            for layer in layers
            for key, value in flattened(layer, f"{block}.")
        }
        yield from (
            (key, value) for key, value in (dict(flattened(self.keys)) | changed).items() if value is not None
        )

    def with_overrides(self, overrides: Mapping[str, Any]) -> "Written":
        """Return the case with dotted keys set. Paths among them start from the working folder."""
        relative, keys, settings = set(self.relative), self.keys, dict(self.settings)
        changes = {key: _anchored(key, value, Path.cwd(), relative) for key, value in overrides.items()}
        by_block = {block: _take(changes, f"{block}.") for block in CONTROLLERS}
        for key, value in changes.items():
            self._warn_of_replaced(key, value)
            settings.pop(key, None)
            if key in _OTHER_NAME and isinstance(sea := keys.get("sea"), Mapping):
                keys = keys | {"sea": {name: each for name, each in sea.items() if name != _OTHER_NAME[key]}}
        keys = _merged(without_superseded(keys, changes), changes)
        for block, own in by_block.items():
            if identity := {name: own.pop(name) for name in IDENTITY if name in own}:
                keys, is_other_kind = _with_identity(keys, block, identity)
                settings[block] = () if is_other_kind else settings.get(block, ())
            if own:
                settings[block] = (*settings.get(block, ()), own)
        given = self.overridden | overrides.keys()
        return replace(self, keys=keys, settings=settings, overridden=given, relative=frozenset(relative))

    def without_controllers(self, controller: Keys) -> "Written":
        """Return the case with another controller, which is its own reference. Baseline and variables go."""
        keys = {name: value for name, value in self.keys.items() if name not in (*CONTROLLERS, "baseline")}
        if isinstance(optimiser := keys.get("optimiser"), Mapping):
            keys["optimiser"] = {name: value for name, value in optimiser.items() if name != "variables"}
        return replace(self, keys=keys | {"controller": controller}, settings={})

    def with_controllers(self, controller: Keys, reference: Keys) -> "Written":
        """Return the case with these two blocks. The overrides of `controller` then change both."""
        keys, changes = self.without_controllers(controller).keys, self.settings.get("controller", ())
        return replace(
            self,
            keys=keys | {"reference": reference},
            settings=dict.fromkeys(CONTROLLERS * bool(changes), changes),
        )

    @property
    def is_bundled(self) -> bool:
        """Whether it is one of the bundled cases."""
        return self.source in windtuner_cases.bundled()

    def block(self, name: str) -> Keys:
        """Return the `values` under a dotted key, by the rest of their keys."""
        return {
            key.removeprefix(f"{name}."): value for key, value in self.values() if key.startswith(f"{name}.")
        }

    def _warn_of_replaced(self, key: str, value: Any) -> None:
        """A block replaces the written one, which is a surprise to anyone who meant to change one key."""
        if not isinstance(value, Mapping) or not value or key in (_VARIABLES, "site"):
            return
        given = dict(flattened(value, f"{key}."))
        written = (name for name, _ in self.values() if name.startswith(f"{key}."))
        lost = [name for name in written if not any(f"{each}.".startswith(f"{name}.") for each in given)]
        effects = [f"drops {first_few(lost)}"] if lost else []
        if key == "controller" and self.keys.get("reference") is None:
            effects.append("makes it the reference too")
        if effects:
            warn(
                f"{self.source}: the override of {key} replaces the whole block, which "
                f"{' and '.join(effects)}. To change single keys, write {next(iter(given))}=…"
            )


def _take(changes: Keys, prefix: str) -> Keys:
    return {key.removeprefix(prefix): changes.pop(key) for key in list(changes) if key.startswith(prefix)}


def _with_identity(keys: Keys, block: str, identity: Keys) -> tuple[Keys, bool]:
    """Return the keys with another library, input or law in a block, and whether its kind has changed.

    A controller that was written stays the reference.
    """
    keys = {**keys, "reference": keys.get("reference") or keys.get("controller")}
    written = keys[block] if isinstance(keys.get(block), Mapping) else {}
    is_other_kind = any(kind in identity and kind not in written for kind in _KINDS)
    return {**keys, block: identity if is_other_kind else {**written, **identity}}, is_other_kind
