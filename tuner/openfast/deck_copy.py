"""A copy of a deck that runs from another folder, with some of its values changed."""

import glob
import os
import re
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from tuner.openfast.deck import MODULES, Deck
from windtuner_sim.common import cache
from windtuner_sim.common.errors import InputError
from windtuner_sim.common.inputs import absolute
from windtuner_sim.files.deck.editing import edited
from windtuner_sim.files.deck.keywords import KeywordFile, is_number
from windtuner_sim.files.text import decoded, opened, read_text, resolve

# What may be a file's name: a text in either kind of quotes, the rest of a line after @, or a first word.
_NAME = re.compile(
    r""""(?P<double>[^"\r\n]{1,1024})"|(?<![^\s,@])'(?P<single>[^'"\r\n]{1,1024})'"""
    r"""|^[ \t]*@[ \t]*(?P<included>[^"'!\r\n]{0,1023}[^"'!\s])"""
    r"""|^[ \t]*(?P<bare>[\w./\\~][^\s"',;!]{0,1023})""",
    re.MULTILINE,
)
_REPLACED = re.compile(rf"[\s,]+({'|'.join(MODULES)}|DLL_FileName|DLL_InFile)\b", re.IGNORECASE)
_ROOT_NAME = re.compile(r"\b(PotFile|WvKinFile)\b", re.IGNORECASE)  # these name files less their endings
_SYSTEM_ENCODING = "mbcs" if sys.platform == "win32" else "utf-8"


class _Named(NamedTuple):
    """A name, in a file's text, of something that exists."""

    span: tuple[int, int]
    quoted: bool
    path: Path
    files: list[Path]  # that it stands for


def _named(text: str, folder: Path) -> Iterator[_Named]:
    for match in _NAME.finditer(text):
        group, rest = match.lastindex or 0, text[match.end() : match.end() + 400].partition("\n")[0]
        quoted = match.lastgroup in ("double", "single")
        if _REPLACED.match(rest) or (not quoted and is_number(match[group])):
            continue
        path = Path(absolute(resolve(folder, match[group])))
        if os.path.isfile(path):  # noqa: PTH113 (unlike Path.is_file, it takes a name that is too long)
            yield _Named(match.span(group), quoted, path, [path])
        elif _ROOT_NAME.search(rest):
            files = sorted(filter(Path.is_file, path.parent.glob(f"{glob.escape(path.name)}.*")))
            if files:
                yield _Named(match.span(group), quoted, path, files)


def _content(path: Path) -> str | bytes:
    """Return a file's text, or the bytes of a binary one."""
    with opened(path) as stream:
        content = stream.read()
    try:
        return decoded(content, path)
    except InputError:
        return content


def _encoded(text: str) -> bytes:
    """Return text as OpenFAST reads it, whatever it was saved as. File names in it are the system's."""
    return text.replace("\N{NO-BREAK SPACE}", " ").encode(_SYSTEM_ENCODING, errors="replace")


def _repointed(text: str, folder: Path, start: Path, prefix: str = "") -> bytes:
    """Return a file of `folder` with each file's name in it as `prefix` and the path from `start`."""
    for (first, last), quoted, path, _ in reversed(list(_named(text, folder))):
        name = prefix + Path(os.path.relpath(path, start)).as_posix()
        if not quoted and name != text[first:last]:  # Fortran ends a bare word at a slash or a space
            name = f'"{name}"'
        text = text[:first] + name + text[last:]
    return _encoded(text)


class DeckCopy:
    """The files that all runs share, and the few that each run gets for itself."""

    def __init__(
        self, deck: Deck, changes: Mapping[KeywordFile, Mapping[str, Any]], rewritten: Mapping[Path, str]
    ) -> None:
        self.deck, self._changes, self._rewritten = deck, changes, rewritten
        self._contents: dict[Path, str | bytes] = {}
        # The files that InflowWind names are all wind, which each run replaces.
        for source in (deck.main, deck.elastodyn, deck.servodyn):
            self._gather(read_text(source.path), source.path.parent)
        for source, values in changes.items():
            if source is not deck.main and source not in deck.modules.values():
                self._contents[Path(absolute(source.path))] = edited(source, values).decode()
        self._contents |= {Path(absolute(path)): text for path, text in rewritten.items()}
        folders = [deck.main.path.parent.resolve(), *(file.parent for file in self._contents)]
        if len(drives := sorted({folder.drive.upper() for folder in folders})) > 1:
            raise InputError(
                f"{deck.main.path} names files on {' and '.join(drives)}, but its copy keeps their places "
                "relative to each other. Move them to one drive."
            )
        self._root = Path(os.path.commonpath(folders))
        self.files = {
            file.relative_to(self._root): _repointed(content, file.parent, file.parent)
            if isinstance(content, str)
            else content
            for file, content in self._contents.items()
        }
        self.folder = f"deck_{cache.digest(sorted(self.files.items()))[:8]}"

    def with_steady_airfoils(self) -> "DeckCopy":
        """Return the copy without AeroDyn's unsteady airfoils, under the key of its version."""
        if (file := self.deck.aerodyn) is None:
            return self
        off = {"AFAeroMod": 1} if "AFAeroMod" in file else {"UA_Mod": 0}
        return DeckCopy(
            self.deck, {**self._changes, file: {**self._changes.get(file, {}), **off}}, self._rewritten
        )

    def _gather(self, text: str, folder: Path) -> None:
        for named in _named(text, folder):
            for file in named.files:
                if file not in self._contents:
                    self._contents[file] = content = _content(file)
                    if isinstance(content, str):
                        self._gather(content, file.parent)

    def for_run(self, file: KeywordFile, required: Mapping[str, Any], optional: Mapping[str, Any]) -> bytes:
        """Return one of a run's own files, changed for its folder. Keys that it lacks may be `optional`."""
        present = {key: value for key, value in optional.items() if key in file}
        text = edited(file, {**self._changes.get(file, {}), **required, **present}).decode()
        if file is self.deck.modules["InflowFile"]:
            return _encoded(text)
        return _repointed(text, file.path.parent, self._root, f"../../{self.folder}/")
