"""Writing without losing anything: no input replaced, no silent overwrite, and no half-written file."""

import errno
import os
import time
import uuid
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path

from windtuner_sim.common.errors import InputError, collecting_warnings
from windtuner_sim.common.inputs import collecting_inputs, is_input
from windtuner_sim.common.locks import locked

_NO_PERMISSION = "you have no permission for that place. Choose another, or change the permissions."
_CAUSES = {
    errno.EACCES: _NO_PERMISSION,
    errno.EPERM: _NO_PERMISSION,
    errno.EROFS: "the file system is read-only. Choose another place.",
    errno.ENOSPC: "the disk is full. Free some space, or choose another place.",
    errno.EDQUOT: "your disk quota is used up. Free some space, or choose another place.",
    errno.EFBIG: "the file would be larger than the system allows. Raise `ulimit -f`, or use another disk.",
    errno.ENAMETOOLONG: "the name is too long. Choose a shorter one.",
    errno.EISDIR: "it is a folder, where a file has to go. Move it, or choose another name.",
}
_IN_USE = "another program has it open. Close that program, or choose another name."
_DENIED, _SHARING_VIOLATION, _INVALID_NAME, _TOO_LONG = 5, 32, 123, 206  # Windows' own codes
_WINDOWS_CAUSES = {
    _DENIED: f"you have no permission for that place, or {_IN_USE}",
    _SHARING_VIOLATION: _IN_USE,
    _INVALID_NAME: 'the name is too long, or has one of < > : " | ? *, which Windows forbids. Change it.',
    _TOO_LONG: "the path is too long. Choose a shorter one, or enable long paths in Windows.",
}
_PAUSES = 0.02, 0.05, 0.1, 0.3, 0.5  # [s] between attempts to replace a file that is in use
_locks: ContextVar[tuple[ExitStack, set[Path]]] = ContextVar("locks")  # the command's, and their places


@contextmanager
def one_command() -> Iterator[None]:
    """Run a command: collect its warnings and its inputs, and at its end free what it has reserved.

    It is also a decorator. Within it, nothing replaces a file that it has read.
    """
    with collecting_warnings(), collecting_inputs(), ExitStack() as locks:
        locks.callback(_locks.reset, _locks.set((locks, set())))
        yield


def reserve(path: Path, is_folder: bool = False) -> None:
    """Keep other commands from `path` until this one ends. Refuse it if another has it."""
    locks, reserved = _locks.get()
    if path.resolve() in reserved:
        return
    folder = path if is_folder else path.parent
    with _explaining(path):
        new = [each for each in (folder, *folder.parents) if not each.exists()]
        folder.mkdir(parents=True, exist_ok=True)
    lock = ExitStack()
    lock.enter_context(locked(path))
    locks.callback(_remove_if_empty, new)  # a command that fails leaves no empty folder
    locks.push(lock)
    reserved.add(path.resolve())


def _remove_if_empty(folders: list[Path]) -> None:
    with suppress(OSError):
        for folder in folders:
            folder.rmdir()


def _windows_code(error: OSError) -> int:
    return getattr(error, "winerror", None) or 0


def cause_in_words(error: OSError) -> str | None:
    """Return why something cannot be written and what to do, or None if the error has another cause."""
    return _WINDOWS_CAUSES.get(_windows_code(error)) or _CAUSES.get(error.errno or 0)


def _nearest_existing(path: Path) -> Path:
    """Return the folder that holds `path`, or else the nearest thing above it that exists."""
    return next((parent for parent in path.parents if os.path.lexists(parent)), path.parent)


@contextmanager
def _explaining(path: Path) -> Iterator[None]:
    """Turn a failure to write `path` into an InputError that names its cause."""
    if "\0" in str(path):
        raise InputError(f"{str(path)!r} is not a file name. Check the path.")
    try:
        yield
    except OSError as error:
        if error.errno == errno.ENOMEM:
            raise MemoryError from error
        place, cause = _nearest_existing(path), cause_in_words(error)
        if not cause and not os.path.isdir(place):  # noqa: PTH112, since Path.is_dir may raise
            what = "a file" if os.path.exists(place) else "a broken link"  # noqa: PTH110
            cause = f"{place} is {what}, where a folder has to go. Move it, or choose another name."
        reason = os.strerror(error.errno) if error.errno else str(error)
        raise InputError(f"cannot write {path}: {cause or f'{reason}. Choose another place.'}") from None


def _temporary(folder: Path, path: Path) -> Path:
    """Return a name for `path` while it is written. It is short, so that it fits wherever `path` does."""
    return folder / f".{path.stem[:24]}.{uuid.uuid4().hex[:8]}.partial{path.suffix[:12]}"


def _refuse_input(path: Path) -> None:
    if is_input(path):
        raise InputError(
            f"the output would replace {path}, which is an input. Choose another folder or name for it."
        )


def check_writable(path: Path) -> None:
    """Raise before the work what writing `path` would raise after it, and leave nothing behind.

    A path without a suffix may be a folder.
    """
    with _explaining(path):
        _refuse_input(path)
        if path.is_dir() and path.suffix:
            raise OSError(errno.EISDIR, "")
        if path.exists() and not path.is_dir() and not path.is_file():
            raise InputError(f"cannot write {path}: it is a device or a pipe. Give the name of a file.")
        place = _nearest_existing(path)
        for name in path.relative_to(place).parts:
            with suppress(FileNotFoundError):
                (place / name).lstat()  # fails otherwise if the name is too long
        probe = _temporary(place, path)
        try:
            probe.write_bytes(b"\0")  # an empty file fits on a full disk
        finally:
            with suppress(OSError):
                probe.unlink()


def refuse_overwrite(paths: Iterable[Path], overwrite: bool, other_way: str = "") -> None:
    """Raise if one of `paths` cannot be written, or if it exists and the user did not ask to overwrite it."""
    for path in paths:
        check_writable(path)
        if path.exists() and not overwrite:
            raise InputError(f"{path} exists. Choose another --out, or pass {other_way}--overwrite.")


def _replace(partial: Path, path: Path) -> None:
    """Windows replaces no file that is open, and virus scanners open each new one for a moment."""
    for pause in _PAUSES:
        try:
            partial.replace(path)
            return
        except OSError as error:
            if _windows_code(error) not in (_DENIED, _SHARING_VIOLATION):
                raise
        time.sleep(pause)
    partial.replace(path)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path that takes the place of `path` only once the block has ended well."""
    partial = _temporary(path.parent, path)
    with _explaining(path):
        _refuse_input(path)
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            yield partial
            _replace(partial, path)
        finally:
            with suppress(OSError):
                partial.unlink()


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 text, whole or not at all."""
    with replacing(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="")


def write_bytes(path: Path, content: bytes) -> None:
    """Write a binary file, whole or not at all."""
    with replacing(path) as partial:
        partial.write_bytes(content)
