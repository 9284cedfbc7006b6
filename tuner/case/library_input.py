"""A library's input file together with the files that it needs, ready to be laid out in another folder."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from sim.errors import InputError
from sim.files.discon import edited, entries
from sim.files.text import MEGABYTE, opened, resolve

_MOST_BYTES = 64 * MEGABYTE  # they are copied for every run

Values = Mapping[str, Sequence[float]]


@dataclass(frozen=True)
class LibraryInput:
    """The files as they were when the case was loaded."""

    name: str
    content: bytes
    companions: tuple[tuple[str, bytes], ...]  # by their place relative to the input file
    sources: tuple[Path, ...]  # where all of them came from

    def reaches(self, name: str) -> bool:
        """Return whether a path in the input file leads to a file, once they are laid out."""
        path = Path(name)
        return _is_file(path) if path.is_absolute() else path.as_posix() in dict(self.companions)

    def laid_out(self, values: Values) -> dict[str, bytes]:
        """Return every file by its relative path, with `values` written into the input file."""
        return {**dict(self.companions), self.name: edited(self.content, values)}


def _is_file(path: Path) -> bool:
    with suppress(OSError, ValueError):  # a quoted text need not be a name that the system allows
        return path.is_file()
    return False


def _content(path: Path) -> bytes:
    with opened(path) as stream:
        content = stream.read(_MOST_BYTES + 1)
    if len(content) > _MOST_BYTES:
        raise InputError(f"{path} is over {_MOST_BYTES // MEGABYTE} MB, too large to copy for every run.")
    return content


def _place(path: Path, folder: Path) -> str:
    """Return where a file goes: its place under `folder`, or beside the input file if it lies elsewhere."""
    plain = Path(os.path.normpath(path))
    return plain.relative_to(folder).as_posix() if plain.is_relative_to(folder) else plain.name


def _listed(paths: Sequence[Path], folder: Path) -> Iterator[tuple[str, Path]]:
    for path in paths:
        inner = sorted(file for file in path.rglob("*") if file.is_file()) if path.is_dir() else [path]
        for file in inner:
            yield Path(_place(path, folder), file.relative_to(path)).as_posix(), file


def read_input(path: Path, others: Sequence[Path]) -> LibraryInput:
    """Read the input file, the files that it names in quotes by a relative path, and `others`.

    An entry that would not lead to its file's new place, such as `../Cp.txt`, is rewritten so that it does.
    """
    content, folder = _content(path), path.parent
    found, moved = list(_listed(others, folder)), {}
    for entry in entries(content).values():
        if (
            entry.text
            and not Path(entry.text).is_absolute()
            and _is_file(file := resolve(folder, entry.text))
        ):
            found.append((place := _place(file, folder), file))
            if Path(entry.text) != Path(place):
                moved[entry.name] = place
    sources, companions, size = {path.name: path}, [], 0
    for place, file in found:
        if place not in sources:
            sources[place] = file
            companions.append((place, _content(file)))
            size += len(companions[-1][1])
        elif sources[place].resolve() != file.resolve():
            raise InputError(f"{sources[place]} and {file} would both be copied to {place}. Rename one.")
        if size > _MOST_BYTES:
            raise InputError(
                f"controller.files holds over {_MOST_BYTES // MEGABYTE} MB, too much to copy for every run. "
                "List only what the library reads."
            )
    return LibraryInput(path.name, edited(content, moved), tuple(companions), tuple(sources.values()))
