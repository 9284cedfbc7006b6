"""The user's OpenFAST deck: the four input files that differ from run to run, and a copy of the others."""

import glob
import math
import os
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from sim import cache
from sim.errors import InputError
from sim.files.text import opened, read_text, resolve
from sim.turbine import BLADES, Turbine
from tuner.deploy.keywords import InputFile

MODULES = {"EDFile": "run_ElastoDyn.dat", "InflowFile": "run_InflowWind.dat", "ServoFile": "run_ServoDyn.dat"}

# A quoted text, or a line's first word if it has an extension.
_NAME = re.compile(r""""([^"\r\n]{1,1024})"|^[ \t]*@?([^\s"',]+\.[A-Za-z]\w*)(?=[\s,])""", re.MULTILINE)
_REPLACED = re.compile(rf"\s+({'|'.join(MODULES)}|DLL_FileName|DLL_InFile)\b", re.IGNORECASE)
_ROOT_NAME = re.compile(
    r"\b(PotFile|WvKinFile)\b", re.IGNORECASE
)  # these name several files, less the ending


def _named(text: str, folder: Path) -> Iterator[tuple[tuple[int, int], Path, list[Path]]]:
    """Yield where the text names something that exists, that path, and the files that it stands for."""
    for match in _NAME.finditer(text):
        group, rest = match.lastindex or 0, text[match.end() : match.end() + 400].partition("\n")[0]
        path = Path(os.path.normpath(resolve(folder, match[group])))
        if _REPLACED.match(rest):
            continue
        if os.path.isfile(path):  # noqa: PTH113 (unlike Path.is_file, it takes a name that is too long)
            yield match.span(group), path, [path]
        elif _ROOT_NAME.search(rest):
            files = sorted(filter(Path.is_file, path.parent.glob(f"{glob.escape(path.name)}.*")))
            if files:
                yield match.span(group), path, files


def _text(content: bytes) -> str:
    """Return text that encodes back to the same bytes; none for a binary file."""
    return "" if b"\0" in content else content.decode(errors="surrogateescape")


class Deck:
    """A deck, checked against the case's turbine. Nothing in it is written to."""

    def __init__(self, path: Path, turbine: Turbine) -> None:
        path = Path(os.path.normpath(path.absolute()))
        self.main = InputFile(path, read_text(path))
        self.modules = {key: self._module(key) for key in MODULES}
        self._check(turbine)
        # InflowWind's files are all wind, which each run replaces.
        self._contents: dict[Path, bytes] = {}
        for file in (self.main, self.modules["EDFile"], self.modules["ServoFile"]):
            self._gather(file.text, file.path.parent)
        self._root = Path(os.path.commonpath([path.parent, *(file.parent for file in self._contents)]))
        self.files = {
            file.relative_to(self._root): self._copied(file, content)
            for file, content in self._contents.items()
        }
        self.folder = f"deck_{cache.digest(sorted(self.files.items()))[:8]}"
        self.main = self._from_run(self.main)
        self.modules |= {key: self._from_run(self.modules[key]) for key in ("EDFile", "ServoFile")}

    def _module(self, key: str) -> InputFile:
        path = resolve(self.main.path.parent, self.main.word(key))
        try:
            return InputFile(path, read_text(path))
        except InputError as error:
            raise InputError(f"{self.main.path}: {key}: {error}") from None

    def _check(self, turbine: Turbine) -> None:
        if self.main.number("CompElast") != 1:
            raise InputError(f"{self.main.path}: verify reads ElastoDyn's blade loads. Set CompElast to 1.")
        if self.main.number("CompAero") == 0:
            raise InputError(f"{self.main.path}: CompAero is 0, so no wind drives the rotor. Set it to 2.")
        if not 0 < (step := self.main.number("DT")) < 1:
            raise InputError(f"{self.main.path}: DT is {step:g}, expected a time step such as 0.01 s.")
        structure = self.modules["EDFile"]
        ours = {"NumBl": BLADES, "GBRatio": turbine.drivetrain.gear_ratio, "TipRad": turbine.tip_radius}
        for key, value in ours.items():
            if not math.isclose(structure.number(key), value, rel_tol=0.01):
                raise InputError(
                    f"{structure.path}: {key} is {structure.number(key):g}, but the case's turbine has "
                    f"{value:g}. Give the deck of the turbine that was tuned."
                )

    def _gather(self, text: str, folder: Path) -> None:
        for _, _, files in _named(text, folder):
            for file in files:
                if file not in self._contents:
                    with opened(file) as stream:
                        self._contents[file] = stream.read()
                    self._gather(_text(self._contents[file]), file.parent)

    def _repointed(self, text: str, folder: Path, start: Path, prefix: str = "") -> str:
        """Return the text with each file's name as `prefix` and its path from `start`."""
        for (first, last), path, _ in reversed(list(_named(text, folder))):
            text = text[:first] + prefix + Path(os.path.relpath(path, start)).as_posix() + text[last:]
        return text

    def _copied(self, file: Path, content: bytes) -> bytes:
        text = self._repointed(_text(content), file.parent, file.parent)
        return text.encode(errors="surrogateescape") if text else content

    def _from_run(self, file: InputFile) -> InputFile:
        prefix = f"../../{self.folder}/"
        return replace(file, text=self._repointed(file.text, file.path.parent, self._root, prefix))
