"""The mistakes in a user's control law, each with its line, its cause and its fix."""

import ast
import functools
import re
import traceback
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from windtuner_controllers.fields import Fields
from windtuner_controllers.interface import Commands, Law, Sensors
from windtuner_sim.common.errors import InputError, suggest
from windtuner_sim.compiler.native import native
from windtuner_sim.kernel.dofs import Layout
from windtuner_sim.kernel.loop import time_loop
from windtuner_sim.linear.control import law_loop

_ARGUMENTS = "settings, state, sensors, commands, dt"
_ALLOWED = (
    "A law may use arithmetic, comparisons, its records' fields, loops over range, functions of its own, and "
    "the functions of single numbers that docs/how-to/own-controller.md lists."
)
_IMPURE = r" [^#]*\b(print|raise|assert|random)\b"
# By a part of Python's own message.
_FIXES = {
    "xor|for \\^": "Write a power with **.",
    "bitwise_|for [&|]": "Put each comparison in brackets, as in (a > 0) & (b > 0).",
    "is not defined": "Define it, or import it.",
    "out of (range|bounds)": "Items count from 0, so the blades are 0, 1 and 2.",
    "'list' object has no attribute": "Choose a blade first, as in blades[0].",
}


def _python_mistake(error: Exception) -> str:
    """Return what an exception of the law's own code means."""
    if isinstance(error, AttributeError) and isinstance(kind := error.obj, type) and issubclass(kind, Fields):
        inner = {name.rpartition(".")[2]: re.sub(r"\.(\d+)", r"[\1]", name) for name in kind.names()[::-1]}
        name = str(error.name)
        return f"{error}. " + (
            f"Did you mean '{inner[name]}'?" if name in inner else suggest(name, kind.slots)
        )
    fixes = (f" {fix}" for pattern, fix in _FIXES.items() if re.search(pattern, str(error)))
    reason = str(error).partition(" for the input types")[0]
    return f"{type(error).__name__}: {reason.rstrip('.')}.{next(fixes, '')}"


def raised_in(path: Path, error: Exception) -> InputError:
    """Return the refusal of a law whose code raised `error`."""
    lines = [
        frame.lineno for frame in traceback.extract_tb(error.__traceback__) if frame.filename == str(path)
    ]
    if not lines and isinstance(error, TypeError):
        return InputError(f"{path}: {error}. Both start and step take ({_ARGUMENTS}).")
    return InputError(f"{path}{f', line {lines[-1]}' if lines else ''}: {_python_mistake(error)}")


def _tried_in_python(law: Law, path: Path) -> Iterator[str]:
    """Yield warnings. Python checks what compiled code does not, such as an index beyond a list's end."""
    records = [kind(np.ones(kind.size)) for kind in (law.settings, law.state, Sensors, Commands)]
    for name, function in {"start": law.start, "step": law.step}.items():
        try:
            with np.errstate(all="ignore"):
                returned = function(*records, 0.01)
        except (AttributeError, IndexError, NameError, TypeError) as error:
            raise raised_in(path, error) from None
        except Exception:  # these numbers are made up, and the compiler will judge the rest
            continue
        if returned is not None:
            yield f"{path}: what {name} returns is not used. Set the fields of state and commands."


def _joined(symbol: str, conditions: list[ast.expr]) -> str:
    return f" {symbol} ".join(f"({_without_branches(each)})" for each in conditions)


def _without_branches(node: ast.expr) -> str:
    """Return an expression as a law has to write it."""
    match node:
        case ast.BoolOp(op, values):
            return _joined("&" if isinstance(op, ast.And) else "|", values)
        case ast.UnaryOp(ast.Not(), operand):
            return f"~({_without_branches(operand)})"
        case ast.Compare(left, ops, others) if len(ops) > 1:
            pairs = zip([left, *others], ops, others, strict=False)
            return _joined("&", [ast.Compare(a, [op], [b]) for a, op, b in pairs])
        case ast.IfExp(test, body, orelse):
            return f"where({', '.join(map(_without_branches, (test, body, orelse)))})"
    return ast.unparse(node)


def _branches(tree: ast.AST, line: int) -> Iterator[str]:
    """Yield each construct on a line that makes Python branch, with what to write instead."""
    for node in ast.walk(tree):
        if isinstance(node, ast.If | ast.While) and node.lineno <= line <= (node.test.end_lineno or 0):
            yield (
                f"`if` cannot decide for them all. Write x = where({_without_branches(node.test)}, a, b)."
                if isinstance(node, ast.If)
                else "`while` cannot decide for them all. Loop over a fixed range, and choose with where."
            )
        is_here = isinstance(node, ast.expr) and node.lineno <= line <= (node.end_lineno or 0)
        if is_here and (better := _without_branches(node)) != ast.unparse(node):  # type: ignore[arg-type]
            word = type(getattr(node, "op", node)).__name__.lower()
            what = {"ifexp": "`if`", "compare": "a chain of comparisons"}.get(word, f"`{word}`")
            yield f"{what} cannot decide for them all. Write {better}."


def _compiler_mistake(message: str, text: str, line: int | None) -> str:
    """Return what one of numba's errors means."""
    signatures = re.findall(r">>> <?([\w.]+)>?\((.*)\)", message)
    name, arguments = signatures[-1] if signatures else ("", "")
    is_branch = name in ("bool", "not_") or "<class 'bool'>" in message
    if line and is_branch and (branch := next(_branches(ast.parse(text), line), None)):
        return f"a law makes many runs at once, so {branch}"
    if "getiter" in message:
        return "a loop must count. Write `for i in range(len(items)):`, and take items[i]."
    if "getitem" in name and "lanes" in arguments.partition(", ")[2]:
        return "an index cannot differ from run to run. Use interpolate, or choose with where."
    if "needs the Python interpreter" in message:
        return "a law runs without Python, so it cannot print, raise or draw random numbers."
    if unknown := re.search(r"(Unknown|Cannot resolve) (attribute|setattr)[^\n]*?('\w+'|\.\w+ =)", message):
        return f"{unknown[3].strip('. =')} is no field, and no function that a law may call. {_ALLOWED}"
    statement = f"`{text.splitlines()[line - 1].strip()}`" if line else "it"
    if called := re.search(r"(?:Untyped global name|Use of unsupported NumPy function) '([\w.]+)'", message):
        name = called[1]
    what = f"{name} cannot be used as it is in {statement}" if name and name in statement else ""
    return f"{what or f'{statement} is more than the compiler knows'}. {_ALLOWED}"


@functools.cache
def check_law(law: Law, layout: Layout, path: Path, text: str) -> list[str]:
    """Try and compile the law in the file `path`. Refuse a mistake, and return any warnings."""
    cautions = list(_tried_in_python(law, path))
    try:
        for vector in (False, True):  # alone first, which shows a mistake in a fraction of the time
            native(law_loop(law), vector)
        native(time_loop(law, layout, ()), vector=True)
    except Exception as error:
        frames = traceback.walk_tb(error.__traceback__)
        if not any(frame.f_globals["__name__"].endswith("compiler.build") for frame, _ in frames):
            raise
        message = re.sub(r"\x1b\[[0-9;]*m", "", str(error))  # without numba's colours
        place = re.search(rf'{re.escape(path.name)}", line (\d+)', message)
        # Only the finished code shows that it needs the interpreter, and that has no lines.
        impure = (n for n, each in enumerate(text.splitlines(), 1) if re.match(_IMPURE, each))
        line = int(place[1]) if place else next(impure, None)
        near = f" near line {line}" if line else ""
        raise InputError(f"{path} does not compile{near}: {_compiler_mistake(message, text, line)}") from None
    return cautions
