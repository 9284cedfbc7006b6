"""What a user's program can depend on, as plain data, and what counts as breaking it.

To record a release, run this file with the Python that has it installed, and with PYTHONPATH unset:

    python tests/release/surface.py tests/fixtures/interface-VERSION.json

A surface is {section: {owner: [entries]}}. Arguments, flags and keys are written as in a Python signature:
`name` is required and `name=default` is not; those before `/` have only a position, and those after `*` only
a name. No internal module is named here, so that one file describes every release.
"""

import contextlib
import inspect
import io
import json
import logging
import math
import re
import runpy
import shutil
import sys
import tempfile
import typing
import warnings
from pathlib import Path
from unittest import mock

import h5py
import numpy as np
import pydantic
import typer

import tuner
import tuner.site

SIGNATURES = ("functions", "commands", "keys")  # the sections whose entries have defaults
PRODUCED = ("json", "files", "tables", "units", "channels", "other")  # those that take runs to describe

# Comparing two surfaces


def breaks(released, current):
    """Return a sentence for each thing that worked with `released`, and does not with `current`."""
    found = []
    for section, owners in released.items():
        for owner, old in owners.items():
            new = current.get(section, {}).get(owner)
            if new is None:
                found.append(f"{section}: {owner} is gone")
            elif section in SIGNATURES:
                found += [f"{section}: {owner}: {problem}" for problem in _signature_breaks(old, new)]
            else:
                found += [f"{section}: {owner}: {entry} is gone" for entry in old if entry not in new]
    return found


class _Parameter(typing.NamedTuple):
    position: int | None
    by_name: bool
    default: str | None  # None if it is required


def _parsed(entries):
    parameters, positional = {}, True
    unnamed = entries.index("/") if "/" in entries else 0
    for entry in entries:
        name, optional, default = entry.partition("=")
        positional &= not name.startswith("*")
        if name not in ("/", "*"):
            index = len(parameters)
            parameters[name if index >= unnamed else f"argument {index + 1}"] = _Parameter(
                index if positional else None, index >= unnamed, default if optional else None
            )
    return parameters


def _signature_breaks(old_entries, new_entries):
    old, new = _parsed(old_entries), _parsed(new_entries)
    at_position = {parameter.position: name for name, parameter in new.items()}
    for name, before in old.items():
        after = new.pop(name if before.by_name else at_position.get(before.position), None)
        if after is None:
            yield f"{name} is gone"
        elif before.position not in (None, after.position):
            yield f"{name} has moved"
        elif before.default is not None and after.default is None:
            yield f"{name} is now required"
        elif name == "format_version" and int(after.default) > int(before.default):
            continue  # a format may move on, as long as older files open
        elif before.default not in (None, after.default):
            yield f"the default of {name} was {before.default}, and is {after.default}"
    for name, added in new.items():
        if added.default is None and not name.startswith("*"):
            yield f"{name} is new and required"


# What the code declares


def declared():
    """Describe the names, classes, functions, commands and the keys of input files. Nothing is simulated."""
    surface = {section: {} for section in ("names", "bases", "members", *SIGNATURES, "choices")}
    for module in (tuner, tuner.site):
        surface["names"][module.__name__] = sorted(module.__all__)
        for name in sorted(module.__all__):
            value, owner = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isclass(value):
                _add_class(surface, owner, value)
            elif callable(value):
                surface["functions"][owner] = _signature(value)

    series = tuner.TimeSeries(np.arange(9), {"TwrBsMyt": np.arange(9) % 2}, {})
    surface["members"]["tuner.TimeSeries"] += [name for name in vars(series) if _is_public(name)]
    with _scratch_folder():
        tuner.write_series("run.csv", series)
        loads = tuner.loads(["run.csv"])
    _add_class(surface, "loads()", type(loads), constructed=False)
    _add_class(surface, "loads().runs[]", type(loads.runs[0]), constructed=False)
    _add_class(surface, "loads().channels[]", type(loads.channels["TwrBsMyt"]), constructed=False)

    _add_command(surface, "windtuner", _root_command())
    _add_block(surface, "case", tuner.Case)
    _add_block(surface, "site case", _block_with("site", "design", "grid", "budget"))
    _add_block(surface, "turbine", _block_with("hub", "nacelle", "drivetrain", "airfoils"))
    return surface


def _is_public(name):
    special = ("__init__", "__getitem__", "__contains__", "__iter__", "__len__", "__call__")
    return name in special or not name.startswith("_")


def _is_ours(kind):
    return not re.match(r"(builtins|abc|typing|pydantic|openmdao)\b", kind.__module__)


def _literal(value):
    """Return a default as text that does not depend on the machine, or on where its class is defined."""
    if isinstance(value, pydantic.BaseModel):
        value = value.model_dump(mode="json", exclude_defaults=True)
    if isinstance(value, float):
        return f"{value:.12g}"
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(_literal, value))}]"
    if isinstance(value, Path):
        value = value.as_posix()
    return repr(value) if isinstance(value, str | int | dict | None) else "..."


def _signature(function):
    parameters = [
        parameter
        for name, parameter in inspect.signature(function).parameters.items()
        if name not in ("self", "cls") and not name.startswith("_")
    ]
    entries = []
    for parameter in parameters:
        if parameter.kind is parameter.KEYWORD_ONLY and not any(entry[0] == "*" for entry in entries):
            entries.append("*")
        stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
        default = "" if parameter.default is parameter.empty else f"={_literal(parameter.default)}"
        entries.append(stars + parameter.name + default)
    if unnamed := sum(parameter.kind is parameter.POSITIONAL_ONLY for parameter in parameters):
        entries.insert(unnamed, "/")
    return entries


def _add_class(surface, owner, kind, constructed=True):
    if issubclass(kind, BaseException):  # an `except` clause may name any of its bases
        surface["bases"][owner] = [base.__name__ for base in kind.__mro__[1:-2]]
    names = set()
    for base in filter(_is_ours, kind.__mro__):
        names |= set(filter(_is_public, [*vars(base), *inspect.get_annotations(base)]))
    if issubclass(kind, pydantic.BaseModel):
        names -= set(dir(pydantic.BaseModel))
    if not constructed:
        names.discard("__init__")
    if names:
        surface["members"][owner] = sorted(names)
    for name in sorted(names):
        if inspect.isroutine(method := getattr(kind, name, None)):
            surface["functions"][f"{owner}.{name}"] = _signature(method)


def _root_command():
    """Return the command that `python -m tuner` would run."""
    with mock.patch.object(typer.Typer, "__call__", autospec=True) as call:
        _windtuner("")
    return typer.main.get_command(call.call_args.args[0])


def _add_command(surface, owner, command):
    arguments, flags = [], []
    for parameter in command.params:
        default = "" if parameter.required else f"={_literal(parameter.default)}"
        if parameter.param_type_name == "argument":
            arguments.append(parameter.name + default)
        else:
            value = "" if parameter.is_flag else " VALUE"
            flags += [flag + value + default for flag in (*parameter.opts, *parameter.secondary_opts)]
        if getattr(parameter, "multiple", False) or parameter.nargs == -1:
            surface.setdefault("repeatable", {}).setdefault(owner, []).append(parameter.opts[0])
    surface["commands"][owner] = [*arguments, *["/"] * bool(arguments), "*", *flags]
    for name, subcommand in getattr(command, "commands", {}).items():
        _add_command(surface, f"{owner} {name}", subcommand)


def _block_with(*keys):
    """Find the class of an input file, which has no public name, by some of its keys."""
    kinds = [pydantic.BaseModel]
    for kind in kinds:
        kinds += kind.__subclasses__()
    return next(kind for kind in kinds[1:] if set(keys) <= set(kind.model_fields))


def _types_in(annotation):
    yield annotation
    for inner in typing.get_args(annotation):
        yield from _types_in(inner)


def _add_block(surface, owner, block):
    entries = surface["keys"][owner] = ["*"]
    for name, field in block.model_fields.items():
        default = "" if field.is_required() else f"={_literal(field.get_default(call_default_factory=True))}"
        entries.append(name + default)
        kinds = list(_types_in(field.annotation))
        literals = [kind for kind in kinds if typing.get_origin(kind) is typing.Literal]
        if choices := [str(choice) for kind in literals for choice in typing.get_args(kind)]:
            surface["choices"][f"{owner}.{name}"] = choices
        blocks = [kind for kind in kinds if inspect.isclass(kind) and issubclass(kind, pydantic.BaseModel)]
        for inner in blocks:
            # Kinds of controller are told apart by the key that they require: controller(law).
            required = [key for key, each in inner.model_fields.items() if each.is_required()]
            label = f"({required[0]})" if required and len(blocks) > 1 else ""
            _add_block(surface, f"{owner}.{name}{label}", inner)


# What the commands produce

_TINY = (
    "--set wind.speeds=[8,16] --set wind.seeds=2 --set wind.start_up=4 --set wind.duration=20 "
    "--set wind.grid_points=5 --set optimiser.max_iterations=1 "
    "--set validation.seeds=4 --set validation.retries=0"
)
_VERIFY = f"verify nrel5mw {_TINY} --set controller.pitch_kp=0.7 --deck deck/main.fst --out verify"
# In order, since some read what others wrote. A label is a command, and what is special about this use of it.
RUNS = {
    "init": "init nrel5mw --out case.yaml",
    "scale": "scale nrel5mw --diameter 140 --out scaled.yaml",
    "simulate": f"simulate nrel5mw {_TINY} --wind-speed 16 --out run.csv",
    "evaluate": f"evaluate nrel5mw {_TINY} --set controller.pitch_kp=0.7 --out evaluate",
    "tune": f"tune plain.yaml {_TINY} --out tune",
    "sweep": f"sweep nrel5mw {_TINY} --vary controller.pitch_kp=0.7,1.1 --out sweep",
    "pareto": f"pareto plain.yaml {_TINY} --points 3 --out pareto",
    "steps": f"steps plain.yaml {_TINY}",
    "modes": f"modes nrel5mw {_TINY} --out modes",
    "linearise": f"linearise nrel5mw {_TINY} --out plant.npz",
    "new-rosco": "new-rosco nrel5mw --set uncertainty=null --out new-rosco",
    "compare": f"compare plain.yaml plain.yaml tune/tuned.yaml {_TINY} --out compare",
    "report": "report sweep",
    "loads": "loads run.csv --channel TwrBsMyt --mean-speed 10",
    "export": "export nrel5mw --discon export",
    "upgrade": "upgrade old.IN --out new.IN",
    "verify (prepared)": f"{_VERIFY} --prepare-only",
    "verify (collected)": _VERIFY,
    "reproduce nrel5mw": f"reproduce nrel5mw {_TINY} --seeds 2 --out reproduce",
    "reproduce site": "reproduce site",
    "site wind": "site wind example",
    "site wind (measured)": "site wind mast.yaml",
    **{f"site {study}": f"site {study} example" for study in ("design", "grid", "blade", "budget")},
}

# The least that `verify` takes for an OpenFAST deck.
_OUT_LIST = "OutList\nEND\n"
_DECK = {
    "main.fst": "9 TMax\n0.00625 DT\n1 CompElast\n0 CompInflow\n2 CompAero\n0 CompServo\n0.05 DT_Out\n"
    '0 TStart\n1 OutFileFmt\n"elastic.dat" EDFile\n"wind.dat" InflowFile\n"servo.dat" ServoFile\n',
    "elastic.dat": "True GenDOF\n0 BlPitch(1)\n0 BlPitch(2)\n0 BlPitch(3)\n0 Azimuth\n1 RotSpeed\n0 NacYaw\n"
    f"3 NumBl\n63 TipRad\n0 AzimB1Up\n97 GBRatio\n{_OUT_LIST}",
    "wind.dat": "1 WindType\n0 PropagationDir\n1 NWindVel\n0 WindVxiList\n0 WindVyiList\n90 WindVziList\n"
    f'"none" FileName_BTS\n{_OUT_LIST}',
    "servo.dat": '0 PCMode\n0 VSContrl\n"none" DLL_FileName\n"none" DLL_InFile\n"DISCON" DLL_ProcName\n'
    f"0 Ptch_Cntrl\n{_OUT_LIST}",
}


def produced():
    """Run every command on a tiny case, and describe what it prints and writes."""
    surface = {section: {} for section in PRODUCED}
    with _scratch_folder():
        _write_inputs()
        for label, line in RUNS.items():
            if label == "verify (collected)":
                _stand_in_for_openfast()
            _add_keys(surface["json"], label, json.loads(_windtuner(f"{line} --json")))
            folder = Path(label.split()[0])
            if folder.name in line.split()[1:] and label != "verify (prepared)":
                _add_folder(surface, label, folder)
        for study in ("wind", "design", "grid", "blade", "budget"):
            for name, table in getattr(tuner.site, study)("example").tables.items():
                surface["tables"][f"site {study}: {name}"] = list(table)
        for suffix in ("csv", "h5", "outb"):
            _windtuner(f"simulate nrel5mw {_TINY} --steady 16 --out steady.{suffix}")
            units = tuner.read_series(f"steady.{suffix}").units
            surface["channels"][suffix] = [_with_unit(name, units) for name in units]
        lines = Path("export/DISCON.IN").read_text().splitlines()
        surface["other"]["names in DISCON.IN"] = [x.split()[0] for x in lines if x.split("#")[0].strip()]
        with h5py.File("evaluate/result.h5") as file:
            surface["other"] |= {"result.h5 items": list(file), "result.h5 attributes": list(file.attrs)}
    return surface


@contextlib.contextmanager
def _scratch_folder():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder), warnings.catch_warnings():
        warnings.simplefilter("ignore", tuner.ModelWarning)
        yield


def _windtuner(line):
    """Run a command in this process, which saves starting Python each time, and return what it prints."""
    printed, errors, logger = io.StringIO(), io.StringIO(), logging.getLogger("windtuner")
    with (
        mock.patch.object(sys, "argv", ["windtuner", *line.split()]),
        mock.patch.object(logging, "basicConfig"),
        mock.patch.object(logger, "setLevel"),
        warnings.catch_warnings(),
        contextlib.redirect_stdout(printed),
        contextlib.redirect_stderr(errors),
    ):
        try:
            runpy.run_module("tuner", run_name="__main__")
        except SystemExit as stop:
            # So short a tuning may break a limit by chance. It prints its result all the same.
            if stop.code and not (stop.code == 3 and printed.getvalue()):
                raise RuntimeError(f"windtuner {line} failed: {errors.getvalue()}") from None
    return printed.getvalue()


def _write_inputs():
    shutil.copy(Path(__file__).parents[1] / "data/nrel5mw.yaml", "plain.yaml")
    Path("deck").mkdir()
    for name, text in _DECK.items():
        Path("deck", name).write_text(f"--- header ---\nA title\n{text}")
    entries = "PC_ControlMode PC_GS_angles PC_GS_KP PC_GS_KI PC_RefSpd PC_FinePit"
    entries += " VS_ControlMode VS_KP VS_KI VS_RtPwr"
    Path("old.IN").write_text(
        "!\n! File written using ROSCO version 2.9.0\n" + "".join(f"1 ! {name}\n" for name in entries.split())
    )
    hours = np.delete(np.arange(500), range(200, 230))  # with one gap
    speeds = 7 + 4 * np.sin(hours)
    times = np.datetime64("2024-01-01T00:00") + 60 * hours
    rows = [f"{time},{speed:.2f},{0.9 * speed:.2f}\n" for time, speed in zip(times, speeds, strict=True)]
    Path("mast.csv").write_text("".join(["time,WS 80m,WS 40m\n", *rows]))
    Path("mast.yaml").write_text("site: {file: mast.csv}\n")


def _stand_in_for_openfast():
    """Leave in each prepared run what OpenFAST would: the channels asked for, here as 1 Hz cosines."""
    time = np.arange(0, 24.01, 0.05)
    for main in Path("verify/runs").glob("*/*.fst"):
        inputs = "".join(path.read_text() for path in main.parent.glob("*.dat"))
        names = re.findall(r'^"(\w+)"$', inputs, re.MULTILINE)
        channels = dict.fromkeys(names, 10 + np.cos(math.tau * time))
        tuner.write_series(main.with_suffix(".outb"), tuner.TimeSeries(time, channels, {}))


def _add_keys(paths, path, value):
    """List the keys of each object in a JSON value under its path. `[]` stands for any item of a list."""
    if isinstance(value, list):
        for item in value:
            _add_keys(paths, f"{path}[]", item)
    elif isinstance(value, dict):
        paths[path] = list(dict.fromkeys([*paths.get(path, []), *value]))
        for key, item in value.items():
            _add_keys(paths, f"{path}.{key}", item)


def _with_unit(name, units):
    return f"{name} [{units[name]}]" if units.get(name) else name


def _add_folder(surface, label, folder):
    surface["files"][label] = sorted(path.name for path in folder.iterdir())
    if (folder / "result.h5").exists():
        result = tuner.read_result(folder)
        for name, table in result.tables.items():
            # A column that gains a unit still has its name, so the two are held separately.
            surface["tables"][f"{label}: {name}"] = list(table)
        if result.units:
            columns = {column for table in result.tables.values() for column in table}
            surface["units"][label] = [
                _with_unit(name, result.units) for name in sorted(columns) if result.units.get(name)
            ]


def as_text(surface):
    """Return JSON with one line for each owner."""
    sections = []
    for section, owners in surface.items():
        lines = [f"  {json.dumps(owner)}: {json.dumps(entries)}" for owner, entries in owners.items()]
        sections.append(f' "{section}": {{\n' + ",\n".join(lines) + "\n }")
    return "{\n" + ",\n".join(sections) + "\n}\n"


if __name__ == "__main__":
    (out,) = sys.argv[1:]
    Path(out).write_text(as_text(declared() | produced()))
    print(f"Recorded the windtuner in {Path(tuner.__file__).parent} as {out}")
