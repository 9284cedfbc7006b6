"""Everything that a kernel inlines, found by following its names."""

import inspect
from collections.abc import Callable
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from windtuner_controllers import maths, tables
from windtuner_controllers.fields import Fields
from windtuner_sim.common import cache


def _references(function: Callable[..., Any]) -> list[tuple[str, Any]]:
    names = function.__code__.co_names
    found = [(name, function.__globals__[name]) for name in names if name in function.__globals__]
    cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
    found += [(name, cell.cell_contents) for name, cell in cells]
    modules = [value for _, value in found if isinstance(value, ModuleType)]
    return found + [
        (name, getattr(module, name)) for module in modules for name in names if name in dir(module)
    ]


def reachable(entry: Callable[..., Any]) -> list[Callable[..., Any]]:
    """Return `entry` and every Python function that it calls, directly or not."""
    functions = [entry]
    for function in functions:
        called = (value for _, value in _references(function) if isinstance(value, FunctionType))
        functions += [value for value in dict.fromkeys(called) if value not in functions]
    return functions


def fingerprint(entry: Callable[..., Any]) -> str:
    """Return a hash that changes with any function, constant or record layout that `entry` uses."""
    parts: list[object] = [cache.source_digest(Path(__file__).with_name("__init__.py"), maths, tables)]
    functions = reachable(entry)
    for function in functions:
        code, path = function.__code__, Path(function.__code__.co_filename).absolute()
        parts.append((code.co_name, code.co_code, code.co_consts, code.co_names, function.__defaults__))
        parts.append(cache.source_digest(path) if path.is_file() else None)
        for name, value in _references(function):
            if isinstance(value, FunctionType):
                parts.append((name, functions.index(value)))
            elif isinstance(value, int | float | tuple):
                parts.append((name, value))
    for kind in inspect.get_annotations(entry).values():
        parts.append(kind.names() if isinstance(kind, type) and issubclass(kind, Fields) else str(kind))
    return cache.digest(parts)
