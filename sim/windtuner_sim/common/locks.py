"""One command at a time writes to a place. The system holds the lock, so it ends with its process."""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from windtuner_sim.common.errors import InputError


def _lock(path: Path, release: ExitStack) -> None:
    """Raise BlockingIOError if another has the lock, and another OSError where there are no locks."""
    lock_file = path / ".windtuner.lock" if path.is_dir() else path.with_name(f".{path.name[:200]}.lock")
    if sys.platform == "win32":  # which cannot lock a folder, but removes a temporary file with its process
        try:
            release.callback(os.close, os.open(lock_file, os.O_CREAT | os.O_EXCL | os.O_TEMPORARY))
        except FileExistsError:
            raise BlockingIOError from None
    else:
        import fcntl

        handle = os.open(path, os.O_RDONLY) if path.is_dir() else os.open(lock_file, os.O_CREAT | os.O_RDWR)
        release.callback(os.close, handle)
        fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        if not path.is_dir():
            release.callback(lock_file.unlink, missing_ok=True)


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Hold a folder, or the name of a file in one. On a file system without locks, go on without."""
    with ExitStack() as release:
        with suppress(OSError):
            try:
                _lock(path, release)
            except BlockingIOError:
                raise InputError(
                    f"{path} is in use by another windtuner command that is still running. Wait for it to "
                    "end, or choose another --out."
                ) from None
        yield
