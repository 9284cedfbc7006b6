"""A controller's input file together with the files that it needs, ready to be laid out in another folder."""

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from tuner.case.dialect import Dialect, is_file
from windtuner_sim.common.errors import InputError
from windtuner_sim.common.inputs import add_input
from windtuner_sim.files.discon import edited, entries
from windtuner_sim.files.rosco.versions import numbers_of
from windtuner_sim.files.text import MEGABYTE, opened

_MOST_BYTES = 64 * MEGABYTE  # they are copied for every run

Values = Mapping[str, Sequence[float]]


@dataclass(frozen=True)
class InputFiles:
    """The files as they were when the case was loaded."""

    name: str
    content: bytes
    companions: dict[str, bytes]  # by their place relative to the input file
    places: dict[str, str]  # of the file that each entry names
    sources: dict[str, Path]  # where each place's file came from, the input file included
    dialect: Dialect
    mended: frozenset[str] = frozenset()  # the places of the companions that differ from their sources
    from_deck: frozenset[str] = frozenset()  # the entries whose text the library follows from the deck

    def reaches(self, name: str) -> bool:
        """Return whether an entry names a file that exists."""
        entry = entries(self.content).get(name.lower())
        path = Path((entry and entry.text) or "")
        return bool(entry and entry.name in self.places) or (path.is_absolute() and is_file(path))

    def named(self, name: str) -> tuple[Path, bytes]:
        """Return the path and the content of the file that an entry `reaches`."""
        entry = entries(self.content)[name.lower()]
        if place := self.places.get(entry.name):
            return self.sources[place], self.companions.get(place, self.content)
        return Path(entry.text or ""), _content(Path(entry.text or ""))

    def named_paths(self) -> dict[str, Path]:
        """Return the file that each entry `reaches`, by the entry's name."""
        return {
            entry.name: self.sources[self.places[entry.name]]
            if entry.name in self.places
            else Path(entry.text)
            for entry in entries(self.content).values()
            if entry.text and self.reaches(entry.name)
        }

    def rewritten(self, folder: Path | None = None) -> dict[str, str]:
        """Return the new text of entries, such as `../Cp.txt`, that would lose their file in `folder`."""
        texts = {name: Path(entries(self.content)[name.lower()].text or "") for name in self.places}

        def still_leads_there(name: str, place: str) -> bool:
            if not folder or place in self.mended or not self.dialect.can_follow(str(texts[name])):
                return False
            return name in self.from_deck or (folder / texts[name]).resolve() == self.sources[place].resolve()

        return {
            name: place
            for name, place in self.places.items()
            if texts[name] != Path(place) and not still_leads_there(name, place)
        }

    def laid_out(self, values: Values, folder: Path | None = None) -> dict[str, bytes]:
        """Return every file by its relative path, with `values` written into the input file."""
        return {**self.companions, self.name: edited(self.content, {**values, **self.rewritten(folder)})}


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


def read_input(
    path: Path, others: Sequence[Path], dialect_of: Callable[[bytes], Dialect], deck: Path = Path()
) -> InputFiles:
    """Read the input file, the files that it names in quotes by a relative path, and `others`.

    What the library could not read is mended. `deck` is the folder in which OpenFAST runs.
    """
    original, folder = _content(path), path.parent
    dialect = dialect_of(original)
    content, found = dialect.readable(original, path), list(_listed(others, folder))
    numbers, places, mended, from_deck = numbers_of(content), {}, {}, set()
    for entry in entries(content).values():
        if not (entry.text and (named := dialect.named_file(path, entry, numbers, deck))):
            continue
        if Path(entry.text).is_absolute() and not named.must_copy:
            add_input(named.path)
            continue
        place = re.sub(r"[^\w.-]", "_", named.path.name) if named.must_copy else _place(named.path, folder)
        places[entry.name] = place
        found.append((place, named.path))
        if named.mended:
            mended[place] = named.mended
        elif named.from_deck:
            from_deck.add(entry.name)
    sources, companions, size = {path.name: path}, {}, 0
    for place, file in found:
        if place not in sources:
            sources[place] = file
            companions[place] = mended.get(place) or _content(file)
            size += len(companions[place])
        elif sources[place].resolve() != file.resolve():
            raise InputError(f"{sources[place]} and {file} would both be copied to {place}. Rename one.")
        if size > _MOST_BYTES:
            raise InputError(
                f"controller.files holds over {_MOST_BYTES // MEGABYTE} MB, too much to copy for every run. "
                "List only what the library reads."
            )
    return InputFiles(
        path.name, content, companions, places, sources, dialect, frozenset(mended), frozenset(from_deck)
    )
