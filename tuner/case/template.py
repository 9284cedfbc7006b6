"""A new case file: the keys that matter, or every key, each explained."""

import json
import logging
import os
import re
from collections import ChainMap
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel

import windtuner_cases
from tuner.case.case import Case, file_keys
from tuner.case.classical import RATING_EXAMPLES, ClassicalController
from tuner.case.controller import MissingRatingError
from tuner.case.deployable import deployable_keys, deployable_limits, search_keys
from tuner.case.from_site import is_site_study, winner_of
from tuner.case.limits import Limits
from tuner.case.load import CaseLike, declared_case, load_case, written_case
from tuner.case.portable import path_from
from tuner.case.written import CONTROLLERS, Written
from tuner.evaluation.lifetime_metrics import LIFETIME
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.common.inputs import PathLike
from windtuner_sim.common.output import one_command, refuse_overwrite, write_text
from windtuner_sim.common.schema import Overrides, flattened, nested_block, overridden
from windtuner_sim.common.units import unit_of
from windtuner_sim.files.deck.servodyn import deck_rosco
from windtuner_sim.files.turbine_file import is_windio_with_torsion, read_turbine
from windtuner_sim.files.yaml_file import read_yaml, yaml_text

_HEADER = """\
# A windtuner case. A bare number is SI, on the low-speed shaft; a value may carry its unit, as in "12.1 rpm".
# Paths are relative to this file. A key that is left out or commented out takes its default."""
_SHORT = "# `windtuner init THIS_FILE --full --out FILE` writes every key, with what it means."
_TAKEN_WHOLE = "turbine_changes", "baseline", "metrics", "site", "sea"  # their keys depend on each other


def _entry(name: str, value: Any) -> list[str]:
    lines = yaml_text({name: value, "": []}).splitlines()[:-1]  # the extra key forces block style
    is_folded = isinstance(value, str) and len(lines) > 1  # as a long path is
    return [f"{name}: {json.dumps(value, ensure_ascii=False)}"] if is_folded else lines


def _lines(
    block: BaseModel,
    data: dict[str, Any],
    indent: str = "",
    explain: bool = True,
    skipped: tuple[str, ...] = (),
    full: bool = True,
) -> Iterator[str]:
    fields = type(block).model_fields.items()
    for name, field in sorted(fields, key=lambda each: not each[1].is_required() or not indent):
        if name in skipped or not (full or name in data):
            continue
        value, unit = getattr(block, name), unit_of(field)
        about = " ".join((field.description or "").split())
        about = (about if full else re.split(r"(?<=\.) ", about)[0]) + (f" [{unit}]" if unit else "")
        if isinstance(value, BaseModel):
            about = about or (type(value).__doc__ or "").splitlines()[0]
            yield from [] if indent else [""]
            yield f"{indent}{name}:{' {}' * (not data[name])}" + (f"  # {about}" if explain else "")
            yield from _lines(value, data[name], indent + "  ", explain and name != "reference", full=full)
        elif name in data:
            first, *rest = _entry(name, data[name])
            yield f"{indent}{first}" + (f"  # {about}" if explain and not rest else "")
            yield from (indent + line for line in rest)
        elif explain and not (isinstance(block, Limits) and name.removesuffix("_ratio") in LIFETIME):
            nested = nested_block(field.annotation)
            yield f"{indent}# {name}:{' {}' * bool(nested)}  # {nested.__doc__ if nested else about}"
    for name in block.model_extra or ():  # the entries of an input file
        yield from (indent + line for line in _entry(name, data[name]))


def _short_keys(case: Case, folder: Path) -> dict[str, Any]:
    """Return the keys that were given, and nothing that is derived or that a default supplies."""
    every, keys = file_keys(case, folder), dict[str, Any](format_version=case.format_version)
    for name, given in written_case(case).keys.items():
        if name in every:
            is_whole = name in _TAKEN_WHOLE or not isinstance(given, dict)
            keys[name] = every[name] if is_whole else {k: v for k, v in every[name].items() if k in given}
    for name in CONTROLLERS:
        block = getattr(case, name)
        usual = {key: field.default for key, field in type(block).model_fields.items()}
        keys[name] = {
            key: value if isinstance(value, dict | list) else every[name].get(key, value)
            for key, value in block.written().items()
            if value != usual.get(key)
        }
    if keys["reference"] == keys["controller"]:
        del keys["reference"]
    return keys


def not_given(keys: dict[str, Any], given: Collection[str]) -> dict[str, Any]:
    """Return the dotted keys that the user's overrides leave open."""
    return {key: value for key, value in keys.items() if key not in given and key.split(".")[0] not in given}


def made_deployable(case: Case, given: Collection[str]) -> Case:
    """Return the case with its limits and its variables, except where the overrides have `given` a key."""
    case = load_case(case, not_given(deployable_keys(case), given))
    return case if case.optimiser.variables else load_case(case, search_keys(case))


def _lines_to_fill_in(written: Written, missing: list[str], folder: Path) -> Iterator[str]:
    """Yield a case whose controller cannot be derived yet, and is its own reference."""
    case = declared_case(written)
    turbine = read_turbine(case.turbine, dict(flattened(case.turbine_changes)), written.source)
    limits = deployable_limits(turbine.foundation, is_classical=True, is_linearisable=True)
    case = declared_case(written := written.with_overrides(not_given(limits, written.overridden)))
    controller = overridden(
        case.controller.model_dump(exclude_unset=True),
        dict(ChainMap(*written.settings.get("controller", ())[::-1])),
    )
    data = case.to_dict() | {"turbine": path_from(folder, case.turbine, written.relative)}
    blocks = {key: data.pop(key) for key in ("format_version", "turbine", "turbine_changes")}
    yield from (line for key, value in blocks.items() for line in _entry(key, value))
    yield from ("", "controller:  # Whatever is left out is derived from the turbine.")
    for name in missing:
        about = ClassicalController.model_fields[name].description
        yield f"  {name}:  # FILL IN, such as {RATING_EXAMPLES[name]}. {about}"
    yield from (
        f"  {line}" for key, value in controller.items() if value is not None for line in _entry(key, value)
    )
    yield from _lines(case, data, skipped=(*blocks, "controller", "reference"))


def _is_case(source: str) -> bool:
    path = Path(source)
    if path.suffix.lower() in (".yaml", ".yml"):
        return "turbine" in read_yaml(path)
    if path.suffix.lower() == ".h5" or path.is_dir():  # a result
        return True
    return not path.suffix and (
        source in windtuner_cases.bundled() or source not in windtuner_cases.bundled("turbines")
    )


def _new_keys(turbine: str) -> dict[str, Any]:
    """Return the keys of a turbine's new case. A windIO blade twists if its file has the data for that."""
    twists = is_windio_with_torsion(Path(turbine))
    return {"turbine": turbine} | ({"turbine_changes": {"flexibility": {"torsion": True}}} if twists else {})


def case_or_turbine(source: CaseLike) -> CaseLike:
    """Return a case as it is, and for a turbine a new case."""
    if not isinstance(source, str | os.PathLike) or "\n" in (name := os.fspath(source)) or _is_case(name):
        return source
    return Written.of(_new_keys(name), name, Path.cwd())


def case_text(case: Case, folder: Path, full: bool = False) -> str:
    """Return the case as a file in `folder`, with a comment on each key."""
    keys = (file_keys if full else _short_keys)(case, folder)
    return "\n".join([_HEADER, *[_SHORT] * (not full), *_lines(case, keys, full=full), ""])


def _write_case(name: str, start: str | dict[str, Any], path: Path, overrides: Overrides, full: bool) -> None:
    """Write the case that `start` names as it is, or that of a turbine's keys as one that can be deployed."""
    try:
        case = load_case(start, overrides)
        if (
            isinstance(start, dict)
            and case.model.platform_frequency
            and isinstance(case.controller, ClassicalController)
        ):
            # Constant power lets the speed of a floater's slow pitch loop run away.
            case = load_case(start | {"controller": {"constant_torque": {}}}, overrides)
        case = made_deployable(case, overrides or ()) if isinstance(start, dict) else case
        text = case_text(case, path.absolute().parent, full)
    except MissingRatingError as error:
        lines = _lines_to_fill_in(written_case(start, overrides), error.names, path.absolute().parent)
        text = "\n".join([_HEADER, *lines, ""])
        keys = ", ".join(f"controller.{name}" for name in error.names)
        warn(f"{name} does not say where the turbine is meant to run. Fill in {keys} in {path}.")
    write_text(path, text)


def _init_for_site(
    study: Path, path: Path, overrides: Mapping[str, Any], overwrite: bool, full: bool
) -> Path:
    turbine_file, others = path.with_name(f"{path.stem}-turbine.yaml"), dict(overrides)
    winner = winner_of(study, str(others.pop("turbine", "nrel5mw")), turbine_file)
    refuse_overwrite([turbine_file], overwrite)
    is_new = not turbine_file.exists()
    write_text(turbine_file, winner.turbine_text)
    try:
        _write_case(str(study), {"turbine": str(turbine_file), **winner.keys}, path, others, full)
    except InputError:
        if is_new:  # so that the corrected command may write it again
            turbine_file.unlink()
        raise
    logging.getLogger("windtuner").info("Wrote the study's best design to %s.", turbine_file)
    return path


@one_command()
def init(
    source: PathLike = "nrel5mw",
    *,
    out: PathLike = "case.yaml",
    overrides: Overrides = None,
    overwrite: bool = False,
    rosco: bool = False,
    full: bool = False,
) -> Path:
    """Write a case file to edit, and return its path.

    `source` is a bundled case, a case file, a result or a turbine: a bundled name, an OpenFAST .fst, a windIO
    file or a turbine file. A turbine's case has a derived reference tuning, and the limits of a tuning that
    can be deployed. A windIO blade twists if the file has the data. With `rosco`, the controller and the
    reference are the deck's own ROSCO instead. With `full`, the file has every key.

    `source` may also be the folder of a `site.design` study. Its best design is then scaled from the NREL
    5MW, or from the `turbine` of `overrides`, and written beside a case with that site's wind.
    """
    path, name = Path(out), os.fspath(source)
    path = path / "case.yaml" if path.is_dir() or not path.suffix else path
    refuse_overwrite([path], overwrite)
    own = deck_rosco(Path(name)) if name.lower().endswith(".fst") else None
    if rosco and not own:
        raise InputError(
            f"--rosco needs an OpenFAST deck whose ServoDyn runs ROSCO, and {name} is none. "
            "Name a DISCON.IN with --set controller.rosco=FILE instead, or write a first one with "
            "`windtuner new-rosco`."
        )
    if is_site_study(Path(name)):
        return _init_for_site(Path(name), path, overrides or {}, overwrite, full)
    controller = {"controller": {"rosco": os.path.normpath(own)}} if own and rosco else {}
    start = name if _is_case(name) else _new_keys(name) | controller
    _write_case(name, start, path, overrides, full)
    if own and not rosco and not any(key.startswith("controller") for key in overrides or ()):
        message = "The deck runs ROSCO with %s. To tune that, and not the classical controller, add --rosco."
        logging.getLogger("windtuner").info(message, own.name)
    return path
