"""The one place where names become files, and bytes become text and numbers."""

import codecs
import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from windtuner_sim.common.errors import InputError, suggest
from windtuner_sim.common.inputs import PathLike, add_input

MEGABYTE = 2**20
LARGEST_RECORD = 512 * MEGABYTE  # of a text file that holds a table or a time series
# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_HDF5 = b"\x89HDF\r\n"
# Python's `splitlines` and YAML end a line at these too, but no editor and no Fortran program does.
_NOT_LINE_ENDS = "\v\f\x1c\x1d\x1e\x85\u2028\u2029"
# Fortran drops the letter from an exponent of three digits: 0.15-100.
_NUMBER = re.compile(r"([-+]?(?:\d+(\.\d*)?|\.\d+))(?:[eEdD]([-+]?\d+)|(?(2)([-+]\d{3})))?", re.ASCII)
_NOT_FINITE = re.compile(r"[-+]?(?:nan|inf|infinity)", re.IGNORECASE | re.ASCII)


@contextmanager
def in_memory(source: object) -> Iterator[None]:
    """Turn a lack of memory while reading `source` into an InputError."""
    try:
        yield
    except MemoryError:
        raise InputError(f"{source} does not fit in memory. Shorten it, or free some memory.") from None


@contextmanager
def opened(path: Path) -> Iterator[BinaryIO]:
    """Yield the open file, and list it among the inputs.

    A failure to read it, or to hold it in memory, becomes an InputError.
    """
    if "\0" in str(path):
        raise InputError(f"{str(path)!r} is not a file name. Check the path.")
    try:
        with in_memory(path), path.open("rb") as stream:
            yield stream
        add_input(path)  # only now, since a file that is refused for its size takes long to hash
    except FileNotFoundError:
        hint = suggest(path.name, _names_in(path.parent))
        hint = hint if hint.startswith("Did you") else "Check the path."
        raise InputError(f"{path}: no such file. {hint}") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}. Check the path.") from None


def read_bytes(path: Path, limit: int = 64 * MEGABYTE) -> bytes:
    """Return the content of a file of up to `limit` bytes."""
    with opened(path) as stream:
        size, data = os.fstat(stream.fileno()).st_size, io.BytesIO()
        while max(size, data.tell()) <= limit and (chunk := stream.read(MEGABYTE)):  # a pipe has no size
            data.write(chunk)
        if max(size, data.tell()) > limit:
            raise InputError(
                f"{path} is over {limit / MEGABYTE:g} MB, too large for this kind of file. Check the path."
            )
        return data.getvalue()


def read_text(path: Path, limit: int = 64 * MEGABYTE) -> str:
    """Return the text of a file of up to `limit` bytes, as `decoded` gives it."""
    return decoded(read_bytes(path, limit), path)


def decoded(content: bytes, source: object) -> str:
    """Return a file's text, in which every line ends with a line feed and nothing else ends one.

    It may be UTF-8, UTF-16 or UTF-32. Anything else is read as Windows-1252, which shares its digits and
    Latin letters with the other code pages.
    """
    with in_memory(source):
        if content.startswith(_HDF5):
            raise InputError(f"{source} is an HDF5 file, such as a result.h5, expected text. Check the path.")
        content = narrowed(content, source)
        try:
            text = content.decode()
        except UnicodeDecodeError:
            text = content.decode("cp1252", errors="replace")
        text = text.lstrip("\ufeff").rstrip("\x1a")
        if "\0" in text:
            raise InputError(f"{source} is binary or damaged, expected text. Save it as UTF-8 text.")
        for character in _NOT_LINE_ENDS:
            text = text.replace(character, " ")
        return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def narrowed(content: bytes, source: object) -> bytes:
    """Return a file as a Fortran program can read it: UTF-16 and UTF-32 as UTF-8, with no byte-order mark.

    Any other file keeps every byte.
    """
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), None)
    if not encoding:  # in UTF-16 without a mark, every other byte of Latin text is zero
        even, odd = content[0:200:2], content[1:200:2]
        if odd.count(0) > 0.8 * len(odd) and 0 not in even:
            encoding = "utf-16-le"
        elif even.count(0) > 0.8 * len(even) and 0 not in odd:
            encoding = "utf-16-be"
    try:
        return (content.decode(encoding).encode() if encoding else content).removeprefix(codecs.BOM_UTF8)
    except UnicodeDecodeError:
        raise InputError(
            f"{source} is damaged {str(encoding).upper()} text. Save it again as UTF-8."
        ) from None


def _names_in(folder: Path) -> list[str]:
    try:
        return sorted(entry.name for entry in folder.iterdir())
    except (OSError, ValueError):
        return []


def _exists(path: Path) -> bool:
    with suppress(OSError, ValueError):
        return path.exists()
    return False


def resolve(folder: Path, name: PathLike) -> Path:
    """Return the file that `name` means in `folder`, as Windows finds it: backslashes, any letter case.

    Where there is none, return the path as written, so that reading it reports the name.
    """
    if _exists(folder / name):
        return folder / name
    written = folder / os.path.expanduser(os.fspath(name).strip().replace("\\", "/"))  # noqa: PTH111
    found = Path()
    for part in written.parts:
        if not _exists(found / part):
            matches = [entry for entry in _names_in(found) if entry.casefold() == part.casefold()]
            if not matches:
                return written
            if len(matches) > 1:
                raise InputError(f"{written} could be {' or '.join(matches)}. Match the letter case of one.")
            part = matches[0]
        found /= part
    return found


def to_float(word: str) -> float:
    """Return the number that `word` spells, also as Fortran does (`1.5D+03`), or raise ValueError.

    `NaN` and `Inf` are returned as such.
    """
    word = word.strip().replace("−", "-")
    if match := _NUMBER.fullmatch(word):
        return float(f"{match[1]}e{match[3] or match[4] or 0}")
    if _NOT_FINITE.fullmatch(word):
        return float(word)
    raise ValueError(f"{word[:40]!r} is not a number")
