"""One OpenFAST input file, read and changed by keyword, so that the layout of its version does not matter."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from sim.errors import InputError
from sim.files.text import to_float

_VALUES = r"""(?:"[^"\n]*"|'[^'\n]*'|[^\s,!#%]+)(?:[ \t,]+[-+.\d][^\s,]*)*"""
_OUT_LIST = re.compile(r"^([ \t]*OutList\b.*\n)(?:.*\n)*?(?=[ \t]*\"?END\b)", re.MULTILINE | re.IGNORECASE)

Value = str | float | bool


def _spelled(value: Value) -> str:
    return (
        f'"{value}"' if isinstance(value, str) else str(value) if isinstance(value, bool) else f"{value:.8g}"
    )


@dataclass(frozen=True)
class InputFile:
    """The text of a file, and its path for messages."""

    path: Path
    text: str

    def _find(self, key: str) -> re.Match[str] | None:
        name = re.escape(key).replace(r"\(", r"\(?").replace(r"\)", r"\)?")
        pattern = re.compile(rf"^[ \t]*({_VALUES})[ \t,]+{name}(?=\s|$)", re.MULTILINE | re.IGNORECASE)
        return pattern.search(self.text, len("".join(self.text.splitlines(True)[:2])))  # after the title

    def _found(self, key: str) -> re.Match[str]:
        if match := self._find(key):
            return match
        raise InputError(f"{self.path} has no {key}. Give a deck of OpenFAST 3.5, 4 or 5.")

    def word(self, key: str) -> str:
        """Return a value without its quotes."""
        return self._found(key)[1].strip("\"'")

    def number(self, key: str) -> float:
        """Return a value that is a number."""
        try:
            return to_float(self.word(key))
        except ValueError:
            raise InputError(f"{self.path}: {key} is '{self.word(key)}', expected a number.") from None

    def changed(self, required: Mapping[str, Value], optional: Mapping[str, Value]) -> "InputFile":
        """Return the file with new values. Those of `optional` are skipped where it lacks the keyword."""
        file = self
        for key, value in {**required, **optional}.items():
            if match := file._found(key) if key in required else file._find(key):
                start, end = match.span(1)
                file = replace(file, text=file.text[:start] + _spelled(value) + file.text[end:])
        return file

    def listing(self, channels: Sequence[str]) -> "InputFile":
        """Return the file with these channels as its output list."""
        lines = "".join(f'"{channel}"\n' for channel in channels)
        text, found = _OUT_LIST.subn(lambda match: match[1] + lines, self.text, count=1)
        if not found:
            raise InputError(f"{self.path} has no OutList that is closed by a line END. Add one.")
        return replace(self, text=text)
