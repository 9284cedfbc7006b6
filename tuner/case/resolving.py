"""Checks a declared case against its turbines, and derives all that it leaves out."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from tuner.case.blocks import MAX_RUNS, MAX_STEPS, Wind, default_speeds
from tuner.case.case import Case, with_turbines
from tuner.case.classical import lacking_ratings
from tuner.case.controller import Controller
from tuner.case.foundation_keys import check_foundation_keys, check_heading, check_wave_frequencies
from tuner.case.input_file_controller import InputFileController
from tuner.case.library import LibraryController
from tuner.case.plausible import case_ranges
from tuner.case.portable import portable
from tuner.case.sea import Sea
from tuner.case.site_conditions import SiteRecord, with_site_conditions
from tuner.case.turbines import TURBINE, Turbines
from tuner.case.unused import unused_keys
from tuner.case.written import CONTROLLERS, Written
from tuner.evaluation.criteria import MARGIN_LIMITS
from windtuner_sim.common.errors import InputError, warn
from windtuner_sim.common.inputs import add_input
from windtuner_sim.common.plausible import check_all_plausible, check_plausible
from windtuner_sim.common.schema import validate
from windtuner_sim.files.text import resolve
from windtuner_sim.turbine.data import Turbine
from windtuner_sim.turbine.model import Model, build_model


def _models(case: Case, turbines: Turbines) -> dict[str, Model]:
    """Return the model that each of the CONTROLLERS runs on."""
    sizes = case.simulation.elements, case.simulation.time_step
    return {name: build_model(each.turbine, *sizes) for name, each in zip(CONTROLLERS, turbines, strict=True)}


def resolved_case(case: Case, written: Written, turbines: Turbines, record: SiteRecord) -> Case:
    """Return a declared case with all that follows from its turbines and its files.

    The wind and the site are resolved for the baseline, so that they stay as the turbine changes.
    """
    source, turbine = written.source, turbines.baseline.turbine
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


def controller_keys(name: str, case: Case, written: Written, turbines: Turbines) -> dict[str, Any]:
    """Return the keys of one of a declared case's CONTROLLERS, resolved as in tuned.yaml."""
    with _naming(written.source):
        models = _models(case, turbines)
        keys = _resolve_controller(name, case, written, models).model_dump(mode="json", exclude_none=True)
    return dict(portable({name: keys}, models[name], None, ())[name])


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
