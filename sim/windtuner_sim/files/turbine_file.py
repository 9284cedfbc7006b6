"""A turbine from any file that describes one, and windtuner's own turbine format."""

import copy
import json
import math
import re
import textwrap
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any

from pydantic import BaseModel

import windtuner_cases
from windtuner_sim.common.errors import InputError, suggest, warn
from windtuner_sim.common.physics import RPM
from windtuner_sim.common.plausible import check_plausible
from windtuner_sim.common.schema import check_version, flattened
from windtuner_sim.common.units import unit_of
from windtuner_sim.files.deck.fst import read_deck
from windtuner_sim.files.draft import IDLE_ROD, completed
from windtuner_sim.files.other_formats import refuse_other_format
from windtuner_sim.files.yaml_file import read_yaml
from windtuner_sim.turbine.changes import outright, redesigned
from windtuner_sim.turbine.data import FORMAT_VERSION, Turbine
from windtuner_sim.turbine.plausible import turbine_ranges

NO_CHANGES: Mapping[str, Any] = MappingProxyType({})
_WIDTH = 110
_CUSTOMARY = {"rad": ("deg", 180 / math.pi), "rad/s": ("rpm", 1 / RPM)}


def read_turbine(
    name_or_path: str | Path, changes: Mapping[str, Any] = NO_CHANGES, source: str = ""
) -> Turbine:
    """Return a bundled turbine, or that of an OpenFAST .fst, a windIO file or a windtuner turbine file.

    `changes` are a case's `turbine_changes` by dotted key, and `source` names that case in errors. What the
    file holds and the model leaves out is named in a ModelWarning.
    """
    return redesigned(read_with_values(name_or_path, outright(changes, source), source), changes, source)


def read_with_values(
    name_or_path: str | Path, changes: Mapping[str, Any], source: str, is_rated: bool = False
) -> Turbine:
    """Return what `read_turbine` does, for changes that all give a value outright.

    `is_rated` says that the case's controller gives the rating, so that a deck needs no DISCON.IN.
    """
    bundled = windtuner_cases.bundled("turbines")
    path = bundled.get(str(name_or_path), Path(name_or_path))
    if not path.suffix and not path.is_file():
        raise InputError(f"{path} is neither a file nor a bundled turbine. {suggest(path.name, bundled)}")
    refuse_other_format(path, "turbine")
    if path.suffix.lower() == ".fst":
        return read_deck(path, changes, source, is_rated)
    if path.suffix.lower() in (".dat", ".in", ".fstf"):
        raise InputError(f"{path} does not describe one whole turbine. Name the deck's .fst file.")
    data = read_yaml(path)
    if _is_windio(data):
        from windtuner_sim.files.windio.turbine import read_windio

        return read_windio(data, path, changes, source)
    check_version(data.get("format_version", FORMAT_VERSION), FORMAT_VERSION, path)
    has_own_rod = "blade_torsion" in data
    has_switch = isinstance(switches := data.get("flexibility"), dict) and "torsion" in switches
    data = _with_base(data, path, bundled)
    draft = {"name": path.stem, **data, "format_version": FORMAT_VERSION}
    if isinstance(airfoils := data.get("airfoils"), dict):  # a name may be a number, and a polar an alias
        draft["airfoils"] = {str(name): copy.copy(polar) for name, polar in airfoils.items()}
    turbine = completed(draft, changes, path, source)
    if has_own_rod and not (turbine.flexibility.torsion or has_switch or "flexibility.torsion" in changes):
        warn(f"{path}: blade_torsion {IDLE_ROD}")
    ranges = turbine_ranges(turbine.tip_radius)
    for key, value in flattened(data):
        try:
            if key in ranges and key not in changes:
                check_plausible(key, value, ranges[key], path)
        except InputError as slip:  # results hold such files, and they must always open
            warn(str(slip))
    return turbine


def _is_windio(data: Mapping[str, Any]) -> bool:
    return "windIO_version" in data or "components" in data


def is_windio_with_torsion(path: Path) -> bool:
    """Return whether this is a windIO file whose blades can twist. They do only where a case says so."""
    from windtuner_sim.files.windio.turbine import has_torsion_data

    is_yaml = path.suffix.lower() in (".yaml", ".yml")
    return is_yaml and _is_windio(data := read_yaml(path)) and has_torsion_data(data, path)


def _with_base(data: dict[str, Any], path: Path, bundled: Mapping[str, Path]) -> dict[str, Any]:
    """Return the file's blocks, and those of the bundled turbine that it is `based_on` where it has none."""
    if (name := data.pop("based_on", None)) is None:
        return data
    if str(name) not in bundled:
        raise InputError(
            f"{path}: based_on is '{name}', which is no bundled turbine. {suggest(str(name), bundled)}"
        )
    return {**_with_base(read_yaml(bundled[name]), bundled[name], bundled), "name": path.stem, **data}


def turbine_text(turbine: Turbine) -> str:
    """Return the turbine in windtuner's own format, from which `read_turbine` restores it exactly."""
    return "".join(f"{line}\n" for line in _lines(turbine, ""))


def _lines(block: BaseModel | dict[str, BaseModel], indent: str) -> Iterator[str]:
    for name, value in dict(block).items():
        key = f"{indent}{_word(name)}:"
        if value == {}:
            continue
        if isinstance(value, BaseModel | dict):
            yield key
            yield from _lines(value, indent + "  ")
        elif isinstance(value, tuple) and isinstance(value[0], tuple):
            yield key
            yield from (f"{indent}  - {_word(row)}" for row in value)
        elif isinstance(value, tuple):
            # A line breaks only between items, never at a space inside a name.
            words = ", ".join(_word(item).replace(" ", "\0") for item in value)
            wrapper = textwrap.TextWrapper(
                _WIDTH, subsequent_indent=indent + "  ", break_long_words=False, break_on_hyphens=False
            )
            yield from (line.replace("\0", " ") for line in wrapper.wrap(f"{key} [{words}]"))
        elif value is not None and isinstance(block, BaseModel):
            yield f"{key} {_word(value)}{_remark(name, value, unit_of(type(block).model_fields[name]))}"


def _remark(name: str, value: float, unit: str) -> str:
    if unit not in _CUSTOMARY or not value:
        return f"  # {unit}" if unit else ""
    customary, factor = ("deg/s", 180 / math.pi) if name == "max_rate" else _CUSTOMARY[unit]
    return f"  # {unit} ({value * factor:.6g} {customary})"


def _word(value: object) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_word, value))}]"
    if isinstance(value, float):
        short = f"{value:g}"
        return short if float(short) == value else repr(value).removesuffix(".0")
    if isinstance(value, str) and re.fullmatch(r"(?!(?i:true|false|null)$)[A-Za-z][\w.-]*", value, re.ASCII):
        return value
    return json.dumps(value, ensure_ascii=False)
