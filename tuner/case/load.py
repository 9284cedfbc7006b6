"""From a case file, a bundled name or a dict to a resolved case."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

from pydantic import ValidationError

import windtuner_cases
from tuner.case.blocks import MAX_RUNS, MAX_STEPS, Wind, default_speeds
from tuner.case.case import FORMAT_VERSION, Case, Origin, origin_of, turbines_of, with_origin, with_turbines
from tuner.case.classical import lacking_ratings
from tuner.case.controller import Controller
from tuner.case.foundation_keys import check_foundation_keys, check_heading, check_wave_frequencies
from tuner.case.input_file_controller import InputFileController
from tuner.case.library import LibraryController
from tuner.case.limits import EQUAL_ENERGY, UNPRICED_DUTY
from tuner.case.own_metrics import refuse_misplaced
from tuner.case.plausible import case_ranges
from tuner.case.portable import portable
from tuner.case.rosco_law import RoscoController
from tuner.case.sea import Sea
from tuner.case.site_conditions import SiteRecord, with_site_air, with_site_conditions
from tuner.case.stored import StoredCase, have_changed, is_cut_short, listed_files
from tuner.case.turbines import TURBINE, Turbines, default_baseline
from tuner.case.unused import unused_keys
from tuner.case.written import CHANGES, CONTROLLERS, Written, warn_of_decimal_comma
from tuner.evaluation.criteria import MARGIN_LIMITS
from windtuner_sim.common.errors import InputError, collecting_warnings, remind, suggest, warn
from windtuner_sim.common.inputs import add_input, add_inputs, changed_files, collecting_inputs
from windtuner_sim.common.plausible import check_all_plausible, check_plausible
from windtuner_sim.common.schema import check_version, flattened, overridden, validate
from windtuner_sim.files.other_formats import refuse_other_format
from windtuner_sim.files.text import read_text, resolve
from windtuner_sim.files.yaml_file import parse_yaml, read_yaml
from windtuner_sim.kernel.dofs import Foundation
from windtuner_sim.turbine.data import Turbine
from windtuner_sim.turbine.model import Model, build_model


@runtime_checkable
class HoldsCase(Protocol):
    """A result, which stands for the case that it holds."""

    def _stored_case(self) -> StoredCase: ...


CaseLike = Case | HoldsCase | Written | str | os.PathLike[str] | Mapping[str, Any]
Overrides = Mapping[str, Any] | None

# The defaults that depend on the kind of controller. A library's runs are slow.
_OWN_DEFAULTS: dict[type, dict[str, dict[str, Any]]] = {
    LibraryController: {"wind": {"seeds": 6}, "optimiser": {"max_iterations": 6}},
    RoscoController: {"limits": {"aep_ratio": EQUAL_ENERGY}},
}

FLOATING_START_UP = 120.0  # about a period of surge [s]


def load_case(case: CaseLike, overrides: Overrides = None) -> Case:
    """Return a case with every default derived and every path made absolute.

    `case` is a YAML file, a bundled name, a dict of the same keys, a case that is already loaded, or a
    result or its file, which stands for its tuned controller. It may also be the text of a case, such as
    `result.case`. `overrides` maps dotted keys to values, as `--set` does. Whatever the case leaves out is
    derived anew from them. Those under `controller.` leave the reference alone, and paths among them resolve
    against the working folder.
    """
    earlier = case if isinstance(case, Case) else None
    if earlier and (origin := origin_of(earlier)) and not overrides:
        for message in origin.warnings:
            remind(message)
        add_inputs(origin.files)
        return earlier
    with collecting_warnings() as warnings, collecting_inputs() as files:
        written = written_case(case, overrides)
        declared = declared_case(written)
        record = declared.site.measured(Path.cwd())
        declared = _with_baseline(with_site_air(declared, record, written.source), written.source)
        with collecting_warnings() as turbine_warnings, collecting_inputs() as turbine_files:
            turbines = _turbines(declared, written.source, earlier)
        resolved = _resolved(declared, written, turbines, record)
    origin = Origin(
        written, resolved.to_dict(), tuple(warnings), tuple(turbine_warnings), files, turbine_files
    )
    return with_origin(resolved, origin)


def written_case(case: CaseLike, overrides: Overrides = None) -> Written:
    """Return what the user gave, before anything is derived."""
    written = _read(case)
    add_inputs(written.files)
    if "format_version" in written.keys and any(key.startswith("turbine") for key in overrides or ()):
        written = _with_rotor_slopes(written)
    return written.with_overrides(overrides or {})


def _written_out(name: str, written: Written) -> dict[str, Any]:
    """Return a controller's keys with all that follows from the case's own turbine, as in tuned.yaml."""
    case = declared_case(written)
    turbines = _turbines(case, written.source, None)
    with _naming(written.source):
        models = _models(case, turbines)
        keys = _resolve_controller(name, case, written, models).model_dump(mode="json", exclude_none=True)
    return dict(portable({name: keys}, models[name], None, ())[name])


def _with_rotor_slopes(written: Written) -> Written:
    """A tuned.yaml of release 1.1 has ROSCO's poles without their rotor, which is that of its own turbine."""
    case, slopes = declared_case(written), {}
    for name in CONTROLLERS:
        if isinstance(block := getattr(case, name), InputFileController) and block.unplaced_loops():
            slopes[f"{name}.rotor_slopes"] = _written_out(name, written)["rotor_slopes"]
    return replace(written, keys=overridden(written.keys, slopes))


def _read(case: CaseLike) -> Written:
    if isinstance(case, Written):
        return case
    if isinstance(case, HoldsCase):
        return _read_stored(case._stored_case(), "case")
    if isinstance(case, str) and "\n" in case:
        return Written.of(parse_yaml(case, "case"), "case", Path.cwd())
    if isinstance(case, Case) and (origin := origin_of(case)):
        # A copy that was changed in Python keeps its changes.
        loaded, present = dict(flattened(origin.resolved)), dict(flattened(case.to_dict()))
        changes = {key: present.get(key) for key in loaded | present if present.get(key) != loaded.get(key)}
        return origin.written.with_overrides(changes)
    if isinstance(case, Case):
        return Written.of(case.model_dump(exclude_unset=True), case.source, Path.cwd())
    if isinstance(case, Mapping):
        return Written.of(case, "case", Path.cwd())
    path, bundled = Path(case), windtuner_cases.bundled()
    if not path.is_file() and str(case) in bundled:
        path = bundled[str(case)]
    elif not path.exists() and not path.suffix:
        raise InputError(f"{case} is neither a file nor a bundled case. {suggest(str(case), bundled)}")
    elif path.suffix.lower() == ".fst":
        return Written.of({"turbine": str(path)}, str(case), Path.cwd())
    with collecting_inputs() as files:
        written = _read_result(path) if is_result(path) else _read_file(path, str(case))
    return replace(written, files=files)


def is_result(path: Path) -> bool:
    """Return whether a path that is given as a case names a result file, or the folder of one."""
    return path.suffix.lower() in (".h5", ".hdf5") or (path / "result.h5").is_file()


def _read_result(path: Path) -> Written:
    from tuner.case.result_file import result_path, stored_case  # HDF5 is slow to import

    add_input(path := result_path(path))
    return _read_stored(stored_case(path), str(path))


def _read_stored(stored: StoredCase, source: str) -> Written:
    """A tuned controller is written out as in tuned.yaml, so that its gains stay if the turbine changes."""
    written = stored.written(source)
    if not stored.tuned:
        return written
    tuned = written.with_overrides(stored.tuned)
    return replace(written, keys=tuned.keys | {"controller": _written_out("controller", tuned)})


def _stored_beside(path: Path) -> StoredCase | None:
    from tuner.case.result_file import stored_case

    try:
        return stored_case(beside) if (beside := path.with_name("result.h5")).is_file() else None
    except InputError as error:  # the case may do without it
        warn(str(error))
        return None


def _read_file(path: Path, source: str) -> Written:
    """A tuned.yaml lists the files that it rests on, and the result beside it has copies of them."""
    refuse_other_format(path, "case")
    folder = path.absolute().parent
    written = Written.of(read_yaml(path), source, folder)
    text = read_text(path) if path.is_file() else ""  # a pipe is read only once
    if is_cut_short(text):
        warn(f"{source} lacks its last line, so it may have lost keys. Copy it again, or give its result.h5.")
    warn_of_decimal_comma(text, source)
    files = listed_files(text, folder)
    is_lacking = not all(Path(name).exists() for name in files) if files else path.name == "tuned.yaml"
    if is_lacking and (stored := _stored_beside(path)) and (files or stored.tuned):
        files = files or stored.files  # releases 1.0 and 1.1 list them only there
        if (whole := stored.standing_in(written, files)) != written:
            add_input(path.with_name("result.h5"))
            written = whole
    if changed := changed_files(files):
        warn(
            f"{source}: {have_changed(changed)} since the tuning, which holds only for the earlier contents. "
            "Tune again, or give the tuning's result.h5 as the case, to run it as it was."
        )
    return written


def declared_case(written: Written) -> Case:
    """Return the written keys as a case, with the defaults that do not depend on the turbine."""
    check_version(written.keys.get("format_version", FORMAT_VERSION), FORMAT_VERSION, written.source)
    refuse_misplaced(dict(written.values()), written.source)
    case = validate(
        Case, {key: value for key, value in written.keys.items() if value is not None}, written.source
    )
    changes: dict[str, Any] = {"format_version": FORMAT_VERSION}
    if case.turbine not in windtuner_cases.bundled("turbines"):
        changes["turbine"] = str(Path(case.turbine).resolve())
    case = _with_defaults(case.model_copy(update=changes), _OWN_DEFAULTS.get(type(case.controller), {}))
    if case.optimiser.objective in ("cost", "lcoe", "adc") or "adc" in case.limits.model_fields_set:
        return case
    return _with_defaults(case, {"limits": {"adc_ratio": UNPRICED_DUTY}})


def _with_defaults(case: Case, defaults: Mapping[str, Mapping[str, Any]]) -> Case:
    """Return the case with these keys of each block, where it does not give them."""
    changes = {}
    for name, values in defaults.items():
        block = getattr(case, name)
        changes[name] = block.model_copy(
            update={k: v for k, v in values.items() if k not in block.model_fields_set}
        )
    return case.model_copy(update=changes)


def _with_baseline(case: Case, source: str) -> Case:
    if case.baseline is not None:
        return case
    baseline = default_baseline(case.turbine, case.turbine_changes, case.optimiser.variables or {}, source)
    return case.model_copy(update={"baseline": baseline})


def _turbines(case: Case, source: str, earlier: Case | None) -> Turbines:
    """Return the case's turbines. The files are not read again where the case was loaded with the same."""
    if earlier and (origin := origin_of(earlier)):
        loaded = [origin.resolved.get(key) for key in ("turbine", *CHANGES)]
        if loaded == [case.turbine, case.turbine_changes, case.baseline]:
            for message in origin.turbine_warnings:
                remind(message)
            add_inputs(origin.turbine_files)
            return turbines_of(earlier)
    return Turbines.read(case.turbine, case.turbine_changes, case.baseline, source)


def _models(case: Case, turbines: Turbines) -> dict[str, Model]:
    """Return the model that each of the CONTROLLERS runs on."""
    sizes = case.simulation.elements, case.simulation.time_step
    return {name: build_model(each.turbine, *sizes) for name, each in zip(CONTROLLERS, turbines, strict=True)}


def _resolved(case: Case, written: Written, turbines: Turbines, record: SiteRecord) -> Case:
    """The wind and the site are resolved for the baseline, so that they stay as the turbine changes."""
    source, turbine = written.source, turbines.baseline.turbine
    if turbine.foundation is Foundation.FLOATER:
        case = _with_defaults(case, {"wind": {"start_up": FLOATING_START_UP}})
    with _naming(source):
        model = (models := _models(case, turbines))["controller"]
        _check_units(case, written, model)
        wind = _resolve_wind(case.wind, turbine)
        _check_size(case, wind, model)
        check_foundation_keys(case, models.values())
        sea = _resolve_sea(case.sea or Sea(), turbine, source) if model.offshore else case.sea
        controllers = {name: _resolve_controller(name, case, written, models) for name in CONTROLLERS}
    resolved = case.bound(model, source, wind=wind, sea=sea, **controllers)
    resolved = with_turbines(resolved, turbines, models["reference"])
    with _naming(source):
        resolved = with_site_conditions(resolved, written, record)
        check_wave_frequencies(resolved)
    resolved = _without_bundled_margins(resolved, written)
    for message in unused_keys(resolved, written):
        warn(f"{source}: {message}")
    return resolved


def _without_bundled_margins(case: Case, written: Written) -> Case:
    """Drop a bundled case's own demands on the linear model, where a library has replaced its controller."""
    if not written.is_bundled or not isinstance(case.controller, LibraryController):
        return case
    asked = {
        **{f"limits.{name}": getattr(case.limits, name) for name in MARGIN_LIMITS},
        "uncertainty": case.uncertainty,
    }
    dropped = [
        key
        for key, value in asked.items()
        if value and not any(key.startswith(own) or own.startswith(key) for own in written.overridden)
    ]
    if not dropped or case.controller.compiled(case.model) is not case.controller:
        return case
    warn(f"{written.source}: a library hides its states, so {', '.join(dropped)} cannot be held.")
    limits = case.limits.model_copy(
        update={name: None for name in MARGIN_LIMITS if f"limits.{name}" in dropped}
    )
    return case.model_copy(
        update={"limits": limits} | ({"uncertainty": None} if "uncertainty" in dropped else {})
    )


@contextmanager
def _naming(source: str) -> Iterator[None]:
    """Put the case's name before an error that only names a key."""
    try:
        yield
    except InputError as error:
        error.args = (f"{source}: {str(error).removeprefix(f'{source}: ')}",)
        raise
    except ValidationError as error:
        raise InputError(f"{source}: {error.errors()[0]['msg'].removeprefix('Value error, ')}.") from None


def _check_units(case: Case, written: Written, model: Model) -> None:
    """A variable's lower bound may be tiny on purpose, so only the upper one is checked."""
    ranges = case_ranges(model)
    for name, own in (case.metrics or {}).items():
        if own.extra(name).metric.unit == "N*m":
            ranges = ranges | {f"metrics.{name}.limit": ranges["limits.tower_del"]}
    check_all_plausible(dict(written.values()), ranges, written.source)
    for name, variable in (case.optimiser.variables or {}).items():
        if expected := ranges.get(
            name if name.startswith((TURBINE, "controller.")) else f"controller.{name}"
        ):
            check_plausible(f"optimiser.variables.{name}.upper", variable.upper, expected, written.source)


def _resolve_wind(wind: Wind, turbine: Turbine) -> Wind:
    rating = turbine.rating
    speeds = wind.speeds or default_speeds(rating)
    if not any(rating.cut_in <= speed <= rating.cut_out for speed in speeds):
        raise InputError(
            f"wind.speeds has none from cut-in to cut-out ({rating.cut_in:g} to {rating.cut_out:g} m/s)."
        )
    return wind.model_copy(update={"speeds": speeds, "files": _found_files("wind.files", wind.files)})


def _resolve_sea(sea: Sea, turbine: Turbine, source: str) -> Sea:
    check_heading(f"sea.{sea.heading_key} is", [sea.heading], turbine, source)
    return sea.resolved(_found_files("sea.files", sea.files))


def _found_files(key: str, patterns: tuple[str, ...]) -> tuple[str, ...]:
    files: list[str] = []
    for path in map(Path, patterns):
        found = [path] if path.exists() else sorted(resolve(Path(), path.parent).glob(path.name))
        if not found:
            raise InputError(f"{key}: there is no {path}. Check the path.")
        files += [str(file.resolve()) for file in found]
    for name in files:
        add_input(Path(name))  # it is read only when a run needs it
    return tuple(dict.fromkeys(files))


def _check_size(case: Case, wind: Wind, model: Model) -> None:
    for key, seeds in {"wind.seeds": wind.seeds, "validation.seeds": case.validation.seeds}.items():
        if (runs := len(wind.speeds or ()) * seeds) > MAX_RUNS:
            raise InputError(
                f"wind.speeds and {key} ask for {runs} runs, and the limit is {MAX_RUNS}. Use fewer."
            )
    if (steps := round((wind.start_up + wind.duration) / model.time_step)) > MAX_STEPS:
        raise InputError(
            f"a run would take {steps} steps, and the limit is {MAX_STEPS}. "
            "Lower wind.duration, or raise simulation.time_step."
        )


def _resolve_controller(name: str, case: Case, written: Written, models: Mapping[str, Model]) -> Controller:
    """A block that lacks a rating which the turbine lacks too takes it from `controller` or its overrides."""
    block = getattr(case, name if name in case.model_fields_set else "controller")
    given, model = dict(written.values()), models[name]
    borrowed = {
        rating: given[f"controller.{rating}"]
        for rating in lacking_ratings(model)
        if f"controller.{rating}" in given and rating in type(block).model_fields
    }
    block = validate(type(block), borrowed | block.model_dump(exclude_none=True), written.source, name)
    if isinstance(block, InputFileController):  # its settings are entries of a file, which must be read first
        deck = Path(case.turbine)  # from whose folder an older ROSCO finds its table
        block = block.resolved(model, deck.parent if deck.suffix.lower() == ".fst" else Path.cwd())
    block = block.following(models["reference"].turbine.rating, model, written.source)
    for settings in written.settings.get(name) or ({},):
        try:
            block = block.changed(settings, model, written.source)
        except InputError as error:
            error.args = (
                str(error).replace("controller.", f"{name}.") if name in written.settings else str(error),
            )
            raise
    return block
