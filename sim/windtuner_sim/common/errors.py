"""What can go wrong that is not a bug, and how it is worded."""

import difflib
import os
import shlex
import subprocess
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class InputError(ValueError):
    """Bad input. The message names the file, the key and the fix. Exit status 2."""


class InfeasibleError(RuntimeError):
    """No design meets the limits. The message names them. Exit status 3."""


class SimulationError(RuntimeError):
    """A run diverged, or a program that it needs failed. Exit status 1."""


class ModelWarning(UserWarning):
    """The input holds something that the model leaves out or had to assume."""


_collections: ContextVar[tuple[list[str], ...]] = ContextVar("collections", default=())
_is_quiet = ContextVar("is_quiet", default=False)  # unlike a filter of `warnings`, it spares other threads


def warn(message: str) -> None:
    """Issue a ModelWarning, which a command's result and report repeat. A command issues each only once."""
    is_new = not any(message in collection for collection in _collections.get())
    remind(message)
    if is_new and not _is_quiet.get():
        warnings.warn(message, ModelWarning, stacklevel=2)


def remind(message: str) -> None:
    """Add a warning that has already been issued to those that are being collected."""
    for collection in _collections.get():
        if message not in collection:
            collection.append(message)


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """Yield a list that gets the warnings of this block; also a decorator.

    A thread reports to it only if it runs in a copy of this context.
    """
    collection: list[str] = []
    token = _collections.set((*_collections.get(), collection))
    try:
        yield collection
    finally:
        _collections.reset(token)


@contextmanager
def quietly() -> Iterator[None]:
    """Neither issue nor collect the ModelWarnings of this block."""
    collections, is_quiet = _collections.set(()), _is_quiet.set(True)
    try:
        yield
    finally:
        _collections.reset(collections)
        _is_quiet.reset(is_quiet)


def collected_warnings() -> list[str]:
    """Return the warnings of the innermost block that collects them, so far."""
    return list(_collections.get()[-1]) if _collections.get() else []


def command_line(words: list[str]) -> str:
    """Return words as this system's shell takes them."""
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def first_few(items: Iterable[str], most: int = 4) -> str:
    """Return the first few names for a message, and how many more there are."""
    names = list(items)
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def suggest(word: str, choices: Iterable[str]) -> str:
    """Return a sentence that offers the nearest of `choices`, or lists them if none is near."""
    by_lower_case = {choice.lower(): choice for choice in choices}
    near = difflib.get_close_matches(word.lower(), by_lower_case, n=1)
    if near:
        return f"Did you mean '{by_lower_case[near[0]]}'?"
    return f"Choose from: {', '.join(by_lower_case.values())}."
