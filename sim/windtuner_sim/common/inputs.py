"""The list of the files that were read, with the SHA-256 of each.

`files.text.opened` adds to it, so no reader can forget to. A cache of what a file holds is made with
`cached_while_unchanged`, so that it does not hide the file.
"""

import functools
import hashlib
import os
import stat
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, TypeVar, cast

PathLike = str | os.PathLike[str]  # a path, as a user may give it
Digests = dict[str, str]  # of files, by their absolute paths
Reader = TypeVar("Reader", bound=Callable[..., Any])

_LARGE = 2**20  # [bytes] a larger file is hashed again only once its size or times have changed
_collections: ContextVar[tuple[Digests, ...]] = ContextVar("inputs", default=())


def absolute(path: Path) -> str:
    """Return the name under which a file is listed. A link keeps its place among its neighbours."""
    return str(Path(os.path.realpath(path.parent), path.name))


def _sha256(name: str) -> str:
    with Path(name).open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


@functools.lru_cache(maxsize=4096)
def _sha256_once(name: str, version: Hashable) -> str:
    return _sha256(name)


def file_digest(name: str) -> str | None:
    """Return a file's SHA-256, or None if it cannot be read, or is a pipe that can be read only once."""
    try:
        status = Path(name).stat()
        if not stat.S_ISREG(status.st_mode):
            return None
        version = status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
        return _sha256_once(name, version) if status.st_size > _LARGE else _sha256(name)
    except (OSError, ValueError):
        return None


def changed_files(files: Mapping[str, str]) -> list[str]:
    """Return those of the files that are still there, with other contents."""
    return [name for name, digest in files.items() if file_digest(name) not in (None, digest)]


def add_input(path: Path) -> None:
    """List a file that is read."""
    if not (collections := _collections.get()):
        return
    name = absolute(path)
    if name not in collections[-1] and (digest := file_digest(name)):
        add_inputs({name: digest})


def add_inputs(files: Mapping[str, str]) -> None:
    """List files that were read earlier. A file that is listed already keeps its first digest."""
    for collection in _collections.get():
        collection.update({name: digest for name, digest in files.items() if name not in collection})


@contextmanager
def collecting_inputs(alone: bool = False) -> Iterator[Digests]:
    """Yield a list of the files that this block reads. Unless `alone`, the blocks around it list them too."""
    collection: Digests = {}
    token = _collections.set((collection,) if alone else (*_collections.get(), collection))
    try:
        yield collection
    finally:
        _collections.reset(token)


def collected_inputs() -> Digests:
    """Return the files that the innermost block has read so far."""
    return dict(_collections.get()[-1]) if _collections.get() else {}


def is_input(path: Path) -> bool:
    """Return whether any block around has read this file, under whatever name."""
    if not (_collections.get() and os.path.isfile(path)):  # noqa: PTH113, since Path.is_file may raise
        return False
    return any(Path(name).exists() and path.samefile(name) for name in list(_collections.get()[0]))


def cached_while_unchanged(maxsize: int | None) -> Callable[[Reader], Reader]:
    """Like `functools.lru_cache`, but each call lists the files read, and reads again if one has changed."""

    def decorate(read: Reader) -> Reader:
        @functools.lru_cache(maxsize)
        def slot(*arguments: Hashable) -> list[tuple[Any, Digests]]:
            return []

        @functools.wraps(read)
        def cached(*arguments: Hashable) -> Any:
            held = slot(Path.cwd(), *arguments)
            if not held or any(file_digest(name) != digest for name, digest in held[0][1].items()):
                with collecting_inputs() as files:
                    held[:] = [(read(*arguments), files)]
            value, files = held[0]
            add_inputs(files)
            return value

        return cast(Reader, cached)

    return decorate
