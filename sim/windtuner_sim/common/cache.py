"""Compiled code, reduced models and wind, kept in the user's cache folder.

An entry is written under a temporary name and renamed, so processes can share the folder without locks. It
carries a checksum, so a damaged one is rebuilt. Where the folder cannot be written, everything still works.
"""

import functools
import hashlib
import inspect
import os
import threading
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import ModuleType

import platformdirs

from windtuner_sim.common.errors import InputError
from windtuner_sim.common.output import replacing

_DEFAULT_GIGABYTES = 4.0
_SUFFIX = ".entry"
_lock = threading.Lock()
_unchecked_bytes: dict[Path, float] = {}  # written to each folder since its size was last checked


def folder() -> Path:
    """Return the cache folder: $WINDTUNER_CACHE, or the platform's place for one."""
    return Path(os.environ.get("WINDTUNER_CACHE") or platformdirs.user_cache_dir("windtuner"))


def _size_limit() -> float:
    text = os.environ.get("WINDTUNER_CACHE_GB", str(_DEFAULT_GIGABYTES))
    try:
        return float(text) * 1e9
    except ValueError:
        raise InputError(f"WINDTUNER_CACHE_GB is '{text}', expected a number of gigabytes.") from None


def digest(*parts: object) -> str:
    """Return a hash of the parts' reprs, which must therefore be complete."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


@functools.cache
def source_digest(*sources: ModuleType | Path) -> str:
    """Return a hash of source code: of modules, of all the modules in a package, or of files.

    A source that holds no code is an error, since its key would never notice an edit.
    """
    contents = []
    for source in sources:
        path = Path(inspect.getfile(source)) if isinstance(source, ModuleType) else source
        files = sorted(path.parent.rglob("*.py")) if path.name == "__init__.py" else [path]
        if not files:
            raise FileNotFoundError(f"there is no source code in {path.parent}")
        contents += [file.read_bytes() for file in files]
    return digest(contents)


def remember(kind: str, key: str, build: Callable[[], bytes], at_once: bool = True) -> memoryview:
    """Return the stored bytes for `key`, or build and store them.

    Unless `at_once`, the first call leaves only an empty entry, and the second stores the bytes. That spares
    the disk what is large and never asked for again.
    """
    path = folder() / f"{kind}-{key}{_SUFFIX}"
    if not at_once and not os.path.exists(path):  # noqa: PTH110, since pathlib's raises on a closed folder
        with suppress(OSError):
            path.touch()
        return memoryview(build())
    with suppress(OSError):
        stored = memoryview(path.read_bytes())
        if stored[-4:] == _checksum(key, stored[:-4]):
            with suppress(OSError):
                os.utime(path)
            return stored[:-4]
    content = memoryview(build())
    limit = _size_limit()
    with suppress(InputError):  # a full or read-only disk only costs time
        with replacing(path) as partial, partial.open("wb") as file:
            file.write(content)
            file.write(_checksum(key, content))
        _trim(path.parent, len(content), limit)
    return content


def _checksum(key: str, content: memoryview) -> bytes:
    return zlib.crc32(content, zlib.crc32(key.encode())).to_bytes(4, "little")


def _trim(place: Path, written: int, limit: float) -> None:
    """Keep the folder under its limit. Wind goes first, least recently used first: code is dearer."""
    with _lock:
        _unchecked_bytes[place] = _unchecked_bytes.get(place, limit) + written
        if _unchecked_bytes[place] < 0.05 * limit:
            return
        _unchecked_bytes[place] = 0
    entries = []
    for path in place.glob(f"*{_SUFFIX}"):
        with suppress(OSError):
            status = path.stat()
            entries.append((path.name.startswith("code"), status.st_mtime, status.st_size, path))
    excess = sum(size for _, _, size, _ in entries) - 0.95 * limit
    for _, _, size, path in sorted(entries):
        if excess <= 0:
            break
        with suppress(OSError):
            path.unlink()
        excess -= size
