"""From a case file, a bundled name or a dict to a resolved case."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol, runtime_checkable

import windtuner_cases
from tuner.case.case import FORMAT_VERSION, Case, Origin, origin_of, turbines_of, with_origin
from tuner.case.input_file_controller import InputFileController
from tuner.case.library import LibraryController
from tuner.case.limits import EQUAL_ENERGY, UNPRICED_DUTY
from tuner.case.own_metrics import refuse_misplaced
from tuner.case.resolving import controller_keys, resolved_case
from tuner.case.rosco_law import RoscoController
from tuner.case.site_conditions import with_site_air
from tuner.case.stored import StoredCase, have_changed, is_cut_short, listed_files
from tuner.case.turbines import Turbines, default_baseline
from tuner.case.written import CHANGES, CONTROLLERS, Written, warn_of_decimal_comma
from windtuner_sim.common.errors import InputError, collecting_warnings, remind, suggest, warn
from windtuner_sim.common.inputs import PathLike, add_input, add_inputs, changed_files, collecting_inputs
from windtuner_sim.common.schema import Overrides, check_version, flattened, overridden, validate
from windtuner_sim.files.other_formats import refuse_other_format
from windtuner_sim.files.text import read_text
from windtuner_sim.files.yaml_file import parse_yaml, read_yaml
from windtuner_sim.kernel.dofs import Foundation


@runtime_checkable
class HoldsCase(Protocol):
    """A result, which stands for the case that it holds."""

    def _stored_case(self) -> StoredCase: ...


CaseLike = Case | HoldsCase | Written | PathLike | Mapping[str, Any]

# The defaults that depend on the kind of controller. A library's runs are slow.
_OWN_DEFAULTS: dict[type, dict[str, dict[str, Any]]] = {
    LibraryController: {"wind": {"seeds": 6}, "optimiser": {"max_iterations": 6}},
    RoscoController: {"limits": {"aep_ratio": EQUAL_ENERGY}},
}

FLOATING_START_UP = 120.0  # about a period of surge [s]


def load_case(case: CaseLike, overrides: Overrides = None) -> Case:
    """Return a case with every default derived and every path made absolute.

    `case` is a YAML file or its text, a bundled name, a dict of the same keys, an OpenFAST .fst, a loaded
    case, or a result or its file, which stands for its tuned controller. Whatever the case leaves out is
    derived anew from the `overrides`. Those under `controller.` leave the reference alone, and paths among
    them resolve against the working folder.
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
            turbines = _turbines(declared, written, earlier)
        if turbines.baseline.turbine.foundation is Foundation.FLOATER:
            declared = _with_defaults(declared, {"wind": {"start_up": FLOATING_START_UP}})
        resolved = resolved_case(declared, written, turbines, record)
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
    return controller_keys(name, case, written, _turbines(case, written, None))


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


def _gives_rating(written: Written) -> bool:
    """Return whether the controller has a rated power and speed: in its keys, or in a DISCON.IN of ROSCO."""
    given = {key.removeprefix("settings."): value for key, value in written.block("controller").items()}
    is_rosco = given.get("rosco") or given.get("library") == "rosco"
    return bool(is_rosco or (given.get("rated_power") and given.get("rated_speed")))


def _turbines(case: Case, written: Written, earlier: Case | None) -> Turbines:
    """Return the case's turbines. The files are not read again where the case was loaded with the same."""
    if earlier and (origin := origin_of(earlier)):
        loaded = [origin.resolved.get(key) for key in ("turbine", *CHANGES)]
        if loaded == [case.turbine, case.turbine_changes, case.baseline]:
            for message in origin.turbine_warnings:
                remind(message)
            add_inputs(origin.turbine_files)
            return turbines_of(earlier)
    return Turbines.read(
        case.turbine, case.turbine_changes, case.baseline, written.source, _gives_rating(written)
    )
